#include "fissura/linear/gauss_seidel.h"

#include <algorithm>
#include <cmath>

#include "fissura/base/instructions.h"
#include "fissura/base/meter.h"
#include "fissura/base/prefetch.h"
#include "fissura/base/threads.h"
#include "fissura/linear/block_line.h"

namespace fissura {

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
    BorderRow span{entity, 0, row.size, {}};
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
  grow(lower_, columns_.size() + 1);  // since a line's filling is read too
  copy_rows(std::vector<char>(n, 1));
}

template <int block>
void GaussSeidel<block>::follow_changes() {
  copy_rows(matrix_.changed);
}

template <int block>
void GaussSeidel<block>::copy_rows(const std::vector<char>& is_due) {
  const auto copy_row = [&](int entity, int first, int last,
                            const std::array<double, block>& stiffening) {
    if (!balanced_diagonal_.empty())
      balanced_diagonal_[entity] = balanced_diagonal(entity, first, last);
    const BlockRow<block> row(matrix_, entity);
    int k = first;
    for (int place = row_start_[entity]; place < row_start_[entity + 1]; ++place, ++k)
      for (int i = 0; i < block; ++i)
        for (int j = 0; j < block; ++j) lower_[place][i][j] = static_cast<float>(row(k, i, j));
    SmallMatrix<block, block> diagonal = row.block_at(k);
    for (int i = 0; i < block; ++i) diagonal[i][i] += stiffening[i];
    inverse_diagonal_[entity] = symmetric_inverse<block>(diagonal);
  };
  const int n = matrix_.partition.n_owned();
#pragma omp parallel for schedule(static, 32)
  for (int entity = 0; entity < n; ++entity)
    if (is_due[entity] != 0)  // those on the border are redone below
      copy_row(entity, 0, BlockRow<block>(matrix_, entity).size, {});
  const int n_border = static_cast<int>(border_.size());
#pragma omp parallel for schedule(static, 32)
  for (int index = 0; index < n_border; ++index) {
    BorderRow& border = border_[index];
    if (is_due[border.entity] == 0) continue;
    const BlockRow<block> row(matrix_, border.entity);
    border.stiffening = {};
    for (int k = 0; k < row.size; ++k)
      for (int i = 0; i < block && (k < border.first || k >= border.last); ++i)
        for (int j = 0; j < block; ++j) border.stiffening[i] += std::abs(row(k, i, j)) / 2;
    copy_row(border.entity, border.first, border.last, border.stiffening);
  }
}

template <int block>
SmallMatrix<block, block> GaussSeidel<block>::balanced_diagonal(int entity, int first,
                                                                int last) const {
  const BlockRow<block> row(matrix_, entity);
  const int own = first + row_start_[entity + 1] - row_start_[entity];
  SmallMatrix<block, block> sums{};
  for (int k = first; k < last; ++k)
    for (int i = 0; i < block; ++i)
      for (int j = 0; j < block; ++j) sums[i][j] += row(k, i, j) - static_cast<float>(row(k, i, j));
  for (int i = 0; i < block; ++i)
    for (int j = 0; j < block; ++j) sums[i][j] += static_cast<float>(row(own, i, j));
  return sums;
}

template <int block>
template <int bytes>
inline void GaussSeidel<block>::multiply_row(int entity, const double* x, double* y) const {
  using Line = BlockLine<block, bytes>;
  const std::ptrdiff_t first = static_cast<std::ptrdiff_t>(block) * entity;
  const Line own = Line::of(x + first);
  std::array<Line, block> products{};
#pragma GCC unroll 6
  for (int i = 0; i < block; ++i)
    products[i].add(Line::of(balanced_diagonal_[entity][i].data()), own);
  for (int place = row_start_[entity]; place < row_start_[entity + 1]; ++place) {
    if constexpr (block > 1)
      prefetch(lower_.data() + place + 2048 / sizeof(lower_[0]), sizeof(lower_[0]));
    const std::ptrdiff_t column = static_cast<std::ptrdiff_t>(block) * columns_[place];
    const Line other = Line::of(x + column);
    Line sums = Line::of(y + column);
#pragma GCC unroll 6
    for (int i = 0; i < block; ++i) {
      const Line line =
          Line::from_floats(reinterpret_cast<const float*>(&lower_[place]) + block * i);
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
    copy_rows(std::vector<char>(n, 1));
  }
  const int n_parts = static_cast<int>(part_start_.size()) - 1;
#pragma omp parallel for
  for (int part = 0; part < n_parts; ++part)
    vectorised([&](auto bytes) {
      for (int entity = part_start_[part]; entity < part_start_[part + 1]; ++entity)
        multiply_row<bytes()>(entity, x.data(), y.data());
    });
  for_each_border_row(x, [&](const BorderRow& border, const auto& product) {
    for (int i = 0; i < block; ++i) y[block * border.entity + i] += product[i];
  });
}

template <int block>
template <bool is_forward, int bytes>
inline void GaussSeidel<block>::relax(int entity, const double* b, double* x,
                                      double* remainder) const {
  const std::ptrdiff_t first = static_cast<std::ptrdiff_t>(block) * entity;
  const int begin = row_start_[entity];
  const int end = row_start_[entity + 1];
  using Line = BlockLine<block, bytes>;
  const auto line_at = [&](int place, int i) {
    return Line::from_floats(reinterpret_cast<const float*>(&lower_[place]) + block * i);
  };
  std::array<Line, block> products{};
  for (int k = 0; k < end - begin; ++k) {
    const int place = is_forward ? begin + k : end - 1 - k;  // one direction suits the prefetcher
    if constexpr (block > 1) {
      constexpr int ahead = 2048 / sizeof(lower_[0]);
      prefetch(lower_.data() + place + (is_forward ? ahead : -ahead), sizeof(lower_[0]));
    }
    Line other = Line::of(x + static_cast<std::ptrdiff_t>(block) * columns_[place]);
#pragma GCC unroll 6
    for (int i = 0; i < block; ++i) products[i].add(line_at(place, i), other);
  }
  Line value{};
#pragma GCC unroll 6
  for (int j = 0; j < block; ++j)
    value.add(b[first + j] - products[j].sum(), Line::of(inverse_diagonal_[entity][j].data()));
  value.put(x + first);
  Line{}.put(remainder + first);
  for (int place = begin; place < end; ++place) {
    double* const other = remainder + static_cast<std::ptrdiff_t>(block) * columns_[place];
    Line sums = Line::of(other);
#pragma GCC unroll 6
    for (int i = 0; i < block; ++i) sums.subtract(value.at(i), line_at(place, i));
    sums.put(other);
  }
}

template <int block>
template <typename Action>
void GaussSeidel<block>::for_each_border_row(const Vector& x, const Action& action) {
  for (const BorderRow& border : border_)
    std::copy_n(&x[block * border.entity], block, &border_values_[block * border.entity]);
  matrix_.partition.update_ghosts(border_values_, block);
  const int n = static_cast<int>(border_.size());
#pragma omp parallel for
  for (int index = 0; index < n; ++index) {
    const BorderRow& border = border_[index];
    const BlockRow<block> row(matrix_, border.entity);
    auto product = row.multiply(border_values_.data(), 0, border.first);
    const auto above = row.multiply(border_values_.data(), border.last, row.size);
    for (int i = 0; i < block; ++i) product[i] += above[i];
    action(border, product);
  }
}

template <int block>
void GaussSeidel<block>::couple_parts(const Vector& solution, Vector& remainder) {
  for_each_border_row(solution, [&](const BorderRow& border, const auto& product) {
    for (int i = 0; i < block; ++i)
      remainder[block * border.entity + i] +=
          border.stiffening[i] * solution[block * border.entity + i] - product[i];
  });
}

template <int block>
double GaussSeidel<block>::bytes_of_sweep() const {
  return static_cast<double>(columns_.size() * (sizeof(lower_[0]) + sizeof(int)) +
                             inverse_diagonal_.size() * sizeof(double) * block * (block + 3));
}

template <int block>
void GaussSeidel<block>::forward(const Vector& rhs, Vector& solution, Vector& residual) {
  const Meter meter(Kernel::smoothing, bytes_of_sweep());
  const int n_parts = static_cast<int>(part_start_.size()) - 1;
#pragma omp parallel for
  for (int part = 0; part < n_parts; ++part)
    vectorised([&](auto bytes) {
      for (int entity = part_start_[part]; entity < part_start_[part + 1]; ++entity)
        relax<true, bytes()>(entity, rhs.data(), solution.data(), residual.data());
    });
  couple_parts(solution, residual);
}

template <int block>
void GaussSeidel<block>::backward(const Vector& rhs, Vector& solution, Vector& work) {
  const Meter meter(Kernel::smoothing, bytes_of_sweep());
  assign(work, rhs, matrix_.n_rows());
  couple_parts(solution, work);
  const int n_parts = static_cast<int>(part_start_.size()) - 1;
#pragma omp parallel for
  for (int part = 0; part < n_parts; ++part)
    vectorised([&](auto bytes) {
      for (int entity = part_start_[part + 1] - 1; entity >= part_start_[part]; --entity)
        relax<false, bytes()>(entity, work.data(), solution.data(), work.data());
    });
}

template class GaussSeidel<1>;
template class GaussSeidel<2>;
template class GaussSeidel<3>;
template class GaussSeidel<6>;

}  // namespace fissura
