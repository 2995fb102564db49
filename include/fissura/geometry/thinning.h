// Fewer points that still cover the same places.
#pragma once

#include <vector>

#include "fissura/base/point.h"

namespace fissura {

/// The mean of those in each box of a lattice.
std::vector<Point> thinned(const std::vector<Point>& points, double spacing);

/// The surroundings of many points that lie close together. They are as symmetric as the points.
class Vicinity {
 public:
  /// `spacing` only affects the speed.
  Vicinity(std::vector<Point> points, double spacing);

  /// Whether any of the points is within `radius` of `place`.
  bool reaches(const Point& place, double radius) const;

 private:
  std::vector<Point> points_;
  std::vector<Point> thinned_;
  double diagonal_;  ///< of a box, at most
  Point lowest_{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Point highest_{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
};

}  // namespace fissura
