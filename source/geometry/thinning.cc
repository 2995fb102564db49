#include "fissura/geometry/thinning.h"

#include <algorithm>
#include <map>

namespace fissura {

std::vector<Point> thinned(const std::vector<Point>& points, double spacing) {
  std::map<std::array<double, 3>, std::pair<Point, int>> boxes;
  for (const Point& point : points) {
    std::array<double, 3> box;
    // The offset keeps the cells' centres of a regular grid off the boxes' sides.
    for (int d = 0; d < 3; ++d) box[d] = std::floor(point[d] / spacing + 1 / pi);
    auto& [sum, count] = boxes[box];
    sum = sum + point;
    ++count;
  }
  std::vector<Point> means;
  means.reserve(boxes.size());
  for (const auto& [box, total] : boxes) means.push_back(1.0 / total.second * total.first);
  return means;
}

Vicinity::Vicinity(std::vector<Point> points, double spacing)
    : points_(std::move(points)),
      thinned_(thinned(points_, spacing)),
      diagonal_(std::sqrt(3.0) * spacing) {
  for (const Point& point : points_)
    for (int d = 0; d < 3; ++d) {
      lowest_[d] = std::min(lowest_[d], point[d]);
      highest_[d] = std::max(highest_[d], point[d]);
    }
}

bool Vicinity::reaches(const Point& place, double radius) const {
  for (int d = 0; d < 3; ++d)
    if (place[d] < lowest_[d] - radius || place[d] > highest_[d] + radius) return false;
  const auto any_within = [&](const std::vector<Point>& points, double distance) {
    return std::any_of(points.begin(), points.end(), [&](const Point& point) {
      return dot(point - place, point - place) < distance * distance;
    });
  };
  // A mean that is near enough has a point that is.
  return any_within(thinned_, radius + diagonal_) &&
         (any_within(thinned_, std::max(0.0, radius - diagonal_)) || any_within(points_, radius));
}

}  // namespace fissura
