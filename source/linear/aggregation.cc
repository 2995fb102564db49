#include "fissura/linear/aggregation.h"

#include <cmath>

namespace fissura {
namespace {

/// For each block, |A_ij|^2 / (|A_ii| |A_jj|) in Frobenius norms, or zero if that is weak.
template <int block>
std::vector<float> strong_couplings(const SparseMatrix& matrix, double threshold) {
  const int n = matrix.partition.n_owned();
  const auto squared_norm = [](const BlockRow<block>& row, int k) {
    double sum = 0;
    for (int i = 0; i < block; ++i)
      for (int j = 0; j < block; ++j) sum += row(k, i, j) * row(k, i, j);
    return sum;
  };
  Vector inverse_diagonal(matrix.partition.n_local());
#pragma omp parallel for
  for (int i = 0; i < n; ++i)
    inverse_diagonal[i] =
        1 / std::sqrt(squared_norm({matrix, i}, matrix.position(i, i) - matrix.row_start[i]));
  matrix.partition.update_ghosts(inverse_diagonal);

  std::vector<float> strengths = zeros<float>(matrix.columns.size());
#pragma omp parallel for
  for (int i = 0; i < n; ++i) {
    const BlockRow<block> row(matrix, i);
    for (int k = 0; k < row.size; ++k) {
      const int j = row.columns[k];
      const double strength = squared_norm(row, k) * inverse_diagonal[i] * inverse_diagonal[j];
      if (j != i && strength > threshold * threshold)
        strengths[matrix.row_start[i] + k] = static_cast<float>(strength);
    }
  }
  return strengths;
}

}  // namespace

Aggregates aggregate(const SparseMatrix& matrix, double threshold) {
  const int n = matrix.partition.n_owned();
  const std::vector<float> strengths = matrix.block == 6
                                           ? strong_couplings<6>(matrix, threshold)
                                           : with_block(matrix.block, [&](auto block) {
                                               return strong_couplings<block()>(matrix, threshold);
                                             });
  const auto for_each_strong = [&](int i, const auto& action) {
    for (int k = matrix.row_start[i]; k < matrix.row_start[i + 1]; ++k)
      if (strengths[k] > 0) action(matrix.columns[k], strengths[k]);
  };

  // An entity whose neighbours are all free founds an aggregate with them.
  std::vector<int> founded(matrix.partition.n_local(), Aggregates::none);
  int count = 0;
  for (int i = 0; i < n; ++i) {
    if (founded[i] != Aggregates::none) continue;
    bool is_coupled = false;
    bool is_free = true;
    for_each_strong(i, [&](int j, float /*strength*/) {
      is_coupled = true;
      is_free &= founded[j] == Aggregates::none;
    });
    if (!is_coupled || !is_free) continue;
    founded[i] = count;
    for_each_strong(i, [&](int j, float /*strength*/) {
      if (j < n) founded[j] = count;
    });
    ++count;
  }

  // The others join the neighbour that holds them most strongly.
  Aggregates aggregates{count, founded};
  for (int i = 0; i < n; ++i) {
    if (founded[i] != Aggregates::none) continue;
    float strongest = 0;
    for_each_strong(i, [&](int j, float strength) {
      if (founded[j] == Aggregates::none || strength <= strongest) return;
      strongest = strength;
      aggregates.of_entity[i] = founded[j];
    });
  }
  matrix.partition.update_ghosts(aggregates.of_entity);
  return aggregates;
}

}  // namespace fissura
