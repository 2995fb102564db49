#include "fissura/adaptivity/look_ahead.h"

#include <algorithm>

#include "fissura/geometry/thinning.h"

namespace fissura {
namespace {

// In length scales.
/// The damage within this distance of a front gives the direction.
constexpr double view = 6;
/// In 2D and 3D. A longer way saves meshes, and wastes cells where the crack turns or stops.
constexpr std::array<double, 2> way = {8, 3};

/// Of the damage around a place: the integrals of phi^2 times 1, r and r r'.
struct Moments {
  double n_broken = 0;  ///< cells
  double mass = 0;
  Point first;
  Tensor second;
};

/// In units of the length scale.
std::vector<Moments> moments_around(const std::vector<Point>& places, const System& system,
                                    double length_scale) {
  const Mesh& mesh = system.mesh;
  std::vector<Moments> moments(places.size());
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    const double phi = system.phase_field.cell_values()[cell];
    const double mass = phi * phi * mesh.volumes[cell] / mesh.depth.at(mesh.centroids[cell]);
    if (system.phase_field.degradation()[cell] > system.onset(cell).degradation) continue;
    for (std::size_t i = 0; i < places.size(); ++i) {
      const Point r = 1 / length_scale * (mesh.centroids[cell] - places[i]);
      if (dot(r, r) > view * view) continue;
      moments[i].n_broken += phi > broken_phase_field ? 1 : 0;
      moments[i].mass += mass;
      moments[i].first = moments[i].first + mass * r;
      for (int d = 0; d < 3; ++d) moments[i].second[d] = moments[i].second[d] + mass * r[d] * r;
    }
  }
  static_assert(sizeof(Moments) == 14 * sizeof(double));
  mpi::sum_in_place(reinterpret_cast<double*>(moments.data()), 14 * moments.size());
  return moments;
}

/// By inverse iteration.
Point direction_of_least_spread(const Tensor& spread) {
  const Tensor cofactors = {cross(spread[1], spread[2]), cross(spread[2], spread[0]),
                            cross(spread[0], spread[1])};
  Point direction =
      *std::max_element(cofactors.begin(), cofactors.end(),
                        [](const Point& a, const Point& b) { return norm(a) < norm(b); });
  for (int step = 0; step < 5; ++step) direction = unit(times(cofactors, direction));
  return direction;
}

}  // namespace

std::vector<Point> points_ahead(const std::vector<Point>& fronts, const System& system,
                                double length_scale) {
  const int dim = system.mesh.dim;
  const std::vector<Point> places = thinned(fronts, length_scale);
  const std::vector<Moments> moments = moments_around(places, system, length_scale);
  std::vector<Point> points;
  for (std::size_t i = 0; i < places.size(); ++i) {
    const auto& [n_broken, mass, first, second] = moments[i];
    if (n_broken == 0) continue;
    const Point centre = 1 / mass * first;
    Tensor spread;
    for (int d = 0; d < 3; ++d) spread[d] = 1 / mass * second[d] - centre[d] * centre;
    if (dim == 2) spread[2][2] = view * view;
    const Point normal = direction_of_least_spread(spread);
    const Point across = dot(centre, normal) * normal;
    // At a front the damage lies well behind, and is longer than it is thick.
    const Point onward = across - centre;
    if (!(norm(onward) > view / 4 &&
          dot(unit(onward), times(spread, unit(onward))) > 2 * dot(normal, times(spread, normal))))
      continue;
    for (int step = 1; step <= 2 * way[dim - 2]; ++step)
      points.push_back(places[i] + length_scale * (across + step / 2.0 * unit(onward)));
  }
  return points;
}

}  // namespace fissura
