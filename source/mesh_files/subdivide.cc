#include <algorithm>

#include "fissura/mesh_files/file_mesh.h"

namespace fissura {
namespace {

/// The children of a simplex. Its corners come first, then the midpoints of its edges.
/// A tetrahedron follows Bey's rule, which keeps the children from degenerating.
const std::vector<std::vector<int>>& children_of(Shape shape) {
  static const std::map<Shape, std::vector<std::vector<int>>> table = {
      {Shape::point, {{0}}},
      {Shape::line, {{0, 2}, {2, 1}}},
      {Shape::triangle, {{0, 3, 5}, {3, 1, 4}, {5, 4, 2}, {3, 4, 5}}},
      {Shape::tetrahedron,
       {{0, 4, 6, 7},
        {4, 1, 5, 8},
        {6, 5, 2, 9},
        {7, 8, 9, 3},
        {4, 6, 7, 8},
        {4, 6, 5, 8},
        {6, 7, 8, 9},
        {6, 5, 8, 9}}}};
  return table.at(shape);
}

}  // namespace

void subdivide_simplices(std::vector<Point>& nodes,
                         const std::vector<std::vector<Element>*>& lists) {
  std::map<std::pair<int, int>, int> midpoints;
  for (std::vector<Element>* list : lists) {
    std::vector<Element> children;
    for (const Element& parent : *list) {
      std::vector<int> points(parent.corners.begin(), parent.corners.begin() + parent.n_corners());
      for (const auto& [a, b] : traits(parent.shape).edges) {
        const auto [entry, is_new] = midpoints.try_emplace(std::minmax(points[a], points[b]),
                                                           static_cast<int>(nodes.size()));
        if (is_new) nodes.push_back(0.5 * (nodes[points[a]] + nodes[points[b]]));
        points.push_back(entry->second);
      }
      for (const std::vector<int>& corners : children_of(parent.shape)) {
        Element& child = children.emplace_back(parent);
        for (std::size_t v = 0; v < corners.size(); ++v) child.corners[v] = points[corners[v]];
      }
    }
    *list = std::move(children);
  }
}

}  // namespace fissura
