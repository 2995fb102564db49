// Finds the places where a crack is likely to start, so that the mesh can be refined there before
// solving.
#pragma once

#include "fissura/mesh_files/whole_mesh.h"

namespace fissura {

/// A re-entrant edge of the body, or in 2D a corner, whose two ends are then the same: the tip of a
/// notch or a slit, where the stress is singular. A curved edge comes in pieces.
struct Notch {
  Point from;
  Point to;
  Point ahead;   ///< into the material, at equal angles to both flanks
  double angle;  ///< of the material around it: 2 pi at a slit
  double width;  ///< the distance from the next notch beside it, as in a saw cut; may be infinite

  Point axis() const { return from == to ? Point(0, 0, 1) : unit(to - from); }
  /// Whether it may act as a crack's tip, by itself or with the notch beside it.
  bool is_narrow(double length_scale) const {
    return angle > 1.75 * pi || width < 1.5 * length_scale;
  }
};

/// It lowers `least_radius` to that of the tightest hole or fillet, about.
std::vector<Notch> find_notches(const WholeMesh& mesh, const MeshFaces& faces,
                                double& least_radius);

/// Points on them, at most `spacing` apart.
std::vector<Point> notch_points(const std::vector<Notch>& notches, double spacing);

}  // namespace fissura
