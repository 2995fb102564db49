#include "fissura/adaptivity/coarsening.h"

#include "fissura/adaptivity/refinement_zone.h"
#include "fissura/geometry/thinning.h"
#include "fissura/mechanics/contact.h"
#include "fissura/mechanics/stress_error.h"
#include "fissura/mesh/window.h"

namespace fissura {
namespace {

/// Of the loss of stiffness at the onset of damage. Refinement takes cells along from 0.4.
constexpr double harmless_damage = 0.3;
/// And of that between a merged cell and its neighbours, so that the tail of AT2 keeps its energy.
constexpr double harmless_jump = 0.1;
constexpr int n_layers_at_damage = 2;
/// In length scales, in 2D and 3D: about as far as cells are refined ahead of one.
constexpr std::array<double, 2> way_ahead_of_tips = {6, 3};
constexpr double largest_growth = 16;
/// Of the stress at that onset, with what a merged cell could hide. Refinement starts from 0.7.
constexpr double harmless_stress = 0.5;
/// Of the elastic energy, if all cells erred as much as a merged one may. A third of what
/// StressRefinement tolerates.
constexpr std::array<double, 2> harmless_error = {0.003, 0.008};
/// Of the largest energy. A broken body has no stiffness to get right.
constexpr double least_energy = 0.01;

double damage_of(const System& system, int cell) {
  return (1 - system.phase_field.degradation()[cell]) / (1 - system.onset(cell).degradation);
}

double stress_of(const System& system, int cell) {
  return std::sqrt(std::max(0.0, system.mechanics.driving_energy()[cell]) /
                   system.onset(cell).driving_energy);
}

Vector jumps_of_damage(const System& system) {
  Vector jumps(system.mesh.cells.n_local());
  for (const InteriorFace& face : system.mesh.faces)
    for (int i = 0; i < face.n_others; ++i) {
      const double jump =
          std::abs(damage_of(system, face.side.cell) - damage_of(system, face.others[i]));
      for (const int cell : {face.side.cell, face.others[i]})
        jumps[cell] = std::max(jumps[cell], jump);
    }
  return jumps;
}

/// Where damage may still grow, the mesh stays what a crack that arrived there would ask for.
void keep_zones_of_tips(const System& system, Vector& sizes) {
  const Mesh& mesh = system.mesh;
  std::vector<Point> tips;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    if (system.phase_field.degradation()[cell] * stress_of(system, cell) > harmless_stress &&
        damage_of(system, cell) > 1)
      tips.push_back(mesh.centroids[cell]);
  RefinementZone::Grading grading =
      RefinementZone::around_cracks(system.problem.adaptive_cells_per_length_scale, mesh.dim);
  grading.margin += way_ahead_of_tips[mesh.dim - 2];
  const RefinementZone zone(thinned(mpi::all_gather(tips), system.shortest_length_scale()), grading,
                            mesh.dim);
#pragma omp parallel for schedule(dynamic, 256)
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    while (sizes[cell] > mesh.sizes[cell] && zone.is_too_large(mesh.centroids[cell], sizes[cell],
                                                               system.materials[cell].length_scale))
      sizes[cell] /= std::sqrt(2.0);
}

/// The cells that have been split to follow a curve, or to find where a boundary ends or a tool
/// touches.
void keep_boundaries(const System& system, std::vector<char>& is_spare) {
  const Mesh& mesh = system.mesh;
  for (std::size_t cell = 0; cell < mesh.chord_volumes.size(); ++cell)
    if (mesh.chord_volumes[cell] > 1e-6 * mesh.volumes[cell]) is_spare[cell] = 0;
  const auto keep_ends = [&](const Expression& where) {
    for (const PartialFace& part : where ? partial_faces(where, mesh) : std::vector<PartialFace>())
      if (part.side.cell < mesh.cells.n_owned()) is_spare[part.side.cell] = 0;
    for (int cell = 0; where && cell < mesh.cells.n_owned(); ++cell)
      for (int v = 0; is_spare[cell] != 0 && mesh.topology[cell].boundary_faces != 0 &&
                      v < mesh.nodes_per_cell;
           ++v)
        if (where(mesh.positions[mesh.vertex(cell, v)], 0) != 0) is_spare[cell] = 0;
  };
  for (const PhaseFieldBoundary& boundary : system.problem.phase_field.boundaries)
    keep_ends(boundary.location.where);
  for (const MechanicalBoundary& boundary : system.problem.loading.boundaries) {
    keep_ends(boundary.location.where);
    if (!boundary.tool) continue;
    const Contact contact(boundary, system.coarse, mesh);
    for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
      if (contact.distance(mesh.centroids[cell]) < 2 * mesh.sizes[cell]) is_spare[cell] = 0;
  }
}

}  // namespace

bool may_coarsen(const System& system) {
  const Problem& problem = system.problem;
  return problem.is_adaptive() && problem.state_fields.empty() &&
         problem.internal_variables.empty() && !problem.loading.has_inertia &&
         !problem.loading.periodic && !problem.loading.counts_from_start && !system.shield.exists();
}

std::optional<Vector> affordable_sizes(const System& system, const MaterialMap& materials,
                                       double largest_energy) {
  const Mesh& mesh = system.mesh;
  const int n = mesh.cells.n_owned();
  const auto n_cells = static_cast<double>(mesh.cells.n_global());
  std::vector<char> is_spare(n);
  const auto are_too_few = [&] {
    return mpi::sum(static_cast<double>(std::count(is_spare.begin(), is_spare.end(), 1))) <
           least_merged_share * n_cells;
  };
  std::vector<char> is_damaged(n);
  for (int cell = 0; cell < n; ++cell)
    is_damaged[cell] = static_cast<char>(damage_of(system, cell) > harmless_damage);
  for (int layer = 0; layer < n_layers_at_damage; ++layer) add_layer(mesh, is_damaged);
  for (int cell = 0; cell < n; ++cell)
    is_spare[cell] = static_cast<char>(is_damaged[cell] == 0 && mesh.topology[cell].key.path > 1 &&
                                       stress_of(system, cell) < harmless_stress);
  if (are_too_few()) return {};

  const Vector& degradation = system.phase_field.degradation();
  Vector errors;
  const StressError error(system.mechanics, mesh, system.problem.elasticity, system.materials,
                          is_spare);
  mpi::collectively([&] { errors = error.estimate(system.accepted.load, degradation); });
  error.add_chord_errors(degradation, errors);
  const double each =
      harmless_error[mesh.dim - 2] / n_cells *
      std::max(system.mechanics.elastic_energy(degradation), least_energy * largest_energy);
  const Vector jumps = jumps_of_damage(system);
  Vector sizes(n);
  for (int cell = 0; cell < n; ++cell) {
    if (is_spare[cell] == 0) continue;
    // The error of the stress goes with h, and at a tip the stress itself with the root of 1 / h.
    const double hidden =
        3 * std::sqrt(errors[cell] / (mesh.volumes[cell] * system.onset(cell).driving_energy) *
                      std::max(1.0, mesh.sizes[cell] /
                                        system.problem.finest_size(system.materials[cell])));
    const double growth =
        std::min({std::pow(each / errors[cell], 1.0 / (mesh.dim + 2)),
                  std::pow((harmless_stress - stress_of(system, cell)) / hidden, 2.0 / 3),
                  harmless_jump / jumps[cell], largest_growth});
    sizes[cell] = growth * mesh.sizes[cell];
    is_spare[cell] = static_cast<char>(growth > 1.1);
  }
  if (are_too_few()) return {};

  keep_boundaries(system, is_spare);
  const std::vector<MaterialMap::Contrast> contrasts =
      materials.contrasts(mesh, [&](int cell) { return is_spare[cell] != 0; });
  for (int cell = 0; cell < n; ++cell)
    if (is_spare[cell] == 0 || contrasts[cell].largest > 0) sizes[cell] = 0;
  keep_zones_of_tips(system, sizes);
  return sizes;
}

}  // namespace fissura
