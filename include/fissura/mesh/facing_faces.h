// Finds boundary faces that lie opposite each other: the lips of a slit, which must not cross, and
// pieces that touch but are not joined.
#pragma once

#include <optional>

#include "fissura/mesh_files/whole_mesh.h"

namespace fissura {

/// The centre of a boundary face, and the point opposite on another one across a narrow gap.
struct FacingFaces {
  /// A point as a mean of a cell's vertices.
  struct Side {
    int cell;
    std::array<double, 8> weights;
  };

  std::array<Side, 2> sides;
  Point position;
  Point normal;  ///< from the first side to the second
  double gap;
};

struct Gaps {
  /// The sides of slits and of narrow notches. Of very many, an even sample.
  std::vector<FacingFaces> slits;
  /// A place where two pieces of the mesh touch that no face joins.
  std::optional<Point> unjoined;
};

Gaps find_gaps(const WholeMesh& mesh, const MeshFaces& mesh_faces);

}  // namespace fissura
