#include "fissura/geometry/bent_cell.h"

#include <algorithm>

namespace fissura {
namespace {

using Weights = std::array<double, 8>;
using Columns = std::array<Point, 3>;

/// The linear shape functions at a point of the reference cell.
Weights weights_at(Shape shape, const Point& at) {
  const ShapeTraits& kind = traits(shape);
  if (kind.is_simplex()) return {1 - at[0] - at[1] - at[2], at[0], at[1], at[2]};
  Weights weights{};
  for (int v = 0; v < kind.n_vertices; ++v) {
    weights[v] = 1;
    for (int d = 0; d < kind.dim; ++d) weights[v] *= (v >> d & 1) != 0 ? at[d] : 1 - at[d];
  }
  return weights;
}

/// From the first corner, which keeps the digits of a small cell far from the origin.
Point straight_position(const BentCell& cell, const Point& at) {
  const Weights weights = weights_at(cell.shape, at);
  Point sum;
  for (int v = 1; v < cell.corners.count; ++v)
    sum = sum + weights[v] * (cell.corners.points[v] - cell.corners.points[0]);
  return sum;
}

Point offset(const BentCell& cell, const Point& at) {
  const ShapeTraits& kind = traits(cell.shape);
  const Weights w = weights_at(cell.shape, at);
  Point sum;
  for (std::size_t e = 0; e < kind.edges.size(); ++e) {
    const auto [a, b] = kind.edges[e];
    const double span = kind.is_simplex() ? 1 : w[a] + w[b];
    if (std::abs(span) < 1e-12) continue;
    // The bend is s (1 - s) times a parabola in r = 4 s - 2, which is -1, 0 and 1 at its points.
    const double r = 2 * (w[b] - w[a]) / span;
    const Bend& bend = cell.bends[e];
    const Point parabola = 8.0 / 3 * r * (r - 1) * bend[0] + 4 * (1 - r * r) * bend[1] +
                           8.0 / 3 * r * (r + 1) * bend[2];
    sum = sum + w[a] * w[b] / span * parabola;
  }
  return sum;
}

template <typename Map>
Columns jacobian(int dim, const Map& map, const Point& at) {
  constexpr double step = 1e-4;
  Columns columns = {Point(), Point(), Point(0, 0, 1)};
  for (int d = 0; d < dim; ++d) {
    Point shift;
    shift[d] = step;
    columns[d] = 0.5 / step * (map(at + shift) - map(at - shift));
  }
  return columns;
}

double determinant(const Columns& c) { return dot(c[0], cross(c[1], c[2])); }

}  // namespace

void CurvedEdges::set(const Point& from, const Point& to, const Bend& bend) {
  bends_[{from, to}] = bend;
  bends_[{to, from}] = {bend[2], bend[1], bend[0]};
}

const Bend* CurvedEdges::find(const Point& from, const Point& to) const {
  const auto found = bends_.find({from, to});
  return found == bends_.end() ? nullptr : &found->second;
}

BentCell::BentCell(Shape shape, const Corners& corners, const CurvedEdges& edges)
    : shape(shape), corners(corners) {
  const auto& ends = traits(shape).edges;
  for (std::size_t e = 0; e < ends.size(); ++e)
    if (const Bend* const bend = edges.find(corners.points[ends[e][0]], corners.points[ends[e][1]]))
      bends[e] = *bend;
}

bool BentCell::is_straight() const { return bends == std::array<Bend, 12>{}; }

bool BentCell::folds() const {
  const ShapeTraits& kind = traits(shape);
  const auto straight = [&](const Point& at) { return straight_position(*this, at); };
  const auto bent = [&](const Point& at) { return straight(at) + offset(*this, at); };
  constexpr int n = 4;
  for (int i = 0; i <= n; ++i)
    for (int j = 0; j <= n; ++j)
      for (int k = 0; k <= (kind.dim == 3 ? n : 0); ++k) {
        if (kind.is_simplex() && i + j + k > n) continue;
        const Point at = (1.0 / n) * Point(i, j, k);
        if (determinant(jacobian(kind.dim, bent, at)) <
            0.02 * determinant(jacobian(kind.dim, straight, at)))
          return true;
      }
  return false;
}

Point BentCell::bend(const Point& straight) const {
  const auto map = [&](const Point& at) { return straight_position(*this, at); };
  const int dim = traits(shape).dim;
  Point at(0.5, 0.5, dim == 3 ? 0.5 : 0);
  for (int newton_step = 0; newton_step < 20; ++newton_step) {
    const Columns columns = jacobian(dim, map, at);
    const Point misfit = straight - corners.points[0] - map(at);
    Point step;
    for (int d = 0; d < dim; ++d)
      step[d] =
          dot(misfit, cross(columns[(d + 1) % 3], columns[(d + 2) % 3])) / determinant(columns);
    at = at + step;
    if (norm(step) < 1e-9) break;
  }
  const Point shift = offset(*this, at);
  // A vertex on a straight side keeps every digit.
  return norm(shift) < 1e-10 * cell_size(shape, corners) ? straight : straight + shift;
}

std::vector<Point> unfold(Shape shape, const std::vector<Corners>& cells, CurvedEdges& edges) {
  std::vector<Point> places;
  constexpr double share_kept = 0.8;
  for (bool has_folded = true; has_folded;) {
    has_folded = false;
    for (const Corners& corners : cells) {
      const BentCell cell(shape, corners, edges);
      if (!cell.folds()) continue;
      has_folded = true;
      if (std::find(places.begin(), places.end(), corners.mean()) == places.end())
        places.push_back(corners.mean());
      const auto& ends = traits(shape).edges;
      for (std::size_t e = 0; e < ends.size(); ++e) {
        Bend bend = cell.bends[e];
        for (Point& point : bend) point = share_kept * point;
        edges.set(corners.points[ends[e][0]], corners.points[ends[e][1]], bend);
      }
    }
  }
  return places;
}

}  // namespace fissura
