// The matrix that both sub-problems assemble. It remembers which rows have changed, so that a
// solver can redo only those.
#pragma once

#include <array>
#include <cstring>
#include <functional>
#include <type_traits>
#include <vector>

#include "fissura/base/error.h"
#include "fissura/base/parallel.h"
#include "fissura/base/partition.h"
#include "fissura/base/vector.h"
#include "fissura/linear/small_matrix.h"

namespace fissura {

/// Compressed rows with an index for each value, as the solver libraries take them.
struct ScalarPattern {
  std::vector<int> row_start;
  std::vector<int> columns;
};

/// `couplings(i, list)` appends the entities that owned entity i couples to, in any order.
using Couplings = std::function<void(int, std::vector<int>&)>;

/// The sorted rows, with their diagonal. Threads call copies of `couplings` at the same time.
CompressedRows make_pattern(const Partition& partition, const Couplings& couplings);

/// This rank's rows of a symmetric matrix. Each entity of the partition has `block` unknowns, so
/// the pattern is one of entities: compressed rows with ascending local columns. The values stand
/// as in the scalar pattern, one unknown's row after the other.
class SparseMatrix {
 public:
  SparseMatrix(const Partition& partition, int block, CompressedRows pattern);
  /// Calls `couplings` for one entity after the other.
  SparseMatrix(const Partition& partition, int block, const Couplings& couplings);

  int n_rows() const { return block * partition.n_owned(); }
  int n_columns() const { return block * partition.n_local(); }
  GlobalIndex global(int unknown) const {
    return block * partition.global(unknown / block) + unknown % block;
  }
  /// The number of values in each of an entity's rows, and where the first row starts.
  int row_length(int entity) const { return block * (row_start[entity + 1] - row_start[entity]); }
  int first_value(int entity) const { return block * block * row_start[entity]; }
  /// Where a pair of entities stands in `columns`. It searches, so it is for few of them.
  int position(int row, int column) const;
  ScalarPattern scalar_pattern() const;
  /// Adds `entry(i, k)` to the block of two entities. Fixed unknowns keep only their diagonal.
  template <typename Entry>
  void add_block(int row, int column, const std::vector<char>& is_fixed, const Entry& entry) {
    const int first = first_value(row) + block * (position(row, column) - row_start[row]);
    for (int i = 0; i < block; ++i)
      for (int k = 0; k < block; ++k)
        if ((row == column && i == k) ||
            (is_fixed[block * row + i] | is_fixed[block * column + k]) == 0)
          values[first + i * row_length(row) + k] += entry(i, k);
  }

  /// y = A x, for a block of at most 3. Updates the ghosts of x first.
  void multiply(Vector& x, Vector& y) const;

  const Partition& partition;
  const int block;
  std::vector<int> row_start;
  std::vector<int> columns;
  Vector values;
  /// For each owned entity, whether its rows changed since the last solve.
  std::vector<char> changed;
};

/// The rows of one entity, for loops that are compiled for the size of the block.
template <int block>
struct BlockRow {
  using Values = std::array<double, block>;

  BlockRow(const SparseMatrix& matrix, int entity)
      : size(matrix.row_start[entity + 1] - matrix.row_start[entity]),
        columns(&matrix.columns[matrix.row_start[entity]]),
        values(&matrix.values[static_cast<std::size_t>(block) * block * matrix.row_start[entity]]) {
  }

  /// Entry (i, j) of the k-th block.
  double operator()(int k, int i, int j) const { return values[block * (size * i + k) + j]; }

  SmallMatrix<block, block> block_at(int k) const {
    SmallMatrix<block, block> entries;
    for (int i = 0; i < block; ++i)
      for (int j = 0; j < block; ++j) entries[i][j] = (*this)(k, i, j);
    return entries;
  }

  /// The product of the blocks from `first` to before `last` with a local vector.
  Values multiply(const double* x, int first, int last) const {
    // Rows are too short for a vector loop over the blocks, so a vector holds two of its columns.
    using Pair [[gnu::vector_size(2 * sizeof(double))]] = double;
    const auto pair_at = [](const double* address) {
      Pair pair;
      std::memcpy(&pair, address, sizeof(pair));
      return pair;
    };
    std::array<Pair, block> pairs{};
    Values product{};
    for (std::ptrdiff_t k = first; k < last; ++k) {
      const double* const entry = x + static_cast<std::ptrdiff_t>(block) * columns[k];
      for (std::ptrdiff_t i = 0; i < block; ++i) {
        const double* const line = values + block * (size * i + k);
        for (int j = 0; j + 1 < block; j += 2) pairs[i] += pair_at(line + j) * pair_at(entry + j);
        if constexpr (block % 2 == 1) product[i] += line[block - 1] * entry[block - 1];
      }
    }
    for (int i = 0; i < block && block > 1; ++i) product[i] += pairs[i][0] + pairs[i][1];
    return product;
  }

  int size;
  const int* columns;
  const double* values;
};

/// Calls `action` with the block of a field, 1, 2 or 3, as a compile-time constant.
template <typename Action>
auto with_block(int block, const Action& action) {
  if (block == 1) return action(std::integral_constant<int, 1>());
  if (block == 2) return action(std::integral_constant<int, 2>());
  if (block != 3) throw Error("a field has at most three components");
  return action(std::integral_constant<int, 3>());
}

}  // namespace fissura
