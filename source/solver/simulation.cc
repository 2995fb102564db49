#include "fissura/solver/simulation.h"

#include <utility>

#include "fissura/base/text.h"
#include "fissura/base/timer.h"
#include "fissura/solver/relapses.h"

namespace fissura {
namespace {

/// The stress is looked at early in a step if the elastic energy has outgrown its record by this
/// factor, which is 14% in the load. A lower one costs an error estimate in more steps. With a
/// higher one, more damage can start from a coarse cell's stress.
constexpr double sharp_rise_of_energy = 1.3;
/// Below this many times the rounding, the forces are noise, and so is their estimated error.
constexpr double least_force_in_roundings = 1e3;
/// For a goal before the last. Where slight damage hardly grows with t, that may never settle.
constexpr int most_iterations_on_the_way = 50;
/// In one iteration.
constexpr double settled_share_of_load = 0.01;
/// Besides the first and the last of a step. A look costs about a third of an iteration.
constexpr int between_looks_at_faces = 20;
/// Of the elastic energy. The flanks of an open crack stay far below it, if they are squeezed along
/// it.
constexpr double least_overlap_energy = 0.1;

Problem completed(Problem problem, const CoarseMesh& coarse) {
  complete_rigid_boundaries(problem.loading, coarse, problem.place);
  return problem;
}

}  // namespace

Simulation::Simulation(Problem problem, CoarseMesh coarse)
    : problem_(completed(std::move(problem), coarse)), coarse_(std::move(coarse)) {
  const Mechanics& mechanics = system().mechanics;
  check_tools(problem_.loading, coarse_, system().mesh);
  if (!problem_.loading.has_inertia)
    check_held(mechanics.loads(), mechanics.ties(), coarse_, system().mesh, problem_.place);
  extremes_.idle_supports.resize(mechanics.supports().size());
  std::iota(extremes_.idle_supports.begin(), extremes_.idle_supports.end(), 0);
}

void Simulation::try_load(double load) {
  State probe = system().accepted;
  probe.load = load;
  if (std::optional<Heat>& heat = adaptor_.system().heat) heat->try_time(load);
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

bool Simulation::follow_crack(double load) {
  if (!problem_.is_adaptive()) return false;
  const Timer timer(Phase::refinement);
  const std::optional<Flagger> flag = adaptor_.for_damage(true);
  if (flag) carry_over(*flag, system().state(load));
  return flag.has_value();
}

/// After a step's first iteration, if the load has risen much, so that no damage comes of a poor
/// stress: the phase field then starts again. And after its last, so that none is missed.
bool Simulation::follow_stress(double load, const Progress& progress, bool is_first) {
  const bool is_last = test_.passes(progress);
  if (!problem_.is_adaptive() || !(is_first || is_last)) return false;
  const Timer timer(Phase::refinement);
  const double energy = system().mechanics.elastic_energy(system().phase_field.degradation());
  const bool is_strained =
      problem_.heat.exists() ||
      (progress.forces.applied > least_force_in_roundings * progress.forces.rounding && energy > 0);
  if (!is_strained || (!is_last && energy < sharp_rise_of_energy * extremes_.largest_energy))
    return false;
  const std::optional<Flagger> flag =
      adaptor_.for_stress(load, std::max(energy, extremes_.largest_energy));
  if (!flag) return false;
  State present = system().state(load);
  if (is_first) present.phase_field = system().accepted.phase_field;
  carry_over(*flag, present);
  if (problem_.heat.conducts) {  // the finer cells may be what the heat has lacked
    present = system().state(load);
    present.warming.reset();
    adaptor_.system().set_state(present);
  }
  return true;
}

bool Simulation::follow_faces(double load, bool has_converged) {
  Mechanics& mechanics = adaptor_.system().mechanics;
  const Vector& degradation = system().phase_field.degradation();
  if (const double overlap = mechanics.overlap_energy(degradation);
      overlap > 0 &&
      overlap > least_overlap_energy * std::max(mechanics.elastic_energy(degradation),
                                                0.01 * extremes_.largest_energy)) {
    adaptor_.let_cracks_close();
    carry_over(adaptor_.for_nothing(), system().state(load));
    return true;
  }
  return mechanics.sort_crack_faces(
      degradation, has_converged ? CrackFaces::Moment::converged : CrackFaces::Moment::iterating);
}

Simulation::Step Simulation::iterate(double load, const Observer& observer,
                                     const Guidance& guidance) {
  const std::vector<CrackSize>& goals = guidance.goals;
  std::size_t next_goal = 0;
  int on_goal = 0;
  double load_before = load;
  goal_ = goals.empty() ? CrackGoal() : goals[next_goal++];
  Step step{Outcome::not_converged, 0, ""};
  const auto advise = [&](Stage stage) {
    return guidance.advise ? guidance.advise(stage, step.iterations) : Advice::go_on;
  };
  const auto start_anew = [&] {
    coupling_->predict(load);
    coupling_->start();
  };
  try {
    coupling_->predict(load);
    adaptor_.system().renew_regimes();
    coupling_->start();
    bool is_first = true;
    Relapses relapses;
    while (step.iterations < problem_.solver.maximum_iterations) {
      if (step.held_cracks) adaptor_.system().phase_field.hold_cracks();
      const Progress progress = coupling_->iterate();
      ++step.iterations;
      if (!std::isfinite(progress.change + progress.forces.residual))
        return {Outcome::not_converged, step.iterations, "the solution is not finite"};
      const bool passes = test_.passes(progress);
      const double reached = system().mechanics.load();
      const bool is_loose = system().mechanics.has_broken_loose(system().phase_field.degradation());
      if ((is_first || passes || is_loose || step.iterations % between_looks_at_faces == 0) &&
          follow_faces(reached, passes)) {
        // No damage may come of faces that have passed through each other.
        is_first && !passes ? start_anew() : coupling_->start();
        continue;
      }
      // At once, since a loose piece would go on to damage, and so to refine, the whole body.
      if (is_loose) {
        step.reason = "the body has broken, and nothing holds the forces on it";
        step.has_broken_loose = true;
        return step;
      }
      // A search for the failure load cuts a step that goes in circles.
      if (problem_.elasticity.is_hybrid && !problem_.seeks_failure &&
          relapses.call_for_holding(progress.forces, extremes_.largest_force, passes)) {
        step.held_cracks = true;
        start_anew();
        continue;
      }
      const Advice advice = advise(passes ? Stage::converged : Stage::iterating);
      if (advice == Advice::abandon) return {Outcome::abandoned, step.iterations, ""};

      // A first guess of t may be far too high.
      const bool has_refined = follow_stress(reached, progress, is_first && !goal_);
      is_first &= has_refined;
      // While t is still sought, it may overshoot and damage the whole body for a moment.
      const bool is_near =
          passes || std::abs(reached - load_before) <= settled_share_of_load * std::abs(reached);
      const bool rises = std::abs(reached) > std::abs(std::exchange(load_before, reached));
      if (has_refined || ((is_near || rises) && adaptor_.system().lift_shield()) ||
          (is_near && (passes || advice == Advice::go_on) && follow_crack(reached))) {
        if (adaptor_.has_outgrown_memory()) return {Outcome::out_of_memory, step.iterations, ""};
        coupling_->start();
      } else if (next_goal < goals.size() && (passes || ++on_goal == most_iterations_on_the_way)) {
        on_goal = 0;
        goal_ = goals[next_goal++];
        coupling_->start();
      } else if (passes) {
        if (advise(Stage::accepting) == Advice::abandon)
          return {Outcome::abandoned, step.iterations, ""};
        accept(reached, progress.forces);
        step.outcome = Outcome::converged;
        return step;
      }
      if (observer && !observer(step.iterations, progress))
        return {Outcome::interrupted, step.iterations, ""};
      if (step.iterations == problem_.solver.maximum_iterations)
        step.reason =
            text("after ", step.iterations, " iterations the phase field still changes by ",
                 format_number(progress.change, 2), ", and the force residual is ",
                 format_number(progress.forces.residual / progress.forces.applied, 2),
                 " of the reactions");
    }
  } catch (const LinearSolverFailure& failure) {
    step.reason = failure.what();
  }
  return step;
}

Simulation::Step Simulation::solve_step(double load, const Observer& observer,
                                        const Guidance& guidance) {
  const Timer timer(Phase::coupling);
  if (problem_.loading.has_inertia) return march(load, observer);
  const long linear_steps_before = linear_steps();
  Step step = iterate(load, observer, guidance);
  step.linear_steps = linear_steps() - linear_steps_before;
  // Nothing that diverged may stay in a matrix or a solver.
  if (step.outcome == Outcome::not_converged)
    carry_over(adaptor_.for_nothing(), system().accepted);
  else if (step.outcome != Outcome::converged)
    rest();
  return step;
}

void Simulation::accept(double load, const ForceBalance& forces) {
  const Mechanics& mechanics = system().mechanics;
  auto& [largest_force, largest_energy, idle, gives_way_by] = extremes_;
  test_.largest_force = largest_force = std::max(largest_force, forces.applied);
  largest_energy =
      std::max(largest_energy, mechanics.elastic_energy(system().phase_field.degradation()));
  const Vector reactions = mechanics.reactions();
  const double noise = test_.noise(forces, static_cast<double>(system().mesh.nodes.n_global()));
  const auto carries = [&](int support) {
    const double lever = mechanics.supports().at(support).is_moment() ? coarse_.extent / 10 : 1;
    return std::abs(reactions[support]) > lever * noise;
  };
  idle.erase(std::remove_if(idle.begin(), idle.end(), carries), idle.end());
  adaptor_.system().accept(load);
}

long Simulation::linear_steps() const {
  const LinearSolver* const solver = system().mechanics.solver();
  return linear_steps_on_earlier_meshes_ + (solver != nullptr ? solver->steps() : 0);
}

}  // namespace fissura
