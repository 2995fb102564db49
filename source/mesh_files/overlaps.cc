#include "fissura/mesh_files/overlaps.h"

#include <boost/pending/disjoint_sets.hpp>

#include "fissura/geometry/box_tree.h"

namespace fissura {
namespace {

bool is_inside(const Point& point, Shape shape, const Corners& corners) {
  for (int face = 0; face < static_cast<int>(traits(shape).faces.size()); ++face)
    if (const FaceGeometry side(corners.face(shape, face));
        dot(point - side.centre, side.normal) / dot(corners.mean() - side.centre, side.normal) <
        -1e-9)
      return false;
  return true;
}

}  // namespace

std::optional<Point> find_overlap(const WholeMesh& mesh, const MeshFaces& faces) {
  boost::disjoint_sets_with_storage<> pieces(mesh.n_cells());
  for (const auto& [a, b] : faces.neighbours) pieces.union_set(a, b);
  bool is_whole = true;
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    is_whole &= pieces.find_set(cell) == pieces.find_set(0);
  if (is_whole) return {};

  // A piece that enters another has some of its surface in there. The points lie a little below
  // it, since the chords of two meshes of one curve cross.
  std::vector<BoundingBox> points;
  for (const auto& [cell, face] : faces.boundary) {
    const Corners corners = mesh.corners(cell);
    points.emplace_back(0.6 * corners.face(mesh.shape, face).mean() + 0.4 * corners.mean(), 0);
  }
  const BoxTree tree(points);
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (const int i : tree.meeting({mesh.corners(cell), 0}))
      if (pieces.find_set(cell) != pieces.find_set(faces.boundary[i].first) &&
          is_inside(points[i].low, mesh.shape, mesh.corners(cell)))
        return points[i].low;
  return {};
}

std::optional<Point> find_hanging_vertex(const WholeMesh& mesh, const MeshFaces& faces) {
  const ShapeTraits& shape = traits(mesh.shape);
  if (shape.is_simplex()) return {};
  std::map<int, std::set<int>> neighbours;  // along the edges of outer faces
  for (const auto& [cell, face] : faces.boundary)
    for (const auto& [a, b] : shape.edges)
      if (const auto& corners = shape.faces[face];
          std::count(corners.begin(), corners.end(), a) +
              std::count(corners.begin(), corners.end(), b) ==
          2) {
        neighbours[mesh.cells[cell][a]].insert(mesh.cells[cell][b]);
        neighbours[mesh.cells[cell][b]].insert(mesh.cells[cell][a]);
      }
  for (const auto& [middle, around] : neighbours)
    for (const int a : around)
      for (const int b : around)
        if (const Point& from = mesh.vertices[a], &to = mesh.vertices[b];
            a < b && norm(2 * mesh.vertices[middle] - from - to) < 0.1 * norm(to - from) &&
            neighbours.at(a).count(b) != 0)
          return mesh.vertices[middle];
  return {};
}

}  // namespace fissura
