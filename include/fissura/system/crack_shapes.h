// The sharp cracks that a cloud of points stands for: each one's length or area, and its tips. The
// points may come from broken cells, from the faces of slits, or from a case's initial cracks.
#pragma once

#include <vector>

#include "fissura/base/point.h"

namespace fissura {

struct CrackPoint {
  Point position;
  double reach;  ///< how much further the crack goes, if this is its last point
};

/// A face of the body's surface, at which a crack ends with no tip.
struct Wall {
  Point centre;
  Point normal;  ///< outward
  double radius;
};

/// In 3D, a point of a front.
struct CrackTip {
  Point position;
  Point ahead;
  Point normal;  ///< of the crack. In 2D it is to the left of `ahead`

  Point axis() const { return cross(ahead, normal); }
};

struct CrackShape {
  double size = 0;           ///< the length in 2D, and the area in 3D
  std::vector<Point> sites;  ///< on it, about a spacing apart
  std::vector<CrackTip> tips;
};

/// The points of one crack have to be closer than `spacing`, and in a band no thicker than about
/// that. Cracks that come within 2.5 spacings of each other count as one.
std::vector<CrackShape> find_crack_shapes(std::vector<CrackPoint> points,
                                          const std::vector<Wall>& walls, int dim, double spacing);

}  // namespace fissura
