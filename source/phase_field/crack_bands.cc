#include "fissura/phase_field/crack_bands.h"

#include <algorithm>
#include <map>

#include "fissura/material/principal_axes.h"
#include "fissura/phase_field/prescribed_cracks.h"

namespace fissura {
namespace {

// In length scales, which is also the size of the boxes in which the cells are summed.
constexpr int radius = 4;
constexpr double reach_of_band = 3;
constexpr double reach_of_initial_crack = 2;
/// Of the leading eigenvalue to the next. Below it the band is a blot or a junction.
constexpr double least_ratio = 3;
/// Of the largest phase field nearby. The cells that a crack cuts are above it.
constexpr double core_share = 0.9;

using Box = std::array<int, 3>;
struct Content {
  Symmetric<3> structure{};
  bool is_broken = false;
  double peak = 0;  ///< of the phase field

  void add(const Content& other, double weight) {
    for (int i = 0; i < 6; ++i) structure[i] += weight * other.structure[i];
  }
};

/// The means of the cells at each local node.
Vector at_nodes(const Mesh& mesh, const Vector& phi) {
  Vector values(mesh.nodes.n_local());
  for (int node = 0; node < mesh.nodes.n_owned(); ++node) {
    const Incidence::Range places = mesh.cells_at_node[node];
    for (const int place : places)
      values[node] +=
          phi[place / mesh.nodes_per_cell] / static_cast<double>(places.end() - places.begin());
  }
  mesh.nodes.update_ghosts(values);
  return values;
}

Content content_of(const Mesh& mesh, int cell, const Vector& nodal_phi) {
  Content content;
  for (int q = 0; q < mesh.points_per_cell; ++q) {
    Point gradient;
    for (int a = 0; a < mesh.nodes_per_cell; ++a)
      gradient = gradient + nodal_phi[mesh.node(cell, a)] * mesh.gradient(cell, q, a);
    for (int i = 0; i < 3; ++i)
      for (int j = i; j < 3; ++j)
        content.structure[component<3>(i, j)] += mesh.weight(cell, q) * gradient[i] * gradient[j];
  }
  return content;
}

/// The sum around a box. It is broken if that lies in the band of a broken one.
Content around(const Box& centre, const std::map<Box, Content>& boxes, int dim) {
  Content sum;
  const int across = dim == 3 ? radius : 0;
  for (int i = -across; i <= across; ++i)
    for (int j = -radius; j <= radius; ++j) {
      const Box last = {centre[0] + i, centre[1] + j, centre[2] + radius};
      for (auto box = boxes.lower_bound({last[0], last[1], centre[2] - radius});
           box != boxes.end() && box->first <= last; ++box) {
        const double distance = norm(Point(i, j, box->first[2] - centre[2]));
        sum.add(box->second, std::pow(std::max(0.0, 1 - std::pow(distance / radius, 2)), 2));
        sum.is_broken |= box->second.is_broken && distance <= reach_of_band;
        if (distance <= reach_of_band) sum.peak = std::max(sum.peak, box->second.peak);
      }
    }
  return sum;
}

Point leading_direction(Symmetric<3> tensor) {
  const double size = trace<3>(tensor);
  if (!(size > 0)) return {};
  for (double& entry : tensor) entry /= size;
  const PrincipalParts<3> parts = principal_parts<3>(tensor);
  if (!(parts.lone > least_ratio * (parts.mean + parts.radius))) return {};
  const Symmetric<3>& projector = parts.projector;
  const int j = static_cast<int>(std::max_element(projector.begin(), projector.begin() + 3) -
                                 projector.begin());
  return unit({projector[component<3>(0, j)], projector[component<3>(1, j)],
               projector[component<3>(2, j)]});
}

/// For each local node, the direction in which the phase field falls away from it.
std::vector<Point> descents(const Mesh& mesh, const Vector& phi, const Vector& nodal_phi) {
  std::vector<Point> directions(mesh.nodes.n_local());
  for (int node = 0; node < mesh.nodes.n_owned(); ++node)
    for (const int place : mesh.cells_at_node[node]) {
      const int cell = place / mesh.nodes_per_cell;
      if (phi[cell] > 0)
        directions[node] = directions[node] + (nodal_phi[node] - phi[cell]) *
                                                  unit(mesh.centroids[cell] - mesh.positions[node]);
    }
  mesh.nodes.update_ghosts(directions);
  return directions;
}

/// Whether a cell has nodes on both sides of a crack with this normal.
bool straddles(const Mesh& mesh, int cell, const Point& normal,
               const std::vector<Point>& descents) {
  int n_ahead = 0;
  for (int a = 0; a < mesh.nodes_per_cell; ++a)
    n_ahead += static_cast<int>(dot(descents[mesh.node(cell, a)], normal) > 0);
  return n_ahead > 0 && n_ahead < mesh.nodes_per_cell;
}

/// The initial cracks that are there in full.
class GivenCracks {
 public:
  /// Collective.
  GivenCracks(const InitialCracks& initial, const Mesh& mesh, double extent) : mesh_(mesh) {
    if (initial.peak_phase_field < broken_phase_field) return;
    is_cut_ = cut_cells(initial.cracks, mesh, extent);
    for (const Crack& crack : initial.cracks)
      cracks_.push_back({crack.corners[0], crack.normal(), crack.distance()});
  }

  bool cuts(int cell) const { return !is_cut_.empty() && is_cut_[cell] != 0; }

  /// The normal for a cell that one of them cuts, and zero for one on its flank within `reach`.
  std::optional<Point> normal(int cell, double reach) const {
    const Point& centre = mesh_.centroids[cell];
    std::optional<Point> found;
    for (const auto& [origin, normal, distance_to] : cracks_) {
      const double across = std::abs(dot(centre - origin, normal));
      const double distance = across < reach ? distance_to(centre) : across;
      if (distance >= reach || (is_cut_[cell] == 0 && distance > 1.01 * across)) continue;
      reach = distance;
      found = is_cut_[cell] != 0 ? normal : Point();
    }
    return found;
  }

 private:
  struct Plane {
    Point origin;
    Point normal;
    std::function<double(const Point&)> distance_to;
  };

  const Mesh& mesh_;
  std::vector<Plane> cracks_;
  std::vector<char> is_cut_;
};

}  // namespace

std::vector<BandCell> crack_bands(const Mesh& mesh, const CellMaterials& materials,
                                  const InitialCracks& initial, double extent, const Vector& phi,
                                  const Vector& degradation) {
  std::vector<int> damaged;
  double length = 0;
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    if (degradation[cell] >= damaged_below) continue;
    damaged.push_back(cell);
    length = std::max(length, materials[cell].length_scale);
  }
  length = mpi::max(length);
  const auto box_of = [&](int cell) {
    const Point place = 1 / length * mesh.centroids[cell] + oblique;
    const auto index = [&](int d) { return static_cast<int>(std::floor(place[d])); };
    return Box{index(2), index(1), index(0)};
  };

  const GivenCracks given(initial, mesh, extent);
  // A band that has grown in rock keeps its cone. It has swollen as it slid, and faces along a part
  // of it would not fit the rest.
  const auto has_faces = [&](int cell) {
    return degradation[cell] < broken_below && (!materials[cell].mohr_coulomb || given.cuts(cell));
  };
  const Vector nodal_phi = at_nodes(mesh, phi);
  std::map<Box, Content> boxes;
  const auto put = [&](const Box& box, const Content& content) {
    boxes[box].add(content, 1);
    boxes[box].is_broken |= content.is_broken;
    boxes[box].peak = std::max(boxes[box].peak, content.peak);
  };
  for (const int cell : damaged)
    if (cell < mesh.cells.n_owned())
      put(box_of(cell), {content_of(mesh, cell, nodal_phi).structure, has_faces(cell), phi[cell]});
  const auto all =
      mpi::all_gather(std::vector<std::pair<Box, Content>>(boxes.begin(), boxes.end()));
  boxes.clear();
  for (const auto& [box, content] : all) put(box, content);

  const std::vector<Point> descent = descents(mesh, phi, nodal_phi);
  std::vector<BandCell> band;
  std::map<Box, Content> sums;
  for (const int cell : damaged) {
    const auto [entry, is_new] = sums.try_emplace(box_of(cell));
    Content& sum = entry->second;
    if (is_new) sum = around(entry->first, boxes, mesh.dim);
    if (!sum.is_broken) continue;
    if (phi[cell] < core_share * sum.peak)
      band.push_back({cell, {}});
    else if (const auto normal = given.normal(cell, reach_of_initial_crack * length))
      band.push_back({cell, *normal});
    else if (const Point leading = leading_direction(sum.structure); norm(leading) > 0)
      band.push_back({cell, straddles(mesh, cell, leading, descent) ? leading : Point()});
  }
  return band;
}

}  // namespace fissura
