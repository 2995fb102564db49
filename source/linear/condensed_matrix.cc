#include "fissura/linear/condensed_matrix.h"

#include <cmath>
#include <utility>

#include "fissura/base/flags.h"
#include "fissura/base/threads.h"

namespace fissura {
namespace {

/// Calls `action(entry)` for each that a row has room for, until it has met the filling.
template <typename Action>
void for_each_entry(const SlicedRows& rows, int place, const Action& action) {
  for (std::size_t k = rows.first_entry(place);
       k < rows.end_of_slice(place) && rows.columns[k] != 0; k += SlicedRows::slice)
    action(k);
}

/// For each owned unknown, the first colour that none of its neighbours has.
std::vector<int> greedy_colours(const CompressedRows& pattern) {
  const int n = static_cast<int>(pattern.start.size()) - 1;
  std::vector<int> colours(n);
  std::vector<int> last_row_with;
  for (int row = 0; row < n; ++row) {
    last_row_with.resize(std::max<std::size_t>(last_row_with.size(),
                                               pattern.start[row + 1] - pattern.start[row] + 1),
                         -1);
    for (int k = pattern.start[row]; k < pattern.start[row + 1]; ++k)
      if (pattern.entries[k] < row) last_row_with[colours[pattern.entries[k]]] = row;
    while (last_row_with[colours[row]] == row) ++colours[row];
  }
  return colours;
}

}  // namespace

CondensedMatrix::CondensedMatrix(const SparseMatrix& matrix, const std::vector<char>& is_in_cell)
    : matrix_(matrix),
      is_in_cell_(is_in_cell),
      exchanged_(matrix.n_columns()),
      pivots_(matrix.n_rows()) {
  const int n = matrix.n_rows();
  std::vector<char> leaves(matrix.n_columns());
#pragma omp parallel for
  for (int row = 0; row < n; ++row)
    leaves[row] = static_cast<char>(
        is_in_cell[row] != 0 &&
        std::all_of(matrix.columns.data() + matrix.row_start[row],
                    matrix.columns.data() + matrix.row_start[row + 1], [&](int column) {
                      return column == row || (column < n && is_in_cell[column] == 0);
                    }));
  const CompressedRows pattern = complement_pattern(leaves);
  place_unknowns(leaves, pattern);
  lay_out_rows(pattern);
  for (Floats* values : {&inverse_diagonal, &stiffening, &row_sums})
    values->resize(SlicedRows::whole_slices(n_places()));
  is_at_free_cell.resize(first_ghost_);
  scratch_.assign(most_threads(), Vector(n_places()));
  for (const int row : matrix.partition.shared())
    if (!is_eliminated(row)) shared_rows_.push_back(row);
}

CompressedRows CondensedMatrix::complement_pattern(const std::vector<char>& leaves) const {
  return compress_rows(
      matrix_.n_rows(), [&, last_row_with = std::vector<int>(matrix_.n_columns(), -1)](
                            int row, std::vector<int>& entries) mutable {
        if (leaves[row] != 0) return;
        const auto add = [&](int column) {
          if (column != row && std::exchange(last_row_with[column], row) != row)
            entries.push_back(column);
        };
        for (int k = matrix_.row_start[row]; k < matrix_.row_start[row + 1]; ++k) {
          const int column = matrix_.columns[k];
          if (leaves[column] == 0) {
            add(column);
            continue;
          }
          for (int l = matrix_.row_start[column]; l < matrix_.row_start[column + 1]; ++l)
            if (matrix_.columns[l] != column) add(matrix_.columns[l]);
        }
      });
}

void CondensedMatrix::place_unknowns(const std::vector<char>& leaves,
                                     const CompressedRows& pattern) {
  const int n = matrix_.n_rows();
  const std::vector<int> colour_of = greedy_colours(pattern);
  colours.resize(n == 0 ? 0 : *std::max_element(colour_of.begin(), colour_of.end()) + 1);
  // The rows of a colour go by the length of their lower part, so that slices need no filling. The
  // eliminated ones are the first group.
  constexpr int n_lengths = 7;
  std::vector<int> groups(n);
  std::vector<int> next(1 + n_lengths * colours.size());
  for (int row = 0; row < n; ++row) {
    int n_lower = 0;
    for (int k = pattern.start[row]; k < pattern.start[row + 1]; ++k)
      n_lower += pattern.entries[k] < n && colour_of[pattern.entries[k]] < colour_of[row] ? 1 : 0;
    if (leaves[row] == 0)
      groups[row] = 1 + n_lengths * colour_of[row] + std::min(n_lower, n_lengths - 1);
    ++next[groups[row]];
  }
  int end = SlicedRows::slice;
  for (std::size_t group = 0; group < next.size(); ++group) {
    const int first = end;
    end += SlicedRows::whole_slices(std::exchange(next[group], first));
    for (int place = first; place < end; place += SlicedRows::slice) {
      (group == 0 ? eliminated : kept).push_back(place);
      if (group > 0) colours[(group - 1) / n_lengths].push_back(place);
    }
    if (group == 0) first_kept_ = end;
  }
  first_ghost_ = end;
  places_.resize(matrix_.n_columns());
  for (int unknown = 0; unknown < matrix_.n_columns(); ++unknown)
    places_[unknown] = unknown < n ? next[groups[unknown]]++ : first_ghost_ + unknown - n;
}

void CondensedMatrix::lay_out_rows(const CompressedRows& pattern) {
  const std::array parts = {&across, &lower, &upper, &outer};
  const auto for_each_coupling = [&](const auto& action) {
#pragma omp parallel for
    for (int row = 0; row < matrix_.n_rows(); ++row) {
      const int place = places_[row];
      for (int k = matrix_.row_start[row]; k < matrix_.row_start[row + 1]; ++k)
        if (is_eliminated(row) != is_eliminated(matrix_.columns[k]))
          action(0, place, places_[matrix_.columns[k]]);
      for (int k = pattern.start[row]; k < pattern.start[row + 1]; ++k) {
        const int other = places_[pattern.entries[k]];
        action(other < place ? 1 : other < first_ghost_ ? 2 : 3, place, other);
      }
    }
  };
  std::array<std::vector<int>, parts.size()> lengths;
  lengths.fill(std::vector<int>(first_ghost_));
  for_each_coupling([&](int part, int place, int /*other*/) { ++lengths[part][place]; });
  for (std::size_t part = 0; part < parts.size(); ++part) *parts[part] = SlicedRows(lengths[part]);
  for_each_coupling([&](int part, int place, int other) {
    parts[part]->columns[parts[part]->first_entry(place) +
                         std::size_t{SlicedRows::slice} * --lengths[part][place]] = other;
  });
}

void CondensedMatrix::condense_row(int row, Vector& sums) {
  const int place = places_[row];
  const int* const columns = matrix_.columns.data();
  const double* const values = matrix_.values.data();
  double freedom = 0;
  for (int k = matrix_.row_start[row]; k < matrix_.row_start[row + 1]; ++k) {
    const int column = columns[k];
    sums[places_[column]] += values[k];
    if (column == row || !is_eliminated(column)) continue;
    const double factor = values[k] * pivots_[column];
    freedom += std::abs(factor);
    for (int l = matrix_.row_start[column]; l < matrix_.row_start[column + 1]; ++l)
      sums[places_[columns[l]]] -= columns[l] == column ? 0 : factor * values[l];
  }
  double sum = 0;
  double of_ghosts = 0;
  const auto take = [&](SlicedRows& rows) {
    for_each_entry(rows, place, [&](std::size_t k) {
      const double value = std::exchange(sums[rows.columns[k]], 0);
      rows.values[k] = static_cast<float>(value);
      sum += &rows == &across ? 0 : value;
      of_ghosts += &rows == &outer ? std::abs(value) / 2 : 0;
    });
  };
  for (SlicedRows* rows : {&across, &lower, &upper, &outer}) take(*rows);
  const double diagonal = std::exchange(sums[place], 0);
  inverse_diagonal[place] = static_cast<float>(1 / (diagonal + of_ghosts));
  constexpr double holding = 1e-6;
  is_at_free_cell[place] =
      static_cast<char>(freedom + (is_in_cell_[row] != 0 ? std::abs(sum) / diagonal : 0) > holding);
  stiffening[place] = static_cast<float>(of_ghosts);
  row_sums[place] = is_eliminated(row) ? 0 : static_cast<float>(sum + diagonal);
}

void CondensedMatrix::follow_changes() {
  std::vector<char> is_due = matrix_.changed;
  for_each_flagged(matrix_.changed.data(), matrix_.n_rows(), [&](int row) {
    for (int k = matrix_.row_start[row]; is_eliminated(row) && k < matrix_.row_start[row + 1];
         ++k) {
      is_due[matrix_.columns[k]] = 1;
      if (matrix_.columns[k] == row) pivots_[row] = 1 / matrix_.values[k];
    }
  });
  for_each_part(matrix_.n_rows(), most_threads(), [&](int part, int first, int last) {
    for_each_flagged(is_due.data() + first, last - first,
                     [&](int i) { condense_row(first + i, scratch_[part]); });
  });
}

void CondensedMatrix::update_ghosts(Floats& values) {
  for (const int row : shared_rows_) exchanged_[row] = values[places_[row]];
  matrix_.partition.update_ghosts(exchanged_);
  std::copy(exchanged_.begin() + matrix_.n_rows(), exchanged_.end(), values.begin() + first_ghost_);
}

}  // namespace fissura
