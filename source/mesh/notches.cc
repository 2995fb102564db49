#include "fissura/mesh/notches.h"

#include <algorithm>

namespace fissura {
namespace {

using Ridge = std::pair<int, int>;  // an edge in 3D; in 2D, one vertex twice

/// Calls `action(a, b, f, g)` for the ridge from vertex a to b at which faces f and g meet.
template <typename Action>
void for_each_ridge(const ShapeTraits& shape, const Action& action) {
  for (std::size_t f = 0; f < shape.faces.size(); ++f)
    for (std::size_t g = 0; g < f; ++g) {
      const VertexSet shared =
          shape.face_set(static_cast<int>(f)) & shape.face_set(static_cast<int>(g));
      std::vector<int> ends;
      for (int v = 0; v < shape.n_vertices; ++v)
        if (contains(shared, v)) ends.push_back(v);
      if (!ends.empty())
        action(ends.front(), ends.back(), static_cast<int>(f), static_cast<int>(g));
    }
}

}  // namespace

std::vector<Notch> find_notches(const WholeMesh& mesh, const MeshFaces& faces) {
  const ShapeTraits& shape = traits(mesh.shape);
  std::map<Ridge, double> angles;
  for (const auto& side : faces.boundary)
    for_each_ridge(shape, [&](int a, int b, int f, int g) {
      if (f == side.second || g == side.second)
        angles[std::minmax(mesh.cells[side.first][a], mesh.cells[side.first][b])] = 0;
    });
  for_each_ridge(shape, [&](int a, int b, int f, int g) {
    for (int cell = 0; cell < mesh.n_cells(); ++cell) {
      const auto found = angles.find(std::minmax(mesh.cells[cell][a], mesh.cells[cell][b]));
      if (found == angles.end()) continue;
      const Corners corners = mesh.corners(cell);
      const Point axis = a == b ? Point(0, 0, 1) : corners.points[b] - corners.points[a];
      const auto across = [&](int face) {
        return unit(cross(axis, corners.face(mesh.shape, face).mean() - corners.points[a]));
      };
      found->second += std::acos(std::clamp(dot(across(f), across(g)), -1.0, 1.0));
    }
  });

  // Above this the body wraps around the ridge. A hole drawn with nine or more sides stays below.
  constexpr double re_entrant = 224 * pi / 180;
  std::vector<Notch> notches;
  for (const auto& [ridge, angle] : angles)
    if (angle >= re_entrant)
      notches.push_back({mesh.vertices[ridge.first], mesh.vertices[ridge.second]});
  return notches;
}

std::vector<Point> notch_points(const std::vector<Notch>& notches, double spacing) {
  std::vector<Point> points;
  for (const auto& [from, to] : notches) {
    const int n = static_cast<int>(std::min(norm(to - from) / spacing, 1e5)) + 1;
    for (int k = 0; k <= n; ++k) points.push_back(from + (1.0 * k / n) * (to - from));
  }
  return points;
}

}  // namespace fissura
