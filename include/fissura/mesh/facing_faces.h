// Finds boundary faces that lie opposite each other: the lips of a slit, which must not cross, and
// pieces that touch but are not joined.
#pragma once

#include <optional>

#include "fissura/mesh_files/whole_mesh.h"

namespace fissura {

/// A boundary face that has another one opposite, across a narrow gap.
struct FacingFace {
  int cell;
  int face;
  double gap;
};

struct Gaps {
  /// The sides of slits and of narrow notches. A face may stand here several times.
  std::vector<FacingFace> faces;
  /// A place where two pieces of the mesh touch that no face joins.
  std::optional<Point> unjoined;
};

Gaps find_gaps(const WholeMesh& mesh, const MeshFaces& mesh_faces);

}  // namespace fissura
