#include "fissura/linear/gauss_seidel.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "fissura/base/instructions.h"
#include "fissura/base/meter.h"
#include "fissura/base/prefetch.h"
#include "fissura/base/subnormals.h"
#include "fissura/base/threads.h"
#include "fissura/linear/block_line.h"

namespace fissura {
namespace {

/// To the digits of a float. GCC 12 drops a cast to float and back when it vectorises two of them.
double rounded(double value) {
  constexpr std::uint64_t last_place = std::uint64_t{1} << (52 - 23);
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof(bits));
  bits = (bits + last_place / 2) & ~(last_place - 1);
  std::memcpy(&value, &bits, sizeof(bits));
  return value;
}

template <int block>
void round_block(const BlockRow<block>& row, int k, SmallMatrix<block, block, float>& copy) {
  for (int i = 0; i < block; ++i)
    for (int j = 0; j < block; ++j) copy[i][j] = static_cast<float>(rounded(row(k, i, j)));
}

/// The diagonal block, and what rounding takes from the others.
template <int block>
SmallMatrix<block, block> balanced_diagonal(const SparseMatrix& matrix, int entity) {
  const BlockRow<block> row(matrix, entity);
  const int own = matrix.position(entity, entity) - matrix.row_start[entity];
  const auto loss = [](double value) { return value - rounded(value); };
  SmallMatrix<block, block> sums;
  for (int i = 0; i < block; ++i) {
    constexpr int chunk = 4 * block;  // whole blocks and whole registers
    const int length = block * row.size;
    const double* const line = row.values + static_cast<std::ptrdiff_t>(i) * length;
    std::array<double, chunk> losses{};
    int k = 0;
    for (; k + chunk <= length; k += chunk)
#pragma omp simd
      for (int l = 0; l < chunk; ++l) losses[l] += loss(line[k + l]);
    for (int j = 0; j < block; ++j) sums[i][j] = rounded(row(own, i, j));
    for (int l = 0; l < chunk; ++l)
      sums[i][l % block] += losses[l] + (k + l < length ? loss(line[k + l]) : 0);
  }
  return sums;
}

}  // namespace

template <int block>
GaussSeidel<block>::GaussSeidel(const SparseMatrix& matrix)
    : matrix_(matrix),
      part_start_{0},
      inverse_diagonal_(zeros<SmallMatrix<block, block>>(matrix.partition.n_owned())),
      border_values_(zeros(matrix.n_columns())) {
  const int n = matrix.partition.n_owned();
  const std::int64_t n_parts = most_threads();
  for (std::int64_t part = 1; part <= n_parts; ++part) {
    const auto n_blocks = static_cast<int>(matrix.row_start[n] * part / n_parts);
    part_start_.push_back(static_cast<int>(
        std::lower_bound(matrix.row_start.begin(), matrix.row_start.end(), n_blocks) -
        matrix.row_start.begin()));
  }
  const auto within_part = [&](int entity) {
    const auto end = std::upper_bound(part_start_.begin(), part_start_.end(), entity);
    const BlockRow<block> row(matrix, entity);
    BorderRow span{entity, 0, row.size, 0, {}};
    while (row.columns[span.first] < *(end - 1)) ++span.first;
    while (row.columns[span.last - 1] >= *end) --span.last;
    return span;
  };
  CompressedRows pattern = compress_rows(n, [&](int entity, std::vector<int>& columns) {
    const int* const row = BlockRow<block>(matrix, entity).columns;
    for (int k = within_part(entity).first; row[k] < entity; ++k) columns.push_back(row[k]);
  });
  row_start_ = std::move(pattern.start);
  columns_ = std::move(pattern.entries);
  border_ = collect<BorderRow>(n, [&](int entity, std::vector<BorderRow>& rows) {
    const BorderRow span = within_part(entity);
    if (span.last - span.first < BlockRow<block>(matrix, entity).size) rows.push_back(span);
  });
  for (BorderRow& border : border_) {
    const BlockRow<block> row(matrix, border.entity);
    border.start = static_cast<int>(outer_columns_.size());
    outer_columns_.insert(outer_columns_.end(), row.columns, row.columns + border.first);
    outer_columns_.insert(outer_columns_.end(), row.columns + border.last, row.columns + row.size);
  }
  grow(lower_, columns_.size() + 1);  // since a line's filling is read too
  grow(outer_, outer_columns_.size() + 1);
  copy_rows(std::vector<char>(n, 1));
}

template <int block>
void GaussSeidel<block>::follow_changes() {
  copy_rows(matrix_.changed);
}

template <int block>
void GaussSeidel<block>::copy_rows(const std::vector<char>& is_due) {
  const auto copy_row = [&](int entity, int first, const std::array<double, block>& stiffening) {
    if (!balanced_diagonal_.empty())
      balanced_diagonal_[entity] = balanced_diagonal<block>(matrix_, entity);
    const BlockRow<block> row(matrix_, entity);
    int k = first;
    for (int place = row_start_[entity]; place < row_start_[entity + 1]; ++place, ++k)
      round_block<block>(row, k, lower_[place]);
    SmallMatrix<block, block> diagonal = row.block_at(k);
    for (int i = 0; i < block; ++i) diagonal[i][i] += stiffening[i];
    inverse_diagonal_[entity] = symmetric_inverse<block>(diagonal);
  };
  const int n = matrix_.partition.n_owned();
#pragma omp parallel for schedule(static, 32)
  for (int entity = 0; entity < n; ++entity)
    if (is_due[entity] != 0) copy_row(entity, 0, {});  // those on the border are redone below
  const int n_border = static_cast<int>(border_.size());
#pragma omp parallel for schedule(static, 32)
  for (int index = 0; index < n_border; ++index) {
    BorderRow& border = border_[index];
    if (is_due[border.entity] == 0) continue;
    const BlockRow<block> row(matrix_, border.entity);
    border.stiffening = {};
    for (int k = 0, place = border.start; k < row.size; ++k) {
      if (k >= border.first && k < border.last) continue;
      round_block<block>(row, k, outer_[place++]);
      for (int i = 0; i < block; ++i)
        for (int j = 0; j < block; ++j) border.stiffening[i] += std::abs(row(k, i, j)) / 2;
    }
    copy_row(border.entity, border.first, border.stiffening);
  }
}

template <int block>
template <int bytes>
inline void GaussSeidel<block>::multiply_row(int entity, const double* x, double* y) const {
  using Line = BlockLine<block, bytes>;
  const std::ptrdiff_t first = static_cast<std::ptrdiff_t>(block) * entity;
  Line own = Line::of(x + first);
  std::array<Line, block> products{};
#pragma GCC unroll 6
  for (int i = 0; i < block; ++i)
    products[i].add(Line::of(balanced_diagonal_[entity][i].data()), own);
  for (int place = row_start_[entity]; place < row_start_[entity + 1]; ++place) {
    if constexpr (block > 1)
      prefetch(lower_.data() + place + prefetch_bytes / sizeof(lower_[0]), sizeof(lower_[0]));
    const std::ptrdiff_t column = static_cast<std::ptrdiff_t>(block) * columns_[place];
    Line other = Line::of(x + column);
    Line sums = Line::of(y + column);
#pragma GCC unroll 6
    for (int i = 0; i < block; ++i) {
      Line line = Line::from_floats(reinterpret_cast<const float*>(&lower_[place]) + block * i);
      products[i].add(line, other);
      sums.add(own.at(i), line);
    }
    sums.put(y + column);
  }
#pragma GCC unroll 6
  for (int i = 0; i < block; ++i) y[first + i] = products[i].sum();
}

template <int block>
void GaussSeidel<block>::multiply(const Vector& x, Vector& y) {
  if (const int n = matrix_.partition.n_owned(); balanced_diagonal_.empty()) {
    grow(balanced_diagonal_, n);
#pragma omp parallel for
    for (int entity = 0; entity < n; ++entity)
      balanced_diagonal_[entity] = balanced_diagonal<block>(matrix_, entity);
  }
  const int n_parts = static_cast<int>(part_start_.size()) - 1;
#pragma omp parallel for
  for (int part = 0; part < n_parts; ++part)
    vectorised([&](auto bytes) {
      for (int entity = part_start_[part]; entity < part_start_[part + 1]; ++entity)
        multiply_row<bytes()>(entity, x.data(), y.data());
    });
  for_each_border_row(x.data(), [&](const BorderRow& border, const auto& product) {
    for (int i = 0; i < block; ++i) y[block * border.entity + i] += product[i];
  });
}

template <int block>
template <bool is_forward, int bytes, typename Real>
inline void GaussSeidel<block>::relax(int entity, const Real* b, Real* x, Real* remainder) const {
  constexpr std::ptrdiff_t room = room_for<Real>(block);
  const std::ptrdiff_t first = room * entity;
  const int begin = row_start_[entity];
  const int end = row_start_[entity + 1];
  using Line = LineOf<Real, block, bytes>;
  const auto line_at = [&](int place, int i) {
    return Line::from_floats(reinterpret_cast<const float*>(&lower_[place]) + block * i);
  };
  std::array<Line, block> products{};
  for (int k = 0; k < end - begin; ++k) {
    const int place = is_forward ? begin + k : end - 1 - k;  // one direction suits the prefetcher
    if constexpr (block > 1) {
      constexpr int ahead = prefetch_bytes / sizeof(lower_[0]);
      prefetch(lower_.data() + place + (is_forward ? ahead : -ahead), sizeof(lower_[0]));
    }
    Line other = Line::of(x + room * columns_[place]);
#pragma GCC unroll 6
    for (int i = 0; i < block; ++i) products[i].add(line_at(place, i), other);
  }
  // In double: a node among cells that only resist closing is far softer one way than another.
  BlockLine<block, bytes> exact{};
#pragma GCC unroll 6
  for (int j = 0; j < block; ++j)
    exact.add(b[first + j] - products[j].sum(), exact.of(inverse_diagonal_[entity][j].data()));
  Line value = Line::from(exact);
  value.put(x + first);
  Line{}.put(remainder + first);
  for (int place = begin; place < end; ++place) {
    Real* const other = remainder + room * columns_[place];
    Line sums = Line::of(other);
#pragma GCC unroll 6
    for (int i = 0; i < block; ++i) sums.subtract(value.at(i), line_at(place, i));
    sums.put(other);
  }
}

template <int block>
template <typename Real, typename Action>
void GaussSeidel<block>::for_each_border_row(const Real* x, const Action& action) {
  for (const BorderRow& border : border_)
    std::copy_n(x + room_for<Real>(block) * border.entity, block,
                &border_values_[block * border.entity]);
  matrix_.partition.update_ghosts(border_values_, block);
  const int n = static_cast<int>(border_.size());
#pragma omp parallel for
  for (int index = 0; index < n; ++index)
    vectorised([&](auto bytes) {
      using Line = BlockLine<block, bytes()>;
      const int end =
          index + 1 < n ? border_[index + 1].start : static_cast<int>(outer_columns_.size());
      std::array<Line, block> products{};
      for (int place = border_[index].start; place < end; ++place) {
        Line other = Line::of(&border_values_[block * outer_columns_[place]]);
        const auto* const lines = reinterpret_cast<const float*>(&outer_[place]);
#pragma GCC unroll 6
        for (int i = 0; i < block; ++i)
          products[i].add(Line::from_floats(lines + block * i), other);
      }
      std::array<double, block> product;
      for (int i = 0; i < block; ++i) product[i] = products[i].sum();
      action(border_[index], product);
    });
}

template <int block>
template <typename Real>
void GaussSeidel<block>::couple_parts(const Real* solution, Real* remainder) {
  for_each_border_row(solution, [&](const BorderRow& border, const auto& product) {
    const std::ptrdiff_t first = room_for<Real>(block) * border.entity;
    for (int i = 0; i < block; ++i)
      remainder[first + i] +=
          static_cast<Real>(border.stiffening[i] * solution[first + i] - product[i]);
  });
}

template <int block>
template <typename Real>
double GaussSeidel<block>::bytes_of_sweep() const {
  return static_cast<double>(columns_.size() * (sizeof(lower_[0]) + sizeof(int)) +
                             inverse_diagonal_.size() * (sizeof(inverse_diagonal_[0]) +
                                                         3 * sizeof(Real) * room_for<Real>(block)));
}

template <int block>
template <typename Real>
void GaussSeidel<block>::forward(const Real* rhs, Real* solution, Real* residual) {
  const Meter meter(Kernel::smoothing, bytes_of_sweep<Real>());
  const int n_parts = static_cast<int>(part_start_.size()) - 1;
#pragma omp parallel for
  for (int part = 0; part < n_parts; ++part)
    vectorised([&](auto bytes) {
      [[maybe_unused]] const FlushSubnormals flush;
      for (int entity = part_start_[part]; entity < part_start_[part + 1]; ++entity)
        relax<true, bytes()>(entity, rhs, solution, residual);
    });
  couple_parts(solution, residual);
}

template <int block>
template <typename Real>
void GaussSeidel<block>::backward(const Real* rhs, Real* solution, Real* work) {
  const Meter meter(Kernel::smoothing, bytes_of_sweep<Real>());
  constexpr std::ptrdiff_t room = room_for<Real>(block);
  const int n_parts = static_cast<int>(part_start_.size()) - 1;
#pragma omp parallel for
  for (int part = 0; part < n_parts; ++part)
    std::copy(rhs + room * part_start_[part], rhs + room * part_start_[part + 1],
              work + room * part_start_[part]);
  couple_parts(solution, work);
#pragma omp parallel for
  for (int part = 0; part < n_parts; ++part)
    vectorised([&](auto bytes) {
      [[maybe_unused]] const FlushSubnormals flush;
      for (int entity = part_start_[part + 1] - 1; entity >= part_start_[part]; --entity)
        relax<false, bytes()>(entity, work, solution, work);
    });
}

template class GaussSeidel<1>;
template class GaussSeidel<2>;
template class GaussSeidel<3>;
template class GaussSeidel<6>;
template void GaussSeidel<1>::forward(const double*, double*, double*);
template void GaussSeidel<1>::backward(const double*, double*, double*);
template void GaussSeidel<2>::forward(const double*, double*, double*);
template void GaussSeidel<2>::backward(const double*, double*, double*);
template void GaussSeidel<3>::forward(const double*, double*, double*);
template void GaussSeidel<3>::backward(const double*, double*, double*);
template void GaussSeidel<6>::forward(const double*, double*, double*);
template void GaussSeidel<6>::backward(const double*, double*, double*);
template void GaussSeidel<3>::forward(const float*, float*, float*);
template void GaussSeidel<3>::backward(const float*, float*, float*);
template void GaussSeidel<6>::forward(const float*, float*, float*);
template void GaussSeidel<6>::backward(const float*, float*, float*);

}  // namespace fissura
