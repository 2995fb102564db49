// The motions that cost no energy, u = a + w x r. Multigrid has to represent them on every level.
#pragma once

#include <algorithm>
#include <vector>

#include "fissura/base/point.h"
#include "fissura/linear/small_matrix.h"

namespace fissura {

/// 1 for a scalar field, 3 in 2D and 6 in 3D.
constexpr int n_rigid_body_modes(int block) { return block * (block + 1) / 2; }

/// The displacement at `x` in each mode: first the translations, then rotations about z, y and x.
template <int block>
SmallMatrix<block, n_rigid_body_modes(block)> rigid_body_modes(const Point& x) {
  if constexpr (block == 1)
    return {{{1}}};
  else if constexpr (block == 2)
    return {{{1, 0, -x[1]}, {0, 1, x[0]}}};
  else
    return {{{1, 0, 0, -x[1], x[2], 0}, {0, 1, 0, x[0], 0, -x[2]}, {0, 0, 1, 0, -x[0], x[1]}}};
}

/// The modes about some origin, as combinations of those about the point `x` away from it.
template <int n_modes>
SmallMatrix<n_modes, n_modes> shifted_modes(const Point& x) {
  constexpr int block = n_modes == 6 ? 3 : n_modes == 3 ? 2 : 1;
  SmallMatrix<n_modes, n_modes> shift{};
  for (int m = block; m < n_modes; ++m) shift[m][m] = 1;
  const auto translations = rigid_body_modes<block>(x);
  std::copy(translations.begin(), translations.end(), shift.begin());
  return shift;
}

/// The rigid-body modes in the unknowns of some level's local entities.
template <int block, int n_modes>
struct LevelModes {
  SmallMatrix<block, n_modes> about(const Point& origin, int entity) const {
    if constexpr (block == n_modes)
      if (about_positions != nullptr)
        return product((*about_positions)[entity],
                       shifted_modes<n_modes>(positions[entity] - origin));
    if constexpr (n_modes == n_rigid_body_modes(block))
      return rigid_body_modes<block>(positions[entity] - origin);
    return {};
  }

  const std::vector<Point>& positions;
  /// Each aggregate's, about its own position. Nodes and cells need none.
  const std::vector<SmallMatrix<n_modes, n_modes>>* about_positions = nullptr;
};

}  // namespace fissura
