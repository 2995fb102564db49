#include "fissura/mesh/partial_faces.h"

#include <algorithm>

namespace fissura {
namespace {

/// Integrates over the covered part of a face, by halving the pieces that the rim runs through.
class Coverage {
 public:
  Coverage(const Expression& where, const Corners& face)
      : where_(where), face_(face), is_line_(face.count == 2), rule(face.count) {
    const int n = is_line_ ? 64 : 8;
    const int n_halvings = is_line_ ? 24 : 5;
    const int n_rows = is_line_ ? 1 : n;
    std::vector<char> is_held;
    for (int j = 0; j <= (is_line_ ? 0 : n); ++j)
      for (int i = 0; i <= n; ++i)
        is_held.push_back(static_cast<char>(holds(1.0 * i / n, 1.0 * j / n)));
    if (std::count(is_held.begin(), is_held.end(), 1) == 0) return;
    for (int j = 0; j < n_rows; ++j)
      for (int i = 0; i < n; ++i) visit(1.0 * i / n, 1.0 * j / n, 1.0 / n, n_halvings);
    for (int v = 0; v < face.count; ++v) {
      FacePoint& point = rule[v];
      point.position = point.weight > 0 ? 1 / point.weight * point.position : face.points[v];
      point.shape_values[v] = 1;
      area += point.weight;
    }
  }

 private:
  /// A triangle is a square with one side collapsed.
  std::array<double, 4> shape_values(double s, double r) const {
    if (is_line_) return {1 - s, s};
    if (face_.count == 3) return {(1 - s) * (1 - r), s * (1 - r), r};
    return {(1 - s) * (1 - r), s * (1 - r), (1 - s) * r, s * r};
  }
  Point position(double s, double r) const {
    const std::array<double, 4> values = shape_values(s, r);
    Point sum = face_.points[0];
    for (int v = 1; v < face_.count; ++v)
      sum = sum + values[v] * (face_.points[v] - face_.points[0]);
    return sum;
  }
  bool holds(double s, double r) const { return where_(position(s, r), 0) != 0; }

  void visit(double s, double r, double size, int n_halvings) {
    const int n_corners = is_line_ ? 2 : 4;
    const double half = size / 2;
    int n_held = 0;
    for (int k = 0; k < n_corners; ++k)
      n_held += holds(s + size * (k & 1), r + size * (k >> 1)) ? 1 : 0;
    if (n_held == 0) return;
    if (n_held < n_corners && n_halvings > 0) {
      for (int k = 0; k < n_corners; ++k)
        visit(s + half * (k & 1), r + half * (k >> 1), half, n_halvings - 1);
      return;
    }
    const Point along = position(s + size, r + half) - position(s, r + half);
    const Point across =
        is_line_ ? Point(0, 0, 1) : position(s + half, r + size) - position(s + half, r);
    const std::array<double, 4> values = shape_values(s + half, r + half);
    for (int v = 0; v < face_.count; ++v) {
      const double weight = values[v] * norm(cross(along, across)) * n_held / n_corners;
      rule[v].weight += weight;
      rule[v].position = rule[v].position + weight * position(s + half, r + half);
    }
  }

  const Expression& where_;
  const Corners& face_;
  bool is_line_;

 public:
  std::vector<FacePoint> rule;
  double area = 0;
};

}  // namespace

std::vector<PartialFace> partial_faces(const Expression& where, const Mesh& mesh,
                                       const std::function<bool(int cell)>& is_wanted) {
  const auto& corners = traits(mesh.shape).faces;
  std::vector<std::uint8_t> whole_faces(mesh.cells.n_local());
  std::vector<Point> normals(mesh.nodes.n_local());  // of the whole faces at each node
  for (const CellFace& side : select_by_position(where, mesh).faces) {
    whole_faces[side.cell] |= 1 << side.face;
    for (const int v : corners[side.face])
      normals[mesh.node(side.cell, v)] =
          normals[mesh.node(side.cell, v)] + mesh.outward_normal(side);
  }
  mesh.nodes.update_ghosts(normals);

  constexpr double sliver = 0.02;  // of a face: more would drop real loads, and less keep rounding
  std::vector<PartialFace> parts;
  const auto try_face = [&](CellFace side) {
    bool is_in_line = false;
    bool is_around_corner = false;
    for (const int v : corners[side.face])
      if (const Point& normal = normals[mesh.node(side.cell, v)]; norm(normal) > 0)
        (dot(unit(normal), mesh.outward_normal(side)) > 0.5 ? is_in_line : is_around_corner) = true;
    const Corners face = mesh.corners(side.cell).face(mesh.shape, side.face);
    if (is_around_corner && !is_in_line && where(face.mean(), 0) == 0) return;
    Coverage coverage(where, face);
    if (coverage.area == 0) return;
    const bool has_node = std::any_of(
        corners[side.face].begin(), corners[side.face].end(),
        [&](int v) { return where(mesh.positions[mesh.vertex(side.cell, v)], 0) != 0; });
    if (coverage.area > (has_node ? sliver * FaceGeometry(face).area : 0))
      parts.push_back({side, std::move(coverage.rule)});
  };
  mpi::collectively([&] {
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
      for (int face = 0; face < mesh.faces_per_cell(); ++face)
        if (mesh.is_boundary({cell, face}) && !contains(whole_faces[cell], face) &&
            (!is_wanted || is_wanted(cell)))
          try_face({cell, face});
  });
  return parts;
}

}  // namespace fissura
