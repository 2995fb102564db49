// A boundary that is given by position may end inside a face. This finds such faces, so that loads
// cover the right area and the mesh is refined there.
#pragma once

#include <functional>

#include "fissura/mesh/selection.h"

namespace fissura {

/// The part of a boundary face on which a condition holds.
struct PartialFace {
  CellFace side;
  /// A point for each vertex, which integrates a linear load against that vertex's shape function.
  std::vector<FacePoint> rule;
};

/// Collective. The faces of the local cells that a condition covers in part. It leaves out what a
/// condition only catches because it allows for rounding, as y > 0.999 does: slivers beside a node,
/// and faces around the corner from those that it covers whole. `is_wanted` may narrow the cells.
std::vector<PartialFace> partial_faces(const Expression& where, const Mesh& mesh,
                                       const std::function<bool(int cell)>& is_wanted = {});

}  // namespace fissura
