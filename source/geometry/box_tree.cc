#include "fissura/geometry/box_tree.h"

// Boost.Geometry 1.74 includes headers that Boost itself has deprecated.
#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry/algorithms/intersects.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

namespace fissura {
namespace {

namespace geometry = boost::geometry;
using Box = geometry::model::box<geometry::model::point<double, 3, geometry::cs::cartesian>>;
using NumberedBox = std::pair<Box, int>;

Box converted(const BoundingBox& box) {
  return {{box.low[0], box.low[1], box.low[2]}, {box.high[0], box.high[1], box.high[2]}};
}

}  // namespace

BoundingBox::BoundingBox(const Corners& corners, double margin)
    : low(corners.points[0]), high(low) {
  for (int v = 0; v < corners.count; ++v)
    for (int d = 0; d < 3; ++d) {
      low[d] = std::min(low[d], corners.points[v][d] - margin);
      high[d] = std::max(high[d], corners.points[v][d] + margin);
    }
}

struct BoxTree::Index {
  geometry::index::rtree<NumberedBox, geometry::index::quadratic<16>> tree;
};

BoxTree::BoxTree(const std::vector<BoundingBox>& boxes) {
  std::vector<NumberedBox> numbered;
  numbered.reserve(boxes.size());
  for (const BoundingBox& box : boxes) numbered.emplace_back(converted(box), numbered.size());
  index_ = std::make_unique<Index>(Index{{numbered.begin(), numbered.end()}});
}

BoxTree::~BoxTree() = default;

void BoxTree::insert(const BoundingBox& box, int number) {
  index_->tree.insert({converted(box), number});
}

std::vector<int> BoxTree::meeting(const BoundingBox& box) const {
  std::vector<NumberedBox> found;
  index_->tree.query(geometry::index::intersects(converted(box)), std::back_inserter(found));
  std::vector<int> numbers(found.size());
  for (std::size_t i = 0; i < found.size(); ++i) numbers[i] = found[i].second;
  std::sort(numbers.begin(), numbers.end());
  return numbers;
}

}  // namespace fissura
