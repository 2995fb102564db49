// Pairs each node of a lip with the point opposite. Displacements are small, so the pairs of the
// unloaded body hold throughout. The two lips need not match. Where one has the finer faces, its
// nodes take the whole area, so that a uniform pressure crosses undisturbed.
#pragma once

#include "fissura/mesh/mesh.h"

namespace fissura {

/// Collective. Sets the mesh's pairs, and adds their nodes to its ghosts.
void pair_lips(Mesh& mesh);

/// That of a nodal field with the mesh's number of components.
inline Point jump_of(const Vector& field, const NodePair& pair, int dim) {
  Point jump;
  for (int k = 0; k < pair.n_nodes; ++k)
    for (int d = 0; d < dim; ++d) jump[d] += pair.weights[k] * field[dim * pair.nodes[k] + d];
  return jump;
}

}  // namespace fissura
