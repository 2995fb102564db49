#include "inlet.h"

#include "fissura/base/text.h"
#include "fissura/mesh/point_location.h"

namespace fissura {
namespace {

[[noreturn]] void refuse_tight_rock(const FluidLoading& loading) {
  throw InputError(loading.inlet_place,
                   "no crack lies at this point, and the rock has no pores. Put it on one of the "
                   "'Initial cracks', or give the material a 'Permeability'. A slit in the mesh "
                   "holds no fluid.");
}

}  // namespace

void check_inlet(const Saturation& body, const FluidLoading& loading) {
  if (!loading.rate) return;
  const Mesh& mesh = body.mesh;
  if (loading.inlet_dim != mesh.dim)
    throw InputError(loading.inlet_place,
                     text("the mesh has ", mesh.dim, " dimensions. Give as many coordinates."));
  if (const PointLocation location(loading.inlet, mesh);
      location.distance > 0.03 * location.cell_size)
    throw InputError(loading.inlet_place,
                     text("the point lies outside the body, by about ",
                          format_number(location.distance, 2), ". Move it into the body."));
  const PhaseFieldSettings& settings = body.system.problem.phase_field;
  const std::vector<Crack>& cracks = settings.initial_cracks.cracks;
  const double reach = body.system.shortest_length_scale();
  if (!body.has_pores && settings.boundaries.empty() &&
      std::none_of(cracks.begin(), cracks.end(),
                   [&](const Crack& crack) { return crack.distance()(loading.inlet) < reach; }))
    refuse_tight_rock(loading);
}

PoresAndCracks inlet_shares(const Saturation& body, const FluidLoading& loading) {
  const Mesh& mesh = body.mesh;
  PoresAndCracks shares{Vector(mesh.cells.n_local()), Vector(mesh.cells.n_local())};
  if (!loading.rate) return shares;
  const Vector& degradation = body.system.phase_field.degradation();
  const double reach = 1.5 * body.network.radius();
  double sum = 0;
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    if (degradation[cell] >= core_below) continue;
    shares.cracks[cell] = mesh.volumes[cell] * (core_below - degradation[cell]) *
                          std::max(0.0, reach - norm(mesh.centroids[cell] - loading.inlet));
    sum += cell < mesh.cells.n_owned() ? shares.cracks[cell] : 0;
  }
  if ((sum = mpi::sum(sum)) > 0) {
    for (double& share : shares.cracks) share /= sum;
    return shares;
  }
  if (!body.has_pores) refuse_tight_rock(loading);
  const PointLocation location(loading.inlet, mesh);
  for (const PointLocation::InCell& near : location.cells)
    shares.pores[near.cell] = 1 / location.n_cells;
  return shares;
}

double least_mobility(const Saturation& body, const FluidLoading& loading, int cell, double rate) {
  constexpr double tolerated_fall = 0.1;  // of the strength, within l
  // In radii of the blur.
  constexpr double reach = 10;
  constexpr double width_of_flood = 3.6;
  const Mesh& mesh = body.mesh;
  const Point& centre = mesh.centroids[cell];
  const double radius = body.network.radius();
  const double distance = norm(centre - loading.inlet);
  if (rate == 0 || distance > reach * radius) return 0;
  const double front = mesh.dim == 3                ? 2 * pi * (distance + radius)
                       : mesh.depth.is_axisymmetric ? mesh.depth.at(centre + Point(radius, 0))
                                                    : 2 * mesh.depth.at(centre);
  return (1 - distance / (reach * radius)) * std::abs(rate) /
         (front * width_of_flood * tolerated_fall * body.strength(cell));
}

double injected_between(const FluidLoading& loading, double from, double to) {
  if (!loading.rate || !(to > from)) return 0;
  constexpr double straightness = 0.01;
  const Vector times = loading.rate.outline({}, from, to, straightness);
  double volume = 0;
  for (std::size_t i = 1; i < times.size(); ++i)
    for (const double side : {-1.0, 1.0}) {  // Gauss's rule
      const double half = (times[i] - times[i - 1]) / 2;
      volume += half * loading.rate({}, times[i - 1] + half * (1 + side / std::sqrt(3.0)));
    }
  return volume;
}

}  // namespace fissura
