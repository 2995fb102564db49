#include "fissura/linear/galerkin_product.h"

#include <algorithm>
#include <utility>

#include "fissura/base/incidence.h"
#include "fissura/base/instructions.h"
#include "fissura/linear/block_line.h"

namespace fissura {
namespace {

template <int block, int n_modes>
SparseMatrix coarse_pattern(const SparseMatrix& matrix, const Prolongation<block, n_modes>& p) {
  std::vector<int> row_of_place;
  for (int entity = 0; entity < matrix.partition.n_owned(); ++entity)
    row_of_place.resize(p.row_start[entity + 1], entity);
  const Incidence in_column(p.columns, p.aggregates.n_owned());
  const auto couplings = [&, last_row_with = std::vector<int>()](
                             int aggregate, std::vector<int>& coupled) mutable {
    last_row_with.resize(matrix.partition.n_local(), -1);
    for (const int place : in_column[aggregate]) {
      const int i = row_of_place[place];
      for (int k = matrix.row_start[i]; k < matrix.row_start[i + 1]; ++k)
        if (const int j = matrix.columns[k];
            std::exchange(last_row_with[j], aggregate) != aggregate)
          for (int l = p.row_start[j]; l < p.row_start[j + 1]; ++l) coupled.push_back(p.columns[l]);
    }
  };
  return {p.aggregates, n_modes, make_pattern(p.aggregates, couplings)};
}

/// One entity's rows of H P, where H has half of the diagonal and all that lies below it, and the
/// couplings to other ranks. Among a rank's own aggregates, P' A P is P' H P plus its transpose.
template <int block, int n_modes, int bytes>
class ProductRow {
 public:
  using Line = BlockLine<n_modes, bytes>;

  explicit ProductRow(const Prolongation<block, n_modes>& prolongation)
      : p_(prolongation), slot_of_(prolongation.aggregates.n_local(), -1) {}

  void compute(const SparseMatrix& matrix, int entity) {
    const BlockRow<block> row(matrix, entity);
    for (const int column : columns) slot_of_[column] = -1;
    columns.clear();
    values.clear();
    for (int k = 0; k < row.size; ++k) {
      if (row.columns[k] > entity && row.columns[k] < matrix.partition.n_owned()) continue;
      SmallMatrix<block, block> coupling = row.block_at(k);
      if (row.columns[k] == entity)
        for (auto& line : coupling)
          for (double& value : line) value /= 2;
      for (int l = p_.row_start[row.columns[k]]; l < p_.row_start[row.columns[k] + 1]; ++l) {
        int& slot = slot_of_[p_.columns[l]];
        if (slot < 0) {
          slot = static_cast<int>(columns.size());
          columns.push_back(p_.columns[l]);
          values.emplace_back();
        }
        std::array<Line, block> sums = values[slot];
#pragma GCC unroll 6
        for (int j = 0; j < block; ++j) {
          Line weights =
              Line::from_floats(reinterpret_cast<const float*>(&p_.weights[l]) + n_modes * j);
#pragma GCC unroll 6
          for (int i = 0; i < block; ++i) sums[i].add(coupling[i][j], weights);
        }
        values[slot] = sums;
      }
    }
  }

  /// Where a column stands in the row, or -1.
  int slot_of(int column) const { return slot_of_[column]; }

  std::vector<int> columns;
  std::vector<std::array<Line, block>> values;

 private:
  const Prolongation<block, n_modes>& p_;
  std::vector<int> slot_of_;
};

/// Sums the coarse rows of one part's aggregates.
template <int block, int n_modes, int bytes>
void sum_rows(const SparseMatrix& matrix, const Prolongation<block, n_modes>& p,
              const typename Prolongation<block, n_modes>::Part& part, SparseMatrix& coarse) {
  using Line = BlockLine<n_modes, bytes>;
  ProductRow<block, n_modes, bytes> row(p);
  std::vector<int> offsets;
  for (const int entity : part.entities) {
    row.compute(matrix, entity);
    for (int place = p.row_start[entity]; place < p.row_start[entity + 1]; ++place) {
      const int aggregate = p.columns[place];
      if (!part.contains(aggregate)) continue;
      SmallMatrix<n_modes, block> transposed;
      for (int i = 0; i < block; ++i)
        for (int m = 0; m < n_modes; ++m) transposed[m][i] = p.weights[place][i][m];
      const int length = coarse.row_length(aggregate);
      // The row of H P is a part of the coarse row, so one pass over that finds its places.
      offsets.resize(row.columns.size() + 1);
      for (int k = coarse.row_start[aggregate]; k < coarse.row_start[aggregate + 1]; ++k)
        offsets[row.slot_of(coarse.columns[k]) + 1] = k - coarse.row_start[aggregate];
      for (std::size_t k = 0; k < row.columns.size(); ++k) {
        std::array<Line, block> lines = row.values[k];
        const int offset = offsets[k + 1];
        double* target = &coarse.values[coarse.first_value(aggregate) + n_modes * offset];
#pragma GCC unroll 6
        for (int m = 0; m < n_modes; ++m, target += length) {
          Line sum = Line::of(target);
#pragma GCC unroll 6
          for (int i = 0; i < block; ++i) sum.add(transposed[m][i], lines[i]);
          sum.put(target);
        }
      }
    }
  }
}

/// Among the owned aggregates.
template <int n_modes>
void add_transpose(SparseMatrix& coarse) {
  const auto entry = [&](int row, int place, int i, int j) -> double& {
    return coarse.values[coarse.first_value(row) + i * coarse.row_length(row) +
                         n_modes * (place - coarse.row_start[row]) + j];
  };
#pragma omp parallel for
  for (int row = 0; row < coarse.partition.n_owned(); ++row)
    for (int place = coarse.row_start[row];
         place < coarse.row_start[row + 1] && coarse.columns[place] <= row; ++place) {
      const int column = coarse.columns[place];
      const int mirrored = coarse.position(column, row);
      for (int i = 0; i < n_modes; ++i)
        for (int j = 0; j < (column == row ? i + 1 : n_modes); ++j) {
          const double sum = entry(row, place, i, j) + entry(column, mirrored, j, i);
          entry(row, place, i, j) = entry(column, mirrored, j, i) = sum;
        }
    }
}

/// A mode that an aggregate lacks has an empty row. It gets the diagonal of the others.
void fill_empty_rows(SparseMatrix& coarse) {
  for (int aggregate = 0; aggregate < coarse.partition.n_owned(); ++aggregate) {
    const int offset = coarse.position(aggregate, aggregate) - coarse.row_start[aggregate];
    const auto diagonal = [&](int m) -> double& {
      return coarse.values[coarse.first_value(aggregate) + m * coarse.row_length(aggregate) +
                           coarse.block * offset + m];
    };
    double largest = 0;
    for (int m = 0; m < coarse.block; ++m) largest = std::max(largest, diagonal(m));
    for (int m = 0; m < coarse.block; ++m)
      if (diagonal(m) == 0) diagonal(m) = largest > 0 ? largest : 1;
  }
}

}  // namespace

template <int block, int n_modes>
SparseMatrix galerkin_product(const SparseMatrix& matrix,
                              const Prolongation<block, n_modes>& prolongation) {
  SparseMatrix coarse = coarse_pattern(matrix, prolongation);
  const int n_parts = static_cast<int>(prolongation.parts.size());
#pragma omp parallel for
  for (int part = 0; part < n_parts; ++part)
    vectorised([&](auto bytes) {
      sum_rows<block, n_modes, bytes()>(matrix, prolongation, prolongation.parts[part], coarse);
    });
  add_transpose<n_modes>(coarse);
  fill_empty_rows(coarse);
  return coarse;
}

template SparseMatrix galerkin_product(const SparseMatrix&, const Prolongation<1>&);
template SparseMatrix galerkin_product(const SparseMatrix&, const Prolongation<2>&);
template SparseMatrix galerkin_product(const SparseMatrix&, const Prolongation<3>&);
template SparseMatrix galerkin_product(const SparseMatrix&, const Prolongation<3, 3>&);
template SparseMatrix galerkin_product(const SparseMatrix&, const Prolongation<6, 6>&);

}  // namespace fissura
