#include "fissura/linear/sparse_matrix.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "fissura/base/error.h"
#include "fissura/base/prefetch.h"

namespace fissura {
namespace {

template <int block>
void multiply_blocks(const SparseMatrix& matrix, const double* x, double* y) {
  constexpr int prefetch_distance = 512;
  const int n = matrix.partition.n_owned();
#pragma omp parallel for
  for (int entity = 0; entity < n; ++entity) {
    const BlockRow<block> row(matrix, entity);
    if constexpr (block > 1)
      prefetch(row.values + prefetch_distance, sizeof(double) * block * block * row.size);
    const auto product = row.multiply(x, 0, row.size);
    for (int i = 0; i < block; ++i) y[block * entity + i] = product[i];
  }
}

}  // namespace

SparseMatrix::SparseMatrix(const Partition& partition, int block,
                           const std::function<void(int, std::vector<int>&)>& couplings)
    : partition(partition), block(block), row_start{0}, changed(partition.n_owned(), 1) {
  std::vector<int> coupled;
  std::vector<int> last_row_with(partition.n_local(), -1);
  for (int i = 0; i < partition.n_owned(); ++i) {
    coupled.assign(1, i);
    couplings(i, coupled);
    for (const int j : coupled)
      if (std::exchange(last_row_with[j], i) != i) columns.push_back(j);
    std::sort(columns.begin() + row_start.back(), columns.end());
    if (columns.size() * block * block > static_cast<std::size_t>(std::numeric_limits<int>::max()))
      throw Error("a rank's matrix has over 2^31 entries. Use more ranks.");
    row_start.push_back(static_cast<int>(columns.size()));
  }
  columns.shrink_to_fit();
  values.resize(columns.size() * block * block);
}

int SparseMatrix::position(int row, int column) const {
  // Bisection without a branch on the columns, which could not be predicted.
  int first = row_start[row];
  for (int n = row_start[row + 1] - first; n > 1; n -= n / 2)
    first += columns[first + n / 2] <= column ? n / 2 : 0;
  return first;
}

ScalarPattern SparseMatrix::scalar_pattern() const {
  ScalarPattern pattern{{0}, {}};
  pattern.columns.reserve(values.size());
  for (int row = 0; row < n_rows(); ++row) {
    for (int k = row_start[row / block]; k < row_start[row / block + 1]; ++k)
      for (int j = 0; j < block; ++j) pattern.columns.push_back(block * columns[k] + j);
    pattern.row_start.push_back(static_cast<int>(pattern.columns.size()));
  }
  return pattern;
}

void SparseMatrix::multiply(Vector& x, Vector& y) const {
  partition.update_ghosts(x, block);
  with_block(block, [&](auto size) { multiply_blocks<size()>(*this, x.data(), y.data()); });
}

}  // namespace fissura
