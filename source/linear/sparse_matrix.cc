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

/// Appends the rows of a pattern.
struct SortedRow {
  void operator()(int i, std::vector<int>& columns) {
    last_row_with.resize(n_columns, -1);
    coupled.assign(1, i);
    couplings(i, coupled);
    auto end = coupled.begin();
    for (const int j : coupled) {
      *end = j;
      end += std::exchange(last_row_with[j], i) != i ? 1 : 0;
    }
    const auto n = end - coupled.begin();
    // Counting the smaller ones needs no branch, and is faster than sorting unless the row is long.
    constexpr int long_row = 128;
    if (n > long_row) {
      std::sort(coupled.begin(), end);
      columns.insert(columns.end(), coupled.begin(), end);
      return;
    }
    constexpr int lanes = 8;
    coupled.resize(n);
    coupled.resize((n + lanes - 1) / lanes * lanes, n_columns);
    const std::size_t first = columns.size();
    columns.resize(first + n);
    for (int k = 0; k < n; ++k) {
      int n_smaller = 0;
      for (const int j : coupled) n_smaller += j < coupled[k] ? 1 : 0;
      columns[first + n_smaller] = coupled[k];
    }
  }

  Couplings couplings;
  int n_columns;
  std::vector<int> coupled = {};
  std::vector<int> last_row_with = {};
};

CompressedRows pattern_in_turn(const Partition& partition, const Couplings& couplings) {
  SortedRow append{couplings, partition.n_local()};
  CompressedRows pattern{{0}, {}};
  for (int i = 0; i < partition.n_owned(); ++i) {
    append(i, pattern.entries);
    pattern.start.push_back(static_cast<int>(pattern.entries.size()));
  }
  return pattern;
}

}  // namespace

CompressedRows make_pattern(const Partition& partition, const Couplings& couplings) {
  return compress_rows(partition.n_owned(), SortedRow{couplings, partition.n_local()});
}

SparseMatrix::SparseMatrix(const Partition& partition, int block, CompressedRows pattern)
    : partition(partition),
      block(block),
      row_start(std::move(pattern.start)),
      columns(std::move(pattern.entries)),
      changed(partition.n_owned(), 1) {
  if (columns.size() * block * block > static_cast<std::size_t>(std::numeric_limits<int>::max()))
    throw Error("a rank's matrix has over 2^31 entries. Use more ranks.");
  grow(values, columns.size() * block * block);
}

SparseMatrix::SparseMatrix(const Partition& partition, int block, const Couplings& couplings)
    : SparseMatrix(partition, block, pattern_in_turn(partition, couplings)) {}

int SparseMatrix::position(int row, int column) const {
  // Bisection without a branch on the columns, which could not be predicted.
  int first = row_start[row];
  for (int n = row_start[row + 1] - first; n > 1; n -= n / 2)
    first += columns[first + n / 2] <= column ? n / 2 : 0;
  return first;
}

ScalarPattern SparseMatrix::scalar_pattern() const {
  ScalarPattern pattern{std::vector<int>(n_rows() + 1), zeros<int>(values.size())};
#pragma omp parallel for
  for (int row = 0; row < n_rows(); ++row) {
    int place = first_value(row / block) + row % block * row_length(row / block);
    for (int k = row_start[row / block]; k < row_start[row / block + 1]; ++k)
      for (int j = 0; j < block; ++j) pattern.columns[place++] = block * columns[k] + j;
    pattern.row_start[row + 1] = place;
  }
  return pattern;
}

void SparseMatrix::multiply(Vector& x, Vector& y) const {
  partition.update_ghosts(x, block);
  with_block(block, [&](auto size) { multiply_blocks<size()>(*this, x.data(), y.data()); });
}

}  // namespace fissura
