// The dense arithmetic of one front, with m rows of which the first k are pivots. Most fronts are
// so small that calling the BLAS would cost more than their arithmetic.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <vector>

namespace fissura::dense {

/// Matrices are cut into strips of eight rows, and a pack is one column of a strip.
inline constexpr int pack_size = 8;
template <typename Real>
struct alignas(sizeof(Real) * pack_size) PackOf : std::array<Real, pack_size> {};
/// Of a panel.
using Pack = PackOf<float>;

inline int n_packs(int rows) { return (rows + pack_size - 1) / pack_size; }
inline int padded(int rows) { return n_packs(rows) * pack_size; }

/// A front is a lower triangle, filled up with zeros to whole strips. Each strip ends with its
/// square on the diagonal, whose upper half means nothing. These are the packs of the first few.
inline int triangle_size(int n_strips) { return pack_size / 2 * n_strips * (n_strips + 1); }
/// Where an entry stands among its numbers.
inline int place_in_front(int row, int column) {
  return pack_size * (triangle_size(row / pack_size) + column) + row % pack_size;
}
/// Of these packs, the factor takes those in the first k columns, and the Schur complement the
/// rest.
inline int factor_size(int n_strips, int k) {
  const int growing = std::min(n_strips, k / pack_size);
  return triangle_size(growing) + (n_strips - growing) * k;
}
inline int complement_size(int n_strips, int k) {
  return triangle_size(n_strips) - factor_size(n_strips, k);
}

/// Those that take as long as the assembly of an entry of a front.
inline constexpr double operations_per_entry = 40;

/// The threads that work on a front together: one, or all of the enclosing parallel region.
struct Team {
  int member = 0;
  int size = 1;
  /// How many of the front's first strips have their part of the factor. It starts from 0.
  std::atomic<int>* n_finished = nullptr;

  void wait() const {
    if (size > 1) {
#pragma omp barrier
    }
  }
};

/// The rows of a front that a member assembles and eliminates. They are whole strips.
struct RowRange {
  RowRange(int m, int k, Team team);
  int first;
  int last;
};

/// Adds a child's Schur complement to some rows of a front. `rows` has where the rows after the
/// child's k pivots go, in runs of `block`. What has no place there goes to the packs from `waste`
/// on, one for each column.
template <typename Real>
void extend_add(const PackOf<Real>* complement, int k, const std::vector<int>& rows, int block,
                RowRange range, PackOf<Real>* front, int waste);

/// Eliminates the pivots of a front, and spoils it. Yields the panels (see substitution.h) and the
/// Schur complement. Some member gets false if a pivot is not positive. Each may start once it has
/// assembled its own rows.
template <typename Real>
bool eliminate(int m, int k, PackOf<Real>* front, Team team, RowRange range, Pack* panel,
               PackOf<Real>* complement);

}  // namespace fissura::dense
