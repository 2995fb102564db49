#include "fissura/system/thin_layers.h"

#include <algorithm>

#include "fissura/geometry/box_tree.h"
#include "fissura/mesh/point_location.h"

namespace fissura {
namespace {

/// Of the toughness, and so half as much of the load.
constexpr double tolerated_excess = 0.06;
constexpr int n_sites = 12;
/// A layer is at least so many times as long as it is thick.
constexpr double least_slenderness = 6;
/// Of the probes to either side of a site, in length scales. They lie closer near it.
constexpr double reach = 4;
constexpr int n_probes = 8;

/// Answers for any points what the material is there.
class Prober {
 public:
  struct Probe {
    double region;     ///< -2 outside the body
    double toughness;  ///< infinite if it cannot break
  };

  Prober(const MaterialMap& materials, const Mesh& mesh)
      : materials_(materials), mesh_(mesh), tree_(boxes()) {}

  /// Collective, with the same points on all ranks.
  std::vector<Probe> at(const std::vector<Point>& points) const {
    Vector values(2 * points.size(), HUGE_VAL);
    mpi::collectively([&] {
      for (std::size_t i = 0; i < points.size(); ++i)
        for (const int cell : tree_.meeting({points[i], 0}))
          if (holds(mesh_, cell, points[i])) {
            const auto [region, material] = materials_.at(mesh_, cell, points[i]);
            values[2 * i] = region;
            if (material.is_breakable) values[2 * i + 1] = material.critical_energy_release_rate;
            break;
          }
    });
    mpi::min_in_place(values.data(), values.size());
    std::vector<Probe> probes(points.size());
    for (std::size_t i = 0; i < points.size(); ++i)
      probes[i] =
          std::isinf(values[2 * i]) ? Probe{-2, 0} : Probe{values[2 * i], values[2 * i + 1]};
    return probes;
  }

 private:
  std::vector<BoundingBox> boxes() const {
    std::vector<BoundingBox> list;
    list.reserve(mesh_.cells.n_owned());
    for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
      list.emplace_back(mesh_.corners(cell), 0);
    return list;
  }

  const MaterialMap& materials_;
  const Mesh& mesh_;
  BoxTree tree_;
};

/// Lines through a point, spread evenly.
std::vector<Point> directions(int dim) {
  const int n = dim == 2 ? 24 : 60;
  std::vector<Point> list;
  for (int k = 0; k < n; ++k) {
    const double angle = dim == 2 ? pi * k / n : 2.399963 * k;  // the golden one
    const double height = dim == 2 ? 0 : (k + 0.5) / n;
    const double radius = std::sqrt(1 - height * height);
    list.emplace_back(radius * std::cos(angle), radius * std::sin(angle), height);
  }
  return list;
}

/// The way through a region, on a line through a site.
struct Chord {
  double length = 0;                   ///< infinite if the region goes on, or if the body ends
  double toughness_beyond = HUGE_VAL;  ///< the lesser of its two ends
};

Chord chord(const Prober& prober, int region, const Point& site, const Point& direction,
            double length_scale) {
  Chord result;
  for (const double sign : {-1, 1}) {
    // The second round looks between the two probes that have the border between them.
    std::array<double, 2> bounds = {0, 1};
    const auto way = [&](double root) { return reach * length_scale * root * root; };
    for (int round = 0; round < 2; ++round) {
      const double spacing = (bounds[1] - bounds[0]) / n_probes;
      std::vector<Point> points;
      for (int k = 1; k <= n_probes; ++k)
        points.push_back(site + sign * way(bounds[0] + k * spacing) * direction);
      const std::vector<Prober::Probe> probes = prober.at(points);
      const auto end = std::find_if(probes.begin(), probes.end(),
                                    [&](const auto& probe) { return probe.region != region; });
      if (end == probes.end() || end->region < -1) return {HUGE_VAL};
      bounds[0] += spacing * static_cast<double>(end - probes.begin());
      bounds[1] = bounds[0] + spacing;
      if (round == 1) result.toughness_beyond = std::min(result.toughness_beyond, end->toughness);
    }
    result.length += way((bounds[0] + bounds[1]) / 2);
  }
  return result;
}

/// For AT2 this is exact (Hansen-Doerr and others, 2019). The other densities have narrower bands,
/// and the factor on the thickness is fitted to their profiles.
double excess_of(const Chord& across, const MaterialMap::Site& layer, double xi) {
  const double filled = std::tanh((1 + 0.47 * xi) * across.length / (2 * layer.length_scale));
  const double ratio = layer.toughness / across.toughness_beyond;
  return (1 + ratio * filled) / (ratio + filled) - 1;
}

}  // namespace

std::vector<ThinLayer> find_thin_layers(const Problem& problem, const MaterialMap& materials,
                                        const Mesh& mesh) {
  if (problem.regions.empty()) return {};
  const Prober prober(materials, mesh);
  const std::vector<std::vector<MaterialMap::Site>> sites = materials.sites(mesh, n_sites);
  std::vector<ThinLayer> layers;
  for (int region = 0; region < static_cast<int>(sites.size()); ++region) {
    std::vector<ThinLayer> found;
    std::size_t n_tried = 0;
    for (const MaterialMap::Site& site : sites[region]) {
      if (3 * (n_tried++ - found.size()) >= sites[region].size()) break;
      Chord across{HUGE_VAL};
      double longest = 0;
      for (const Point& direction : directions(mesh.dim)) {
        const Chord next = chord(prober, region, site.position, direction, site.length_scale);
        longest = std::max(longest, next.length);
        if (next.length < across.length) across = next;
      }
      const double excess = excess_of(across, site, problem.fracture.density.xi);
      if (longest > least_slenderness * across.length && excess > tolerated_excess)
        found.push_back({region, across.length, site.length_scale, excess});
    }
    if (3 * found.size() <= 2 * sites[region].size()) continue;
    std::sort(found.begin(), found.end(),
              [](const auto& a, const auto& b) { return a.thickness < b.thickness; });
    layers.push_back(found[found.size() / 2]);
  }
  return layers;
}

}  // namespace fissura
