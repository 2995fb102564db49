// Where a straight line meets a face.
#pragma once

#include <algorithm>

#include "fissura/geometry/shape.h"

namespace fissura {

struct FaceCrossing {
  /// The face is carried on beyond its edges. A line along it gives no finite numbers.
  FaceCrossing(const Corners& face, const Point& from, const Point& direction);

  bool is_inside() const {
    return std::all_of(shape_values.begin(), shape_values.end(),
                       [](double value) { return value > -1e-9; });
  }

  std::array<double, 4> shape_values{};  ///< of its corners
  double distance = 0;                   ///< in lengths of `direction`
};

}  // namespace fissura
