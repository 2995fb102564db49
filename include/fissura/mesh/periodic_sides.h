// Pairs the faces and the nodes on the opposite sides of a periodic cell, which is the mesh's
// bounding box. A face with nothing opposite is the wall of a pore. All ranks learn all those
// faces.
#pragma once

#include "fissura/mesh/owned_cells.h"

namespace fissura {

/// Collective. `open` is the mesh of `owned` as it stands. Adds the pairs to the faces of `owned`.
/// Throws an InputError if the sides can never match.
Periodicity join_opposite_sides(const Mesh& open, const CoarseMesh& coarse, OwnedCells& owned);

}  // namespace fissura
