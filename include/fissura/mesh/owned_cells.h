// The step from a forest to a Mesh, which is the same for p4est and for bisection.
#pragma once

#include "fissura/mesh/coarse_mesh.h"
#include "fissura/mesh/mesh.h"

namespace fissura {

/// What one walk over a triangulation's owned cells and their faces yields, in global indices.
/// Cells stand in the order of their index.
struct OwnedCells {
  struct Face {
    GlobalIndex cell;
    int face;
    std::array<GlobalIndex, 4> others;
    int n_others;
  };

  Shape shape = Shape::quadrilateral;
  ReferenceElement reference;
  std::vector<Point> positions;  ///< of the owned nodes
  std::vector<GlobalIndex> vertices;
  std::vector<GlobalIndex> nodes;
  std::vector<CellTopology> topology;
  std::vector<Face> faces;
};

/// Collective. Adds the ghost layer, numbers everything locally, moves the vertices onto the curves
/// of `coarse`, and computes the geometry.
Mesh make_mesh(OwnedCells owned, const CoarseMesh& coarse);

}  // namespace fissura
