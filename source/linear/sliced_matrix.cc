#include "fissura/linear/sliced_matrix.h"

#include <cmath>

#include "fissura/base/flags.h"

namespace fissura {

SlicedMatrix::SlicedMatrix(const SparseMatrix& matrix, bool has_red)
    : matrix_(matrix), places_(matrix.n_columns()), exchanged_(matrix.n_columns()), starts_{0} {
  place_unknowns(has_red);
  diagonal.resize(first_ghost_);
  inverse_diagonal.resize(first_ghost_);
  is_free_.resize(first_ghost_);
  std::vector<int> widths(first_ghost_ / slice);
  for (int row = 0; row < matrix.n_rows(); ++row) {
    int& width = widths[places_[row] / slice];
    width = std::max(width, matrix.row_length(row) - 1);
  }
  for (int first = 0; first < first_ghost_; first += slice) {
    starts_.push_back(starts_.back() + static_cast<std::size_t>(slice) * widths[first / slice]);
    columns_.resize(starts_.back(), first);
  }
  values_.resize(columns_.size());
  copy_rows(std::vector<char>(matrix.n_rows(), 1));
}

void SlicedMatrix::place_unknowns(bool has_red) {
  const int n = matrix_.n_rows();
  const auto whole_slices = [](int count) { return (count + slice - 1) / slice * slice; };
  std::vector<char> is_black(n, static_cast<char>(!has_red));
  int next = 0;
  for (int row = 0; row < n; ++row) {
    const BlockRow<1> entries(matrix_, row);
    if (entries.columns[entries.size - 1] >= n) {
      border_.push_back(row);
      is_black[row] = 1;
    }
    if (is_black[row] != 0) continue;
    places_[row] = next++;
    for (int k = entries.size - 1; entries.columns[k] > row; --k) is_black[entries.columns[k]] = 1;
  }
  next = first_black_ = whole_slices(next);
  for_each_flagged(is_black.data(), n, [&](int row) { places_[row] = next++; });
  next = first_ghost_ = whole_slices(next);
  for (int ghost = n; ghost < matrix_.n_columns(); ++ghost) places_[ghost] = next++;
}

void SlicedMatrix::copy_rows(const std::vector<char>& is_due) {
  constexpr double negligible = 1e-7;
#pragma omp parallel for schedule(static, 512)
  for (int row = 0; row < matrix_.n_rows(); ++row) {
    if (is_due[row] == 0) continue;
    const int place = places_[row];
    std::size_t entry = starts_[place / slice] + place % slice;
    double couplings = 0;
    for (int k = matrix_.row_start[row]; k < matrix_.row_start[row + 1]; ++k) {
      const auto value = static_cast<float>(matrix_.values[k]);
      if (matrix_.columns[k] == row) {
        diagonal[place] = value;
        inverse_diagonal[place] = 1 / value;
      } else {
        columns_[entry] = places_[matrix_.columns[k]];
        values_[entry] = value;
        couplings += std::abs(value);
        entry += slice;
      }
    }
    is_free_[place] = static_cast<char>(couplings > negligible * diagonal[place]);
  }
}

void SlicedMatrix::update_ghosts(std::vector<float>& x) {
  for (const int row : border_) exchanged_[row] = x[places_[row]];
  matrix_.partition.update_ghosts(exchanged_);
  std::copy(exchanged_.begin() + matrix_.n_rows(), exchanged_.end(), x.begin() + first_ghost_);
}

}  // namespace fissura
