#include "fissura/solver/simulation.h"

#include <utility>

#include "fissura/adaptivity/coarsening.h"
#include "fissura/base/timer.h"
#include "fissura/mechanics/second_order.h"

namespace fissura {
namespace {

/// Of the elastic energy. The flanks of an open crack stay far below it, if they are squeezed along
/// it.
constexpr double least_overlap_energy = 0.1;

Problem completed(Problem problem, const CoarseMesh& coarse) {
  complete_rigid_boundaries(problem.loading, coarse, problem.place);
  std::vector<StoredField>& fields = problem.elasticity.surface_fields;
  const std::vector<Bond>& bonds = problem.elasticity.bonds;
  const std::vector<MechanicalBoundary>& boundaries = problem.loading.boundaries;
  if (!bonds.empty()) fields = {SharpCracks::debonding_field, SharpCracks::energy_field};
  if ((coarse.has_slits && problem.elasticity.has_friction) ||
      std::any_of(bonds.begin(), bonds.end(),
                  [](const Bond& bond) { return bond.friction_coefficient > 0; }))
    fields.push_back(SharpCracks::friction_field);
  if (std::any_of(boundaries.begin(), boundaries.end(), [](const MechanicalBoundary& boundary) {
        return boundary.tool && boundary.tool->friction_coefficient > 0;
      }))
    fields.insert(fields.end(), {ToolFriction::shear_field, ToolFriction::motion_field});
  problem.state_fields.insert(problem.state_fields.end(), fields.begin(), fields.end());
  return problem;
}

}  // namespace

Simulation::Simulation(Problem problem, CoarseMesh coarse)
    : problem_(completed(std::move(problem), coarse)), coarse_(std::move(coarse)) {
  const Mechanics& mechanics = system().mechanics;
  check_tools(problem_.loading, coarse_, system().mesh);
  if (!problem_.loading.has_inertia && !problem_.loading.periodic)
    check_held(mechanics.loads(), mechanics.ties(), mechanics.sharp_cracks(), coarse_,
               system().mesh, problem_.place);
  extremes_.idle_supports.resize(mechanics.supports().size());
  std::iota(extremes_.idle_supports.begin(), extremes_.idle_supports.end(), 0);
}

void Simulation::try_load(double load) {
  State probe = system().accepted;
  probe.load = load;
  for (const auto& physics : system().physics) physics->try_load(load);
  adaptor_.system().set_state(probe);
}

void Simulation::start() {
  const std::vector<Tip> tips = problem_.phase_field.seeds_slits ? find_tips() : std::vector<Tip>();
  const std::vector<Tip> ends = problem_.phase_field.trims_cracks
                                    ? initial_tips(problem_.phase_field.initial_cracks,
                                                   system().mesh, system().shortest_length_scale())
                                    : std::vector<Tip>();
  const double room =
      tips.empty() && ends.empty() ? 0 : room_at_tips(problem_, coarse_, system().mesh);
  const auto initialize = [&] {
    System& system = adaptor_.system();
    PhaseField& phase_field = system.phase_field;
    const Seeds seeds = find_seeds(tips, ends, room, system.mesh, system.materials, problem_);
    phase_field.initialize({{}, seeds.is_left_out});
    if (!tips.empty()) {
      const PhaseField::CrackMeasures bare = phase_field.measure();
      phase_field.initialize(seeds);
      const PhaseField::CrackMeasures seeded = phase_field.measure();
      system.seed_measures = {seeded.energy - bare.energy, seeded.area - bare.area,
                              seeded.length - bare.length};
    }
    system.accepted.phase_field = system.earlier.phase_field = system.phase_field.values();
  };
  initialize();
  while (const std::optional<Flagger> flag = adaptor_.for_damage()) {
    adaptor_.refine(*flag);
    initialize();
  }
  if (problem_.loading.has_inertia) rest();
  couple();
}

void Simulation::start_from(const std::function<void(MeshAdaptor&)>& fill, Extremes extremes) {
  fill(adaptor_);
  rest();
  extremes_ = std::move(extremes);
  test_.largest_force = extremes_.largest_force;
  couple();
}

void Simulation::refine_at_supports() {
  if (problem_.is_adaptive()) carry_over(adaptor_.at_start(), system().accepted);
}

void Simulation::merge_spare_cells() {
  if (!may_coarsen(system())) return;
  const Timer timer(Phase::refinement);
  const PhaseField& field = system().phase_field;
  const Vector& now = system().accepted.phase_field;
  const Vector& before = system().earlier.phase_field;
  constexpr double advance = 0.2;  // of the phase field
  if (largest_difference(now, before, field.space().partition->n_owned()) < advance) return;
  // A look costs several iterations. So it waits until the cracks have grown by a fifth, or the
  // body has lost most of its load.
  const auto grade = [&](const Vector& values) {
    return std::floor(std::log(field.bulk_size(values)) / std::log(1.2));
  };
  if (grade(now) == grade(before) &&
      system().mechanics.elastic_energy(field.degradation()) > 0.1 * extremes_.largest_energy)
    return;
  if (const std::optional<Flagger> flag = adaptor_.for_spare_cells(extremes_.largest_energy))
    carry_over(*flag, system().accepted);
}

void Simulation::rest() {
  adaptor_.system().set_state(system().accepted);
  adaptor_.system().renew_regimes();
}

void Simulation::couple() {
  if (problem_.loading.has_inertia) return;
  // A search for the failure load has no step in which a symmetric state is due to tip.
  if (problem_.seeks_failure && problem_.solver.method == Method::accelerated)
    adaptor_.system().give_up_symmetry();
  coupling_ = problem_.solver.method == Method::accelerated
                  ? make_accelerated_minimization(adaptor_.system(), test_, goal_)
                  : make_alternate_minimization(adaptor_.system(), goal_);
}

void Simulation::carry_over(const Flagger& flag, const State& present) {
  linear_steps_on_earlier_meshes_ = linear_steps();
  coupling_.reset();
  time_stepping_.reset();
  adaptor_.carry_over(flag, present);
  couple();
}

bool Simulation::follow_faces(double load, bool has_converged) {
  Mechanics& mechanics = adaptor_.system().mechanics;
  const Vector& degradation = system().phase_field.degradation();
  if (const double overlap = mechanics.overlap_energy(degradation);
      (overlap > 0 &&
       overlap > least_overlap_energy * std::max(mechanics.elastic_energy(degradation),
                                                 0.01 * extremes_.largest_energy)) ||
      mechanics.should_close_slits()) {
    adaptor_.let_cracks_close();
    carry_over(adaptor_.for_nothing(), system().state(load));
    return true;
  }
  return mechanics.sort_crack_faces(
      degradation, has_converged ? CrackFaces::Moment::converged : CrackFaces::Moment::iterating);
}

void Simulation::accept(double load, const ForceBalance& forces, bool keeps_earlier) {
  const Mechanics& mechanics = system().mechanics;
  auto& [largest_force, largest_energy, idle, gives_way_by] = extremes_;
  test_.largest_force = largest_force = std::max(largest_force, forces.applied);
  largest_energy =
      std::max(largest_energy, mechanics.elastic_energy(system().phase_field.degradation()));
  const Vector reactions = mechanics.reactions();
  const double noise = test_.noise(forces, static_cast<double>(system().mesh.nodes.n_global()));
  const auto carries = [&](int support) {
    const double lever = mechanics.supports().at(support).is_moment() ? coarse_.extent / 10
                         : problem_.loading.periodic
                             ? 1 / system().mesh.periodicity.largest_section()
                             : 1;
    return std::abs(reactions[support]) > lever * noise;
  };
  idle.erase(std::remove_if(idle.begin(), idle.end(), carries), idle.end());
  adaptor_.system().accept(load, keeps_earlier);
  judge_small_strain();
}

void Simulation::judge_small_strain() {
  constexpr double telling = 0.05;
  System& solved = adaptor_.system();
  const Vector& degradation = solved.phase_field.degradation();
  if (problem_.elasticity.has_finite_strain || second_order_change_) return;
  const double displacement = largest_magnitude(solved.mechanics.displacement());
  // Pieces that have broken off may move freely.
  if (displacement <= harmless_displacement_ ||
      solved.mechanics.elastic_energy(degradation) < 0.25 * extremes_.largest_energy)
    return;
  const double change = fissura::second_order_change(
      solved.mechanics, solved.mesh, problem_.elasticity, solved.materials, degradation,
      !problem_.has(Trait::inelastic) && !problem_.loading.has_inertia, telling);
  if (change > telling) second_order_change_ = change;
  // It grows with the square of the displacement at most.
  harmless_displacement_ =
      displacement * std::clamp(std::sqrt(telling / (change + 1e-30)), 1.03, 4.0);
}

long Simulation::linear_steps() const {
  const LinearSolver* const solver = system().mechanics.stiffness().solver();
  return linear_steps_on_earlier_meshes_ + (solver != nullptr ? solver->steps() : 0);
}

}  // namespace fissura
