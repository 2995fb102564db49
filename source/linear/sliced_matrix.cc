#include "fissura/linear/sliced_matrix.h"

#include <cmath>

namespace fissura {

SlicedMatrix::SlicedMatrix(const SparseMatrix& matrix)
    : inverse_diagonal(matrix.n_rows() + slice),
      matrix_(matrix),
      diagonal_(inverse_diagonal.size()),
      is_free_(inverse_diagonal.size()),
      starts_{0} {
  for (int first = 0; first < matrix.n_rows(); first += slice) {
    int width = 0;
    for (int row = first; row < std::min(first + slice, matrix.n_rows()); ++row)
      width = std::max(width, matrix.row_length(row) - 1);
    starts_.push_back(starts_.back() + static_cast<std::size_t>(slice) * width);
    columns_.resize(starts_.back(), first);
  }
  values_.resize(columns_.size());
  copy_rows(std::vector<char>(matrix.n_rows(), 1));
}

void SlicedMatrix::copy_rows(const std::vector<char>& is_due) {
  constexpr double negligible = 1e-7;
#pragma omp parallel for schedule(static, 512)
  for (int row = 0; row < matrix_.n_rows(); ++row) {
    if (is_due[row] == 0) continue;
    std::size_t place = starts_[row / slice] + row % slice;
    double couplings = 0;
    for (int k = matrix_.row_start[row]; k < matrix_.row_start[row + 1]; ++k) {
      const auto value = static_cast<float>(matrix_.values[k]);
      if (matrix_.columns[k] == row) {
        diagonal_[row] = value;
        inverse_diagonal[row] = 1 / value;
      } else {
        columns_[place] = matrix_.columns[k];
        values_[place] = value;
        couplings += std::abs(value);
        place += slice;
      }
    }
    is_free_[row] = static_cast<char>(couplings > negligible * diagonal_[row]);
  }
}

}  // namespace fissura
