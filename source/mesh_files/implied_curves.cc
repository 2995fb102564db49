#include "fissura/mesh_files/implied_curves.h"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <set>

namespace fissura {
namespace {

using Edge = std::pair<int, int>;

/// Faces that meet at over 40 degrees make a corner, so a hole needs ten sides.
constexpr double smooth_cosine = 0.766;
/// Rounding in a file bends a plane by less.
constexpr double flat_cosine = 1 - 2e-6;

struct Facet {
  std::vector<int> ring;  ///< of its nodes
  Point normal;           ///< outward
  bool is_flat = false;   ///< it is part of a plane with a node inside
};

std::vector<Facet> facets_of(const std::vector<Point>& nodes, const std::vector<Element>& cells,
                             const std::vector<std::pair<int, int>>& boundary) {
  const auto corners_of = [&](const Element& element) {
    Corners corners{{}, element.n_corners()};
    for (int v = 0; v < corners.count; ++v) corners.points[v] = nodes[element.corners[v]];
    return corners;
  };
  std::vector<Facet> facets;
  for (const auto& [cell, index] : boundary) {
    Element face = face_of(cells[cell], index);
    const FaceGeometry geometry(corners_of(face));
    const double side = dot(geometry.normal, geometry.centre - corners_of(cells[cell]).mean());
    to_lexicographic_order(face);  // which is its own inverse
    facets.push_back({{face.corners.begin(), face.corners.begin() + face.n_corners()},
                      std::copysign(1.0, side) * geometry.normal});
  }
  return facets;
}

class SmoothBoundary {
 public:
  SmoothBoundary(const std::vector<Point>& nodes, std::vector<Facet> facets)
      : nodes_(nodes), facets_(std::move(facets)) {
    for (int f = 0; f < static_cast<int>(facets_.size()); ++f)
      for (const int node : facets_[f].ring) facets_at_[node].push_back(f);
    find_planes();
  }

  CurvedEdges curves() const {
    CurvedEdges edges;
    std::set<Edge> done;
    for (const Facet& facet : facets_)
      for (std::size_t v = 0; v < facet.ring.size() && !facet.is_flat; ++v)
        if (const Edge edge = std::minmax(facet.ring[v], facet.ring[(v + 1) % facet.ring.size()]);
            done.insert(edge).second)
          add_bend(facet, edge, edges);
    return edges;
  }

 private:
  /// A long strip of a cylinder is flat too, but has no node inside.
  void find_planes() {
    boost::disjoint_sets_with_storage<> planes(facets_.size());
    std::vector<int> inner;
    for (const auto& [node, around] : facets_at_) {
      std::size_t n_aligned = 0;
      for (const int f : around)
        for (const int g : around)
          if (dot(facets_[f].normal, facets_[g].normal) > flat_cosine) {
            planes.union_set(f, g);
            ++n_aligned;
          }
      if (n_aligned == around.size() * around.size()) inner.push_back(around[0]);
    }
    std::set<std::size_t> flat;
    for (const int f : inner) flat.insert(planes.find_set(f));
    for (std::size_t f = 0; f < facets_.size(); ++f)
      facets_[f].is_flat = flat.count(planes.find_set(f)) != 0;
  }

  struct Normal {
    Point direction;
    bool is_one_sided;  ///< the surface ends in a corner there, along the chord
  };

  /// Of the smooth surface that a facet belongs to. Max's weights (1999) are exact on a sphere.
  Normal normal_at(int node, const Facet& facet, const Point& chord) const {
    Normal normal{{}, false};
    for (const int f : facets_at_.at(node)) {
      const Facet& other = facets_[f];
      if (dot(other.normal, facet.normal) < smooth_cosine) {
        normal.is_one_sided |= std::abs(dot(other.normal, unit(chord))) > 0.5;
        continue;
      }
      if (other.is_flat) {
        // A fillet runs into a plane without a kink, and its last chord leans by half of its turn.
        normal.direction = normal.direction + 1e30 * other.normal;
        continue;
      }
      const std::size_t n = other.ring.size();
      const std::size_t v =
          std::find(other.ring.begin(), other.ring.end(), node) - other.ring.begin();
      const Point a = nodes_[other.ring[(v + 1) % n]] - nodes_[node];
      const Point b = nodes_[other.ring[(v + n - 1) % n]] - nodes_[node];
      normal.direction =
          normal.direction +
          (n == 2 ? 1 / norm(a) : norm(cross(a, b)) / (dot(a, a) * dot(b, b))) * other.normal;
    }
    normal.direction = unit(normal.direction);
    return normal;
  }

  /// The cubic that is at a right angle to the normals at both ends.
  void add_bend(const Facet& facet, const Edge& edge, CurvedEdges& edges) const {
    const Point chord = nodes_[edge.second] - nodes_[edge.first];
    const Normal first = normal_at(edge.first, facet, chord);
    const Normal second = normal_at(edge.second, facet, chord);
    Point out = unit(first.direction + second.direction);
    double rise = -dot(first.direction, chord);
    double fall = dot(second.direction, chord);
    if (first.is_one_sided && !second.is_one_sided) rise = fall;
    if (second.is_one_sided && !first.is_one_sided) fall = rise;
    // The rim of a plane stays in it.
    for (const int f : facets_at_.at(edge.first))
      if (const Facet& other = facets_[f];
          other.is_flat && std::count(other.ring.begin(), other.ring.end(), edge.second) != 0) {
        if (dot(other.normal, facet.normal) >= smooth_cosine) return;
        const Point along = out - dot(out, other.normal) * other.normal;
        if (!(dot(along, along) > 0.1)) return;
        out = 1 / dot(along, along) * along;
      }
    // Ends that turn opposite ways are two shallow corners.
    if (!(rise * fall > 0) || std::abs(rise + fall) < 1e-4 * norm(chord)) return;
    Bend bend;
    for (int i = 0; i < 3; ++i) {
      const double s = (i + 1) / 4.0;
      bend[i] = s * (1 - s) * ((1 - s) * rise + s * fall) * out;
    }
    edges.set(nodes_[edge.first], nodes_[edge.second], bend);
  }

  const std::vector<Point>& nodes_;
  std::vector<Facet> facets_;
  std::map<int, std::vector<int>> facets_at_;
};

}  // namespace

CurvedEdges implied_curves(const std::vector<Point>& nodes, const std::vector<Element>& cells,
                           const std::vector<std::pair<int, int>>& boundary,
                           const std::map<Edge, int>& middles) {
  CurvedEdges edges;
  for (const auto& [edge, middle] : middles) {
    const Point& from = nodes[edge.first];
    const Point& to = nodes[edge.second];
    // A node that has only slid along its edge, as at a crack's tip, bends nothing.
    Point sag = nodes[middle] - 0.5 * (from + to);
    sag = sag - dot(sag, unit(to - from)) * unit(to - from);
    if (norm(sag) > 1e-4 * norm(to - from)) edges.set(from, to, {0.75 * sag, sag, 0.75 * sag});
  }
  return edges.empty() ? SmoothBoundary(nodes, facets_of(nodes, cells, boundary)).curves() : edges;
}

}  // namespace fissura
