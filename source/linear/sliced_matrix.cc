#include "fissura/linear/sliced_matrix.h"

#include <cmath>

#include "fissura/base/flags.h"

namespace fissura {

SlicedMatrix::SlicedMatrix(const SparseMatrix& matrix, bool has_red)
    : matrix_(matrix), places_(matrix.n_columns()), exchanged_(matrix.n_columns()) {
  place_unknowns(has_red);
  diagonal.resize(first_ghost_);
  inverse_diagonal.resize(first_ghost_);
  is_free_.resize(first_ghost_);
  std::vector<int> lengths(first_ghost_);
  for (int row = 0; row < matrix.n_rows(); ++row)
    lengths[places_[row]] = matrix.row_length(row) - 1;
  couplings_ = SlicedRows(lengths);
  for (int first = 0; first < first_ghost_; first += slice)
    for (std::size_t k = couplings_.first_entry(first); k < couplings_.end_of_slice(first); ++k)
      couplings_.columns[k] = first;
  copy_rows(std::vector<char>(matrix.n_rows(), 1));
}

void SlicedMatrix::place_unknowns(bool has_red) {
  const int n = matrix_.n_rows();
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
  next = first_black_ = SlicedRows::whole_slices(next);
  for_each_flagged(is_black.data(), n, [&](int row) { places_[row] = next++; });
  next = first_ghost_ = SlicedRows::whole_slices(next);
  for (int ghost = n; ghost < matrix_.n_columns(); ++ghost) places_[ghost] = next++;
  for (const int row : border_)
    if (const int first = places_[row] / slice * slice;
        border_slices_.empty() || border_slices_.back() != first)
      border_slices_.push_back(first);
}

std::vector<int> SlicedMatrix::slices_in_reach(int first) const {
  std::vector<int> slices;
  const auto add = [&](int place) {
    const int other = place / slice * slice;
    if (place < first_ghost_ && std::find(slices.begin(), slices.end(), other) == slices.end())
      slices.push_back(other);
  };
  for (std::size_t k = couplings_.first_entry(first); k < couplings_.end_of_slice(first); ++k) {
    const int place = couplings_.columns[k];
    add(place);
    if (place >= first_black_) continue;
    for (std::size_t entry = couplings_.first_entry(place); entry < couplings_.end_of_slice(place);
         entry += slice)
      add(couplings_.columns[entry]);
  }
  return slices;
}

void SlicedMatrix::copy_rows(const std::vector<char>& is_due) {
  constexpr double negligible = 1e-7;
#pragma omp parallel for schedule(static, 512)
  for (int row = 0; row < matrix_.n_rows(); ++row) {
    if (is_due[row] == 0) continue;
    const int place = places_[row];
    std::size_t entry = couplings_.first_entry(place);
    double couplings = 0;
    for (int k = matrix_.row_start[row]; k < matrix_.row_start[row + 1]; ++k) {
      const auto value = static_cast<float>(matrix_.values[k]);
      if (matrix_.columns[k] == row) {
        diagonal[place] = value;
        inverse_diagonal[place] = 1 / value;
      } else {
        couplings_.columns[entry] = places_[matrix_.columns[k]];
        couplings_.values[entry] = value;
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
