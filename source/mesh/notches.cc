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

struct Wedge {
  double angle = 0;
  Point chords;        ///< the same as the next, on the straight cells
  Point flanks;        ///< the sum of their directions
  double lengths = 0;  ///< of both, to their centres
  int cell = 0;
};

Point bent(const WholeMesh& mesh, int cell, const Point& straight) {
  const int index = mesh.bent_cells.empty() ? -1 : mesh.bent_cell_of[cell];
  return index < 0 ? straight : mesh.bent_cells[index].bend(straight);
}

void find_widths(std::vector<Notch>& notches) {
  constexpr std::size_t most = 10000;  // more are the steps of a rough surface
  for (std::size_t i = 0; i < notches.size() && notches.size() <= most; ++i) {
    const Point middle = 0.5 * (notches[i].from + notches[i].to);
    for (const Notch& other : notches) {
      const double along =
          std::clamp(dot(middle - other.from, other.axis()), 0.0, norm(other.to - other.from));
      const Point gap = other.from + along * other.axis() - middle;
      if (&other != &notches[i] && std::abs(dot(gap, notches[i].axis())) < 0.5 * norm(gap))
        notches[i].width = std::min(notches[i].width, norm(gap));
    }
  }
}

}  // namespace

std::vector<Notch> find_notches(const WholeMesh& mesh, const MeshFaces& faces,
                                double& least_radius) {
  const ShapeTraits& shape = traits(mesh.shape);
  std::map<Ridge, Wedge> wedges;
  for (const auto& side : faces.boundary)
    for_each_ridge(shape, [&](int a, int b, int f, int g) {
      if (f != side.second && g != side.second) return;
      const Corners corners = mesh.corners(side.first);
      const Point axis = a == b ? Point(0, 0, 1) : unit(corners.points[b] - corners.points[a]);
      const Point arm = corners.face(mesh.shape, side.second).mean() - corners.points[a];
      Wedge& wedge = wedges[std::minmax(mesh.cells[side.first][a], mesh.cells[side.first][b])];
      const Point chord = arm - dot(arm, axis) * axis;
      const Point middle = 0.5 * (corners.points[a] + corners.points[b]);
      const Point tangent =
          bent(mesh, side.first,
               middle + 0.01 * (corners.face(mesh.shape, side.second).mean() - middle)) -
          bent(mesh, side.first, middle);
      wedge.chords = wedge.chords + unit(chord);
      wedge.flanks = wedge.flanks + unit(tangent - dot(tangent, axis) * axis);
      wedge.lengths += norm(chord);
      wedge.cell = side.first;
    });

  for_each_ridge(shape, [&](int a, int b, int f, int g) {
    for (int cell = 0; cell < mesh.n_cells(); ++cell) {
      const auto found = wedges.find(std::minmax(mesh.cells[cell][a], mesh.cells[cell][b]));
      if (found == wedges.end()) continue;
      const Corners corners = mesh.corners(cell);
      const Point axis = a == b ? Point(0, 0, 1) : corners.points[b] - corners.points[a];
      const auto across = [&](int face) {
        return unit(cross(axis, corners.face(mesh.shape, face).mean() - corners.points[a]));
      };
      found->second.angle += std::acos(std::clamp(dot(across(f), across(g)), -1.0, 1.0));
    }
  });

  // Above this the body wraps around the ridge. A hole drawn with nine or more sides stays below.
  constexpr double re_entrant = 224 * pi / 180;
  std::vector<Notch> notches;
  std::vector<int> cells;
  for (const auto& [ridge, wedge] : wedges) {
    // The chords of a coarse hole have corners that the hole has not.
    const auto opening = [](const Point& sum) {
      return 2 * std::acos(std::min(1.0, norm(sum) / 2));
    };
    const double angle = wedge.angle + opening(wedge.chords) - opening(wedge.flanks);
    if (wedge.angle > 1.02 * pi && angle < re_entrant)
      least_radius = std::min(least_radius, wedge.lengths / (wedge.angle - pi));
    if (wedge.angle < re_entrant || angle < re_entrant || !(norm(wedge.flanks) > 0.1)) continue;
    notches.push_back({mesh.vertices[ridge.first], mesh.vertices[ridge.second],
                       -1 * unit(wedge.flanks), std::min(angle, 2 * pi), HUGE_VAL});
    cells.push_back(wedge.cell);
  }
  find_widths(notches);

  std::vector<Notch> pieces;
  for (std::size_t i = 0; i < notches.size(); ++i) {
    const Notch& notch = notches[i];
    const auto at = [&](double share) {
      return bent(mesh, cells[i], notch.from + share * (notch.to - notch.from));
    };
    const int n = at(0.5) == notch.from + 0.5 * (notch.to - notch.from) ? 1 : 8;
    for (int k = 0; k < n; ++k)
      pieces.push_back({at(1.0 * k / n), at((k + 1.0) / n), notch.ahead, notch.angle, notch.width});
  }
  return pieces;
}

std::vector<Point> notch_points(const std::vector<Notch>& notches, double spacing) {
  std::vector<Point> points;
  for (const auto& [from, to, ahead, angle, width] : notches) {
    const int n = static_cast<int>(std::min(norm(to - from) / spacing, 1e5)) + 1;
    for (int k = 0; k <= n; ++k) points.push_back(from + (1.0 * k / n) * (to - from));
  }
  return points;
}

}  // namespace fissura
