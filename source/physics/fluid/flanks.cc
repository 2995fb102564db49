#include "flanks.h"

#include "fissura/mechanics/stress.h"
#include "fissura/models/splits/strengths.h"

namespace fissura {
namespace {

// In radii of the network.
constexpr double radius_of_blur = 2;
constexpr double reach_of_tips = 2;
/// Of the blurred damage, over its value and for that radius. It is 0.8 at a tip, and under 0.25
/// in the core behind it.
constexpr double slope_at_tips = 0.45;

/// The owned cells of the cores at which the wet damage falls away.
std::vector<char> find_tips(const Saturation& body, const Vector& degradation) {
  const Mesh& mesh = body.mesh;
  const State& state = body.system.accepted;
  const Vector& flooded = state.fields.at(flooded_field);
  Vector damage = body.system.phase_field.cell_values_of(state.phase_field);
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
    damage[cell] *= flooded[cell] * mesh.volumes[cell];
  const double radius = radius_of_blur * body.network.radius();
  const Vector blurred = body.network.blurred(damage, radius);
  const Vector& gradients = body.load.dilatations().plain;
  std::vector<char> is_tip(mesh.cells.n_owned());
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    if (flooded[cell] == 0 || degradation[cell] >= core_below) continue;
    const double mean = body.network.mean_in(cell, blurred);
    Point slope;
    std::size_t k = static_cast<std::size_t>(cell) * mesh.nodes_per_cell * mesh.dim;
    for (int a = 0; a < mesh.nodes_per_cell; ++a)
      for (int i = 0; i < mesh.dim; ++i)
        slope[i] += gradients[k++] * (blurred[mesh.node(cell, a)] - mean);
    is_tip[cell] =
        static_cast<char>(radius * norm(slope) > slope_at_tips * mean * mesh.volumes[cell]);
  }
  return is_tip;
}

/// About the difference of the largest and the least principal value of the body's mean stress.
double mean_stress_difference(const System& system) {
  const Mesh& mesh = system.mesh;
  const Vector stresses = cell_stresses(system.mechanics, mesh, system.phase_field.degradation());
  std::array<double, 7> sums{};
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    for (std::size_t i = 0; i < 6; ++i)
      sums[i] += mesh.volumes[cell] * stresses[6 * static_cast<std::size_t>(cell) + i];
    sums[6] += mesh.volumes[cell];
  }
  mpi::sum_in_place(sums.data(), sums.size());
  const auto [xx, yy, zz, xy, yz, xz, volume] = sums;
  if (mesh.dim == 2) return std::hypot(xx - yy, 2 * xy) / volume;
  return std::hypot(std::max({xx, yy, zz}) - std::min({xx, yy, zz}), 2 * std::hypot(xy, yz, xz)) /
         volume;
}

/// Each owned cell takes the least value within so many layers.
void spread_least(const Mesh& mesh, int n_layers, Vector& values) {
  for (int layer = 0; layer < n_layers; ++layer) {
    mesh.cells.update_ghosts(values);
    Vector at_nodes(mesh.nodes.n_local(), HUGE_VAL);
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
      for (int a = 0; values[cell] < HUGE_VAL && a < mesh.nodes_per_cell; ++a)
        at_nodes[mesh.node(cell, a)] = std::min(at_nodes[mesh.node(cell, a)], values[cell]);
    for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
      for (int a = 0; a < mesh.nodes_per_cell; ++a)
        values[cell] = std::min(values[cell], at_nodes[mesh.node(cell, a)]);
  }
}

}  // namespace

Vector shield_flanks(Saturation& body) {
  const Mesh& mesh = body.mesh;
  const System& system = body.system;
  const Vector& flooded = system.accepted.fields.at(flooded_field);
  const Vector pressures = body.pressures(system.accepted.fields).cracks;
  const Vector degradation = system.phase_field.degradation_of(system.accepted.phase_field);
  Vector shares(mesh.cells.n_local(), 1);
  if (!body.network.measure_cores(degradation, system.shortest_length_scale())) return shares;
  const Vector true_strengths = system.materials.values_of(tensile_strength_key.name);
  const std::vector<char> is_tip = find_tips(body, degradation);
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  Vector at_tips(mesh.cells.n_local(), HUGE_VAL);
  Vector at_dry_cracks = at_tips;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    if (degradation[cell] >= core_below) continue;
    if (flooded[cell] == 0) {
      at_dry_cracks[cell] = 0;
      continue;
    }
    lowest = std::min(lowest, pressures[cell]);
    highest = std::max(highest, pressures[cell]);
    if (is_tip[cell] != 0) at_tips[cell] = pressures[cell];
  }
  lowest = mpi::min(lowest);
  const double of_flanks = lowest - mean_stress_difference(system);
  highest = mpi::max(highest);
  for (Vector* const values : {&at_tips, &at_dry_cracks})
    spread_least(mesh, body.network.layers_in(reach_of_tips * body.network.radius()), *values);
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    const double excess =
        flooded[cell] != 0
            ? pressures[cell] - (at_tips[cell] < HUGE_VAL ? at_tips[cell] : of_flanks)
        : at_dry_cracks[cell] == 0 ? 0
                                   : highest - lowest;
    if (degradation[cell] < core_below || excess <= body.strength(cell)) continue;
    const Material& material = system.materials[cell];
    shares[cell] = std::max(std::pow(body.strength(cell) / excess, 2),
                            true_strengths[cell] > 0 ? material.drive_share : 0);
  }
  mesh.cells.update_ghosts(shares);
  return shares;
}

}  // namespace fissura
