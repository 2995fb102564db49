#include "fissura/mesh_files/seam.h"

#include <algorithm>

namespace fissura {
namespace {

/// Of a face's size: nodes so near to each other, or to an edge, lie on it.
constexpr double rounding = 2e-3;

Point normal_of(const Corners& face) {
  const auto& p = face.points;
  return unit(cross(p[1] - p[0], face.count == 2 ? Point(0, 0, 1) : p[2] - p[0]));
}

/// The weights of the nearest point of a line or a triangle, without those of rounding. There are
/// none if that lies on a triangle's edge.
Seam::Spot nearest_spot(const Point& point, const Seam::Nodes& nodes,
                        const std::vector<Point>& positions) {
  const Point along = positions[nodes[1]] - positions[nodes[0]];
  const Point offset = point - positions[nodes[0]];
  const double share = std::clamp(dot(offset, along) / dot(along, along), 0.0, 1.0);
  std::array<double, 3> weights = {1 - share, share, 0};
  if (nodes.size() == 3) {
    const Point across = positions[nodes[2]] - positions[nodes[0]];
    const Point area = cross(along, across);
    weights[1] = dot(cross(offset, across), area) / dot(area, area);
    weights[2] = dot(cross(along, offset), area) / dot(area, area);
    weights[0] = 1 - weights[1] - weights[2];
    if (!(*std::min_element(weights.begin(), weights.end()) > rounding)) return {};
  }
  Seam::Spot spot;
  double sum = 0;
  for (std::size_t v = 0; v < nodes.size(); ++v) {
    if (weights[v] <= rounding) continue;
    spot.between.push_back(nodes[v]);
    spot.position = spot.position + weights[v] * positions[nodes[v]];
    sum += weights[v];
  }
  spot.position = (1 / sum) * spot.position;
  return spot;
}

}  // namespace

Seam::Seam(Patch& patch, const std::array<int, 2>& lists, double gap) : patch_(patch), gap_(gap) {
  constexpr std::array<int, 2> candidates = {-3, -4};
  std::set<std::array<int, 8>> seen;
  for (const int k : {1, 0})
    for (const int item : patch.having({}, lists[k])) {
      const std::vector<int> cells = patch.having(patch.nodes_of(item), 0);
      std::vector<Element> faces = {patch[item].element};
      if (cells.size() != 1 || faces[0].dim() + 1 != patch[cells[0]].element.dim() ||
          !seen.insert(corner_set(faces[0])).second)
        continue;
      dim_ = faces[0].dim() + 1;
      split_quadrilaterals(faces, patch.positions);
      for (Element& face : faces) {
        const Corners corners = corners_of(face, patch.positions);
        if (dot(normal_of(corners), corners.mean() - patch.corners(cells[0]).mean()) < 0)
          std::swap(face.corners[0], face.corners[1]);
        patch.add({face, candidates[k], cell_size(face.shape, corners)});
      }
    }
  std::array<std::vector<Patch::Item>, 2> facing;
  std::array<double, 2> sums{};
  for (const int k : {0, 1})
    for (const int face : patch.having({}, candidates[k])) {
      const double size = patch[face].size;
      const std::vector<int> near =
          patch.near({patch.corners(face), reach(size, size)}, candidates[1 - k]);
      if (std::none_of(near.begin(), near.end(), [&](int opposite) {
            const Point way = patch.corners(opposite).mean() - patch.corners(face).mean();
            const double larger = std::max(size, patch[opposite].size);
            return dot(normal(face), normal(opposite)) < -0.5 &&
                   std::abs(dot(way, unit(normal(face) - normal(opposite)))) <
                       reach(larger, larger);
          }))
        continue;
      facing[k].push_back(patch[face]);
      sums[k] += size;
    }
  const bool is_first_coarse = sums[0] * static_cast<double>(facing[1].size()) >
                               sums[1] * static_cast<double>(facing[0].size());
  for (const int k : {0, 1}) {
    for (const int face : patch.having({}, candidates[k])) patch.remove(face);
    for (const Patch::Item& item : facing[k])
      patch.add({item.element, (k == 0) == is_first_coarse ? coarse : fine, item.size});
  }
}

/// The chords of a curve of eight faces lie a tenth of their length from it.
double Seam::reach(double size, double other_size) const {
  return std::max(1.01 * gap_, 0.05 * size + 0.15 * other_size);
}

std::set<int> Seam::nodes(int side) const {
  std::set<int> all;
  for (const int face : patch_.having({}, side))
    for (const int node : patch_.nodes_of(face)) all.insert(node);
  return all;
}

Point Seam::normal(int face) const { return normal_of(patch_.corners(face)); }

Seam::Nodes Seam::along_rim(int node, int side) const {
  Nodes found;
  for (const int face : dim_ == 3 ? patch_.having({node}, side) : std::vector<int>())
    for (const int next : patch_.nodes_of(face))
      if (next != node && is_rim({node, next}, side)) found.push_back(next);
  return found;
}

bool Seam::is_rim(const Nodes& nodes, int side) const {
  const int n = static_cast<int>(nodes.size());
  return n == dim_ - 1 ? patch_.having(nodes, side).size() == 1
                       : n < dim_ && !along_rim(nodes[0], side).empty();
}

std::optional<Seam::Spot> Seam::find(const Point& point, double size, int side,
                                     double slack) const {
  std::optional<Spot> best;
  std::pair<bool, double> least = {true, HUGE_VAL};  // the rim comes first where it is near enough
  bool is_beyond = false;
  for (const int face : patch_.near({point, reach(size, 0)}, side)) {
    const Nodes corners = patch_.nodes_of(face);
    std::vector<Nodes> parts = {corners};
    for (int v = 0; dim_ == 3 && v < 3; ++v) parts.push_back({corners[v], corners[(v + 1) % 3]});
    for (const Nodes& part : parts) {
      const Spot spot = nearest_spot(point, part, patch_.positions);
      const Point offset = point - spot.position;
      if (spot.between.empty() || norm(offset) > reach(size, patch_[face].size)) continue;
      const bool is_on_rim = is_rim(spot.between, side);
      const bool is_near =
          norm(cross(offset, normal(face))) <= (2 * rounding + slack) * patch_[face].size;
      if (const std::pair rank(!(slack > 0 && is_on_rim && is_near), norm(offset)); rank < least) {
        least = rank;
        best = spot;
        is_beyond = is_on_rim && !is_near;
      }
    }
  }
  return is_beyond ? std::nullopt : best;
}

std::optional<Point> Seam::open_place() const {
  for (const int side : {coarse, fine})
    for (const int face : patch_.having({}, side)) {
      if (patch_.having(patch_.nodes_of(face), 0).size() == 2) continue;
      const Point centre = patch_.corners(face).mean();
      if (const std::optional<Spot> spot = find(centre, patch_[face].size, other(side));
          spot && !is_rim(spot->between, other(side)))
        return centre;
    }
  return {};
}

}  // namespace fissura
