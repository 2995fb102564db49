#include "fissura/geometry/face_crossing.h"

namespace fissura {

FaceCrossing::FaceCrossing(const Corners& face, const Point& from, const Point& direction) {
  // The face is p0 + s along + r across + s r twist. A line is the foot of an upright strip.
  const auto& p = face.points;
  const Point along = p[1] - p[0];
  const Point across = face.count == 2 ? Point(0, 0, 1) : p[2] - p[0];
  const Point twist = face.count == 4 ? p[3] - p[2] - along : Point();
  double s = 0.5;
  double r = 0.5;
  for (int newton_step = 0; newton_step < (face.count == 4 ? 4 : 1); ++newton_step) {
    const Point miss = from - p[0] - s * along - r * across - s * r * twist;
    const Point by_s = along + r * twist;
    const Point by_r = across + s * twist;
    const double determinant = dot(cross(by_s, by_r), direction);
    s += dot(cross(miss, by_r), direction) / determinant;
    r += dot(cross(by_s, miss), direction) / determinant;
    distance = -dot(cross(by_s, by_r), miss) / determinant;
  }
  if (face.count == 4)
    shape_values = {(1 - s) * (1 - r), s * (1 - r), (1 - s) * r, s * r};
  else
    shape_values =
        face.count == 3 ? std::array{1 - s - r, s, r, 0.0} : std::array{1 - s, s, 0.0, 0.0};
}

}  // namespace fissura
