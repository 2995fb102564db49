// The motions that cost no energy, u = a + w x r. Multigrid has to represent them on every level.
#pragma once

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

}  // namespace fissura
