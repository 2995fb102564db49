#include "fissura/adaptivity/stress_refinement.h"

#include <algorithm>

#include "fissura/adaptivity/bond_refinement.h"
#include "fissura/geometry/thinning.h"

namespace fissura {
namespace {

// These numbers trade cells against the error of a peak load. The specimens of doc/verification.md,
// "Coarse starts", are their measure. For solids it is prm/bracket.prm.

/// By how much the cells that could be finer may stiffen the body, in 2D and in 3D. The peak load
/// errs by about half of it, and the cells go with its inverse to the power of dim / 2.
constexpr std::array<double, 2> tolerated_stiffness_error = {0.01, 0.025};
/// A solid with more cells may err more in proportion. Thin walls would take millions.
constexpr double affordable_cells_in_solid = 4e5;
/// One with fewer errs less in proportion, down to a half. It is cheap, and on so few cells the
/// estimate falls short at a crack's front.
constexpr double few_cells_in_solid = 2e4;
/// Beyond these, only damage refines it further.
constexpr double cells_for_stress_in_solid = 4e5;
/// The error of a cell's stress that may stay where damage starts, as a share of the stress there.
/// In 2D and 3D: first where it may be singular, and then where it is near an elastic limit.
constexpr std::array<double, 2> tolerated_stress_error = {0.04, 0.15};
constexpr std::array<double, 2> tolerated_error_at_limit = {0.012, 0.08};
/// There no damage spreads before the peak, to ask for cells of its own.
constexpr double tolerated_error_under_shield = 0.04;
/// In a solid, a stress is taken for singular only if it errs by this share of itself.
constexpr double singular_error = 0.25;
/// The change of the material within a cell that may stay there. The strength errs by half of it.
constexpr double contrast_at_damage = 0.01;
/// In the cells at a crack's tip the stress is about this many times its estimated error.
constexpr double stress_per_error = 3;
/// A refinement aims at this share of the tolerated error, and takes along the cells that are so
/// near to being due. Lower values make more cells, and higher ones a new mesh in every step.
constexpr std::array<double, 2> aimed_share_of_error = {0.6, 0.8};
constexpr std::array<double, 2> nearly_due = {0.7, 0.9};
/// Ahead of a crack in a solid, a few more cells come due in every step. Up to this share of all
/// wait for the next mesh, until one is so urgent. That saves half of the meshes, and moves the
/// peak of tests/data/speed/oblique_beam.prm by 0.1%.
constexpr double waiting_share = 0.003;
constexpr double waiting_need = 1.5;
constexpr double growing_crack = 0.1;  // of the phase field
/// For its stiffness, a wall may get so many cells across it, however long l is. Those of a neck
/// stretch, and so it needs more.
double size_for_bending(const System& system) {
  const ElasticModel& model = system.problem.elasticity;
  return system.coarse.stoutness /
         (model.may_yield && model.has_finite_strain && system.mesh.dim == 2 ? 96 : 24);
}

/// Under a shield the stress alone says where a crack starts. That holds down to the material's own
/// length.
Vector least_sizes(const System& system, const Problem& problem) {
  Vector sizes(system.mesh.cells.n_owned());
  for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell) {
    const Material& material = system.materials[cell];
    const double finest = problem.finest_size(material);
    const double affordable = system.mesh.dim == 3 ? finest / 2 : 1e-5 * system.coarse.longest_edge;
    sizes[cell] =
        system.shield.covers(cell)
            ? std::min(finest, std::max(affordable, material.drive_share * material.length_scale))
            : finest;
  }
  return sizes;
}

std::vector<char> cells_to_judge(const System& system, const Vector& least_sizes) {
  const Mesh& mesh = system.mesh;
  // No size would do at a point load, whose way has no limit.
  std::vector<Point> points;
  for (const auto& [node, acts] : concentrated_loads(system.mechanics.loads(), mesh.dim))
    if (node < mesh.nodes.n_owned()) points.push_back(mesh.positions[node]);
  const double reach = std::min(system.shortest_length_scale(), system.coarse.stoutness);
  const Vicinity point_loads(mpi::all_gather(points), reach);
  std::vector<char> flags(least_sizes.size());
  for (std::size_t cell = 0; cell < flags.size(); ++cell)
    flags[cell] = static_cast<char>(is_larger(mesh.sizes[cell], least_sizes[cell]) ||
                                    (is_larger(mesh.sizes[cell], size_for_bending(system)) &&
                                     !point_loads.reaches(mesh.centroids[cell], reach)));
  return flags;
}

}  // namespace

StressRefinement::StressRefinement(const System& system, const Problem& problem,
                                   const MaterialMap& materials)
    : system_(system),
      problem_(problem),
      least_sizes_(least_sizes(system, problem)),
      may_split_(cells_to_judge(system, least_sizes_)),
      contrasts_(materials.contrasts(
          system.mesh,
          [&](int cell) {
            return is_larger(system.mesh.sizes[cell], problem.finest_size(system.materials[cell]));
          })),
      error_(system.mechanics, system.mesh, problem.elasticity, system.materials, may_split_) {}

std::optional<Vector> StressRefinement::wanted_sizes(double load, double energy) {
  const Mesh& mesh = system_.mesh;
  Vector errors;
  mpi::collectively([&] { errors = error_.estimate(load, system_.phase_field.degradation()); });
  for (const auto& physics : system_.physics)
    energy = std::max(energy, physics->add_errors(load, may_split_, errors));
  if (const Vector& flowed = system_.mechanics.response().plastic_energy; !flowed.empty())
    energy += dot(system_.phase_field.degradation(), flowed, mesh.cells.n_owned());
  Vector sizes(mesh.sizes.begin(), mesh.sizes.begin() + mesh.cells.n_owned());
  Vector of_stiffness = errors;
  const Vector& degradation = system_.phase_field.degradation();
  error_.add_chord_errors(degradation, of_stiffness);
  const CellResponse& response = system_.mechanics.response();
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    of_stiffness[cell] += contrasts_[cell].stiffness *
                          std::max(0.0, degradation[cell] * response.degraded_energy[cell] +
                                            response.kept_energy[cell]);
    // A crack's own cells belong to the model.
    const bool is_fine =
        !is_larger(mesh.sizes[cell], problem_.finest_size(system_.materials[cell]));
    if (is_fine && (degradation[cell] < system_.onset(cell).degradation ||
                    !is_larger(mesh.sizes[cell], size_for_bending(system_))))
      of_stiffness[cell] = 0;
  }
  weigh_fronts_of_bonds(system_, of_stiffness);
  // No mesh resolves the front of a wave.
  const bool is_too_stiff =
      !problem_.loading.has_inertia && limit_stiffness_error(of_stiffness, energy, sizes);
  const bool hides_damage = anticipate_damage(errors, sizes);
  if (!is_too_stiff && !hides_damage) return {};
  // The estimate holds for one halving at most.
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    sizes[cell] = std::max(sizes[cell], 0.55 * mesh.sizes[cell]);
  return sizes;
}

bool StressRefinement::limit_stiffness_error(const Vector& errors, double energy, Vector& sizes) {
  const double dim = system_.mesh.dim;
  const auto n_cells = static_cast<double>(system_.mesh.cells.n_global());
  const double dearth = dim == 3 ? std::max(std::clamp(n_cells / few_cells_in_solid, 0.5, 1.0),
                                            n_cells / affordable_cells_in_solid)
                                 : 1;
  const double allowed = tolerated_stiffness_error[system_.mesh.dim - 2] * energy * dearth;
  const double total = mpi::sum(std::accumulate(errors.begin(), errors.end(), 0.0));
  stiffness_error_ = total / energy;
  if (total <= allowed) return false;

  double sum = 0;
  for (const double error : errors) sum += std::pow(error, dim / (dim + 2));
  // The fewest cells reach an error if each has the same share of it (Zienkiewicz and Zhu).
  const double each =
      std::pow(aimed_share_of_error[system_.mesh.dim - 2] * allowed / mpi::sum(sum), (dim + 2) / 2);
  // A split halves a cell, so one that is only a little too large is left alone.
  for (std::size_t cell = 0; cell < errors.size(); ++cell)
    if (const double ratio = std::pow(each / errors[cell], 1 / (dim + 2)); ratio < 0.78)
      sizes[cell] =
          std::max(1.2 * ratio * system_.mesh.sizes[cell],
                   std::min(size_for_bending(system_),
                            problem_.finest_size(system_.materials[static_cast<int>(cell)])));
  return true;
}

double StressRefinement::weakest_onset() const {
  double weakest = HUGE_VAL;
  for (const DamageOnset& onset : system_.onsets) weakest = std::min(weakest, onset.driving_energy);
  for (const RegionMaterial& region : problem_.regions)
    if (const std::optional<Material>& uniform = region.material.uniform)
      weakest = std::min(weakest, damage_onsets(problem_.fracture, {*uniform})[0].driving_energy);
  return mpi::min(weakest);
}

double StressRefinement::urgency(int cell, double error_energy, double onset) const {
  const Mesh& mesh = system_.mesh;
  const Mechanics& mechanics = system_.mechanics;
  // All as shares of the stress at which damage starts.
  const auto of_energy = [&](double energy) {
    return std::sqrt(
        std::max(0.0, system_.shield.share(cell) * energy / (mesh.volumes[cell] * onset)));
  };
  const double stress = std::sqrt(std::max(0.0, mechanics.driving_energy()[cell]) / onset);
  const double error = of_energy(error_energy);
  const double whole = of_energy(mechanics.response().degraded_energy[cell] +
                                 mechanics.response().kept_energy[cell]);

  double urgency = 0;
  // At a crack's tip the stress would grow with the root of the refinement. A solid cannot afford
  // to expect that of every cell, nor where nothing pulls.
  if (mesh.dim == 2 || (error > singular_error * whole && stress > 0.3 * whole)) {
    const double growth = std::sqrt(mesh.sizes[cell] / least_sizes_[cell]);
    urgency = std::min(stress + stress_per_error * (growth - 1) * error,
                       error / tolerated_stress_error[mesh.dim - 2]);
  }
  // The stress at a cell's surface is higher than its mean.
  const bool is_shielded = system_.shield.covers(cell);
  const double tolerated = system_.onset(cell).elastic_limit == 0 ? tolerated_stress_error[0]
                           : is_shielded && mesh.dim == 3         ? tolerated_error_under_shield
                                                          : tolerated_error_at_limit[mesh.dim - 2];
  if (mesh.dim == 2 || is_shielded || is_larger(mesh.sizes[cell], 2 * least_sizes_[cell]))
    urgency = std::max(
        urgency, std::min(stress + (mesh.dim == 2 || is_shielded ? 2 : 1) * std::min(error, stress),
                          error / tolerated));
  // Some part of the cell may be weaker than its centre.
  if (const double contrast = std::min(contrasts_[cell].largest, 2.0);
      contrast > contrast_at_damage)
    urgency = std::max(urgency, (stress + error) * std::exp(contrast / 2));
  return urgency;
}

bool StressRefinement::anticipate_damage(const Vector& errors, Vector& sizes) const {
  const Mesh& mesh = system_.mesh;
  // A toughness that changes adds up a cell's error from the start, so the worst place counts as
  // due.
  const double worst = problem_.has(Trait::weakening) ? system_.nearness_to_damage() : 1;
  const double weakest = weakest_onset();
  double n_due = 0;
  double highest_need = 0;
  std::vector<std::pair<int, double>>
      candidates;  // each cell that goes along, and its share of the stress
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    const MaterialMap::Contrast& contrast = contrasts_[cell];
    if ((errors[cell] == 0 && contrast.largest == 0) ||
        !is_larger(mesh.sizes[cell], least_sizes_[cell]))
      continue;
    // A cell that two regions share may hold the weakest, even if no centre does yet.
    const double onset = std::isinf(contrast.largest) && contrast.may_break
                             ? weakest
                             : system_.onset(cell).driving_energy;
    const double need =
        urgency(cell, errors[cell],
                onset * std::min(system_.phase_field.toughness_share(cell), worst > 0 ? worst : 1));
    n_due += need > 1 ? 1 : 0;
    highest_need = std::max(highest_need, need);
    if (need > nearly_due[mesh.dim - 2])
      candidates.emplace_back(
          cell, std::sqrt(std::max(0.0, system_.mechanics.driving_energy()[cell]) / onset));
  }
  const bool may_wait =
      mesh.dim == 3 && !problem_.loading.has_inertia &&
      mpi::sum(n_due) < waiting_share * static_cast<double>(mesh.cells.n_global()) &&
      largest_magnitude(system_.phase_field.cell_values()) > growing_crack;
  if (mpi::max(highest_need) <= (may_wait ? waiting_need : 1)) return false;

  // Where a solid's whole surface is stressed about alike, a crack needs only one place to start.
  double least_share = 0;
  if (mesh.dim == 3 && !problem_.loading.has_inertia) {
    const double most =
        (cells_for_stress_in_solid - static_cast<double>(mesh.cells.n_global())) / 20;
    if (most < 1000) return false;
    const auto count_above = [&](double share) {
      return mpi::sum(
          static_cast<double>(std::count_if(candidates.begin(), candidates.end(),
                                            [&](const auto& one) { return one.second >= share; })));
    };
    for (int halving = 0; halving < 10; ++halving)
      if (const double share = least_share + std::ldexp(1.0, -halving); count_above(share) > most)
        least_share = share;
  }
  for (const auto& [cell, share] : candidates)
    if (share >= least_share) sizes[cell] = std::min(sizes[cell], least_sizes_[cell]);
  return true;
}

}  // namespace fissura
