// The tentative prolongation of smoothed aggregation (Vanek, Mandel and Brezina, 1996): each
// aggregate moves as a rigid body.
#pragma once

#include <algorithm>
#include <cmath>

#include "fissura/base/incidence.h"
#include "fissura/linear/rigid_body_modes.h"
#include "fissura/linear/sparse_matrix.h"

namespace fissura {

/// Which of an entity's unknowns are fixed, so that their rows have only a diagonal.
template <int block>
std::array<bool, block> fixed_unknowns(const SparseMatrix& matrix, int entity) {
  const BlockRow<block> row(matrix, entity);
  std::array<bool, block> is_fixed;
  for (int i = 0; i < block; ++i) {
    int n_entries = 0;
    for (int k = 0; k < row.size && n_entries < 2; ++k)
      for (int j = 0; j < block; ++j) n_entries += static_cast<int>(row(k, i, j) != 0);
    is_fixed[i] = n_entries < 2;
  }
  return is_fixed;
}

/// The rigid-body modes B of an aggregate about a point in it, as B = Q R with orthonormal Q.
template <int block, int modes = n_rigid_body_modes(block)>
struct AggregateModes {
  static constexpr int n_modes = modes;
  static constexpr int n_translations = n_modes == 6 ? 3 : n_modes == 3 ? 2 : 1;
  using Square = SmallMatrix<n_modes, n_modes>;

  AggregateModes() = default;
  AggregateModes(const SparseMatrix& matrix, const std::vector<Point>& positions,
                 Incidence::Range members)
      : AggregateModes(matrix, LevelModes<block, n_modes>{positions}, members) {}
  AggregateModes(const SparseMatrix& matrix, const LevelModes<block, n_modes>& level,
                 Incidence::Range members)
      : origin(level.positions[*members.begin()]) {
    Square gram{};
    for (const int entity : members) {
      const auto motion = level.about(origin, entity);
      const auto is_fixed = fixed_unknowns<block>(matrix, entity);
      for (int i = 0; i < block; ++i)
        for (int m = 0; m < n_modes && !is_fixed[i]; ++m)
          for (int n = m; n < n_modes; ++n) gram[m][n] += motion[i][m] * motion[i][n];
    }
    double inertia = 0;
    for (int m = n_translations; m < n_modes; ++m) inertia += gram[m][m];
    // Cholesky's method. A mode that supports or too few entities make dependent stays zero.
    for (int m = 0; m < n_modes; ++m) {
      std::array<double, n_modes> row = gram[m];
      for (int p = 0; p < m; ++p)
        for (int n = m; n < n_modes; ++n) row[n] -= r[p][m] * r[p][n];
      if (!(row[m] > 1e-10 * (m < n_translations ? gram[m][m] : inertia))) {
        is_complete = false;
        continue;
      }
      for (int n = m; n < n_modes; ++n) r[m][n] = row[n] / std::sqrt(row[m]);
      inverse_r[m][m] = 1 / r[m][m];
      for (int i = 0; i < m; ++i)
        for (int p = i; p < m; ++p) inverse_r[i][m] -= inverse_r[i][p] * r[p][m] / r[m][m];
    }
  }

  /// The coefficients of Q in the modes of the whole body, which turn about its origin.
  Square coarse_modes() const { return product(r, shifted_modes<n_modes>(origin)); }

  Point origin;
  Square r{};
  Square inverse_r{};
  bool is_complete = true;
};

}  // namespace fissura
