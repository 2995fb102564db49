// The integral of div u over each cell, for the loads of a fluid. Where a crack reaches a face that
// is free to move, the integral of u . n over that face is taken off its volume. This *seals* the
// mouth: broken cells would otherwise be blown out of it.
#pragma once

#include "fissura/mesh/mesh.h"

namespace fissura {

/// Both are [local cell][node][direction], for a unit of that displacement.
struct Dilatations {
  Dilatations(const Mesh& mesh, const std::vector<char>& is_fixed);

  Vector plain;
  Vector sealed;  ///< which a rigid motion changes, so that it must drive no damage
};

/// One of those for a cell and a displacement.
inline double dilatation(const Vector& rates, const Mesh& mesh, int cell,
                         const Vector& displacement) {
  double sum = 0;
  std::size_t k = static_cast<std::size_t>(cell) * mesh.nodes_per_cell * mesh.dim;
  for (int a = 0; a < mesh.nodes_per_cell; ++a)
    for (int i = 0; i < mesh.dim; ++i)
      sum += rates[k++] * displacement[mesh.dim * mesh.node(cell, a) + i];
  return sum;
}

}  // namespace fissura
