// Finds the places where a crack is likely to start, so that the mesh can be refined there before
// solving.
#pragma once

#include "fissura/mesh_files/whole_mesh.h"

namespace fissura {

/// A re-entrant edge of the body, or in 2D a corner, given twice: the tip of a notch or a slit,
/// where the stress is singular.
using Notch = std::array<Point, 2>;

std::vector<Notch> find_notches(const WholeMesh& mesh, const MeshFaces& faces);

/// Points on them, at most `spacing` apart.
std::vector<Point> notch_points(const std::vector<Notch>& notches, double spacing);

}  // namespace fissura
