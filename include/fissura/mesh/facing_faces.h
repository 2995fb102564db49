#pragma once

#include <optional>

#include "fissura/mesh/coarse_mesh.h"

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
  /// The sides of slits and of narrow notches.
  std::vector<FacingFaces> slits;
  /// A place where two pieces of the mesh touch that no face joins.
  std::optional<Point> unjoined;
};

/// Collective: rank 0 searches for all.
Gaps find_gaps(const CoarseMesh& mesh);

}  // namespace fissura
