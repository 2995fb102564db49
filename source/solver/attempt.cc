// One attempt at a load step. After each iteration it asks three things in turn: whether the
// cracks' faces and the body still make sense, whether the mesh is fine enough, and whether it is
// done.
#include <utility>

#include "fissura/base/meter.h"
#include "fissura/base/text.h"
#include "fissura/base/timer.h"
#include "fissura/solver/pacing.h"
#include "fissura/solver/relapses.h"
#include "fissura/solver/simulation.h"
#include "fissura/solver/wandering.h"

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
constexpr int between_looks_at_pace = 5;

/// The residual, as a share of the forces, at which a metal or a rubber goes on to its phase field:
/// from a new guess, and after the phase field has changed. And the Newton steps that it may take.
constexpr double looseness_at_start = 1e-3;
constexpr double looseness_later = 0.1;
constexpr int most_newton_steps = 60;
constexpr int most_newton_steps_later = 5;
/// In a row, in which the phase field has settled and the forces are far from it.
constexpr int most_idle_iterations = 100;
/// Of the phase field.
constexpr double cracked_metal = 0.8;
constexpr double change_between_way_points = 0.15;

std::string why_not_converged(int iterations, const Progress& progress) {
  return text("after ", iterations, " iterations the phase field still changes by ",
              format_number(progress.change, 2), ", and the force residual is ",
              format_number(progress.forces.residual / progress.forces.applied, 2),
              " of the reactions");
}

}  // namespace

class Simulation::Attempt {
 public:
  Attempt(Simulation& simulation, Pacing& pacing, const Guidance& guidance)
      : simulation_(simulation), pacing_(pacing), load_(pacing.load()), guidance_(guidance) {
    simulation.goal_ = guidance.goals.empty() ? CrackGoal() : guidance.goals[next_goal_++];
  }

  Step run(const Observer& observer) try {
    coupling().predict(load_);
    system().renew_regimes();
    start();
    while (step_.iterations < problem().solver.maximum_iterations) {
      if (!find_balance())
        return failed(step_.has_broken_loose ? "the body flows or stretches without end"
                                             : "Newton's method found no balance of the forces");
      iterate();
      if (!std::isfinite(progress_.change + progress_.forces.residual))
        return failed("the solution is not finite");
      const bool is_loose = system().mechanics.has_broken_loose(system().phase_field.degradation());
      if (follow_faces(is_loose)) continue;
      // At once, since a loose piece would go on to damage, and so to refine, the whole body.
      if ((step_.has_broken_loose = is_loose))
        return failed("the body has broken, and nothing holds the forces on it");
      if (hold_relapsing_cracks()) continue;
      hold_wandering_damage();
      if (passes_ && let_physics_catch_up()) continue;
      if ((is_too_long_ = !has_way_point_ &&
                          (passes_ || step_.iterations % between_looks_at_pace == 0) &&
                          pacing_.rejects(system(), passes_, step_.iterations)))
        return ended(Outcome::abandoned);

      const Advice advice = advise(passes_ ? Stage::converged : Stage::iterating);
      if (advice == Advice::abandon) return ended(Outcome::abandoned);
      if (follow_damage(advice) || take_next_goal()) {
        if (simulation_.adaptor_.has_outgrown_memory()) return ended(Outcome::out_of_memory);
        start();
      } else if (passes_) {
        if (system().mechanics.has_inverted_cell(system().phase_field.degradation()))
          return failed("a cell has turned inside out");
        if (advise(Stage::accepting) == Advice::abandon) return ended(Outcome::abandoned);
        simulation_.accept(reached_, progress_.forces, guidance_.goes_on || has_way_point_);
        return ended(Outcome::converged);
      } else if (needs_way_point() && !take_way_point()) {
        return failed("Newton's method found no balance of the forces");
      }
      if (observer && !observer(step_.iterations, progress_)) return ended(Outcome::interrupted);
    }
    return failed(why_not_converged(step_.iterations, progress_));
  } catch (const LinearSolverFailure& failure) {
    return failed(failure.what());
  }

  /// Whether the accepted state lies within the step, whose start is then the earlier one.
  bool has_way_point() const { return has_way_point_; }
  /// Whether the pacing has given it up, and has a shorter one.
  bool is_too_long() const { return is_too_long_; }

 private:
  // The first two are other objects after each refinement.
  System& system() { return simulation_.adaptor_.system(); }
  Coupling& coupling() { return *simulation_.coupling_; }
  const Problem& problem() const { return simulation_.problem_; }

  Advice advise(Stage stage) const {
    return guidance_.advise ? guidance_.advise(stage, step_.iterations) : Advice::go_on;
  }
  Step ended(Outcome outcome) {
    step_.outcome = outcome;
    return step_;
  }
  Step failed(const std::string& reason) {
    step_.reason = reason;
    return step_;
  }

  void start() {
    if (system().mechanics.is_nonlinear())
      is_starting_ = true;
    else
      coupling().start();
  }

  /// The plastic work of a poor iterate would damage a metal, so Newton's method goes on until it
  /// is near its goal. Returns whether it got there.
  bool find_balance() {
    Mechanics& mechanics = system().mechanics;
    if (!mechanics.is_nonlinear()) return true;
    const Vector& degradation = system().phase_field.degradation();
    ForceBalance forces = is_starting_ ? mechanics.balance(degradation) : progress_.forces;
    const double guess = std::max(largest_magnitude(mechanics.displacement()),
                                  largest_magnitude(system().accepted.displacement));
    const double furthest =
        10 * guess + (problem().elasticity.may_yield ? 1 : 100) * simulation_.coarse_.extent;
    const bool is_idle = progress_.change < problem().solver.tolerance &&
                         forces.residual > 30 * simulation_.test_.allowed_residual(forces);
    n_idle_ = is_idle && !is_starting_ ? n_idle_ + 1 : 0;
    if (n_idle_ > most_idle_iterations) return false;
    const double looseness = is_starting_ ? looseness_at_start : looseness_later;
    for (int count = 0; (is_starting_ && count == 0) ||
                        !(forces.residual <= std::max(simulation_.test_.allowed_residual(forces),
                                                      looseness * forces.applied));
         ++count, ++step_.iterations) {
      const double way = largest_magnitude(mechanics.displacement());
      if (!is_starting_ && count == most_newton_steps_later && way <= furthest) break;
      if (count == most_newton_steps || !(way <= furthest)) {
        step_.has_broken_loose = mechanics.has_forces() && !(way <= 3 * guess);
        return false;
      }
      mechanics.newton_step(degradation, {});
      forces = mechanics.balance(degradation);
    }
    if (std::exchange(is_starting_, false)) coupling().start();
    return true;
  }

  void iterate() {
    constexpr double broken = 0.99;  // a lower value leaves a wider band
    if (step_.held_cracks) system().phase_field.hold_damage(broken);
    progress_ = coupling().iterate();
    Meter::end_round();
    ++step_.iterations;
    passes_ = simulation_.test_.passes(progress_);
    reached_ = system().mechanics.load();
  }

  void hold_wandering_damage() {
    if (!problem().elasticity.is_hybrid || passes_ || simulation_.goal_ ||
        progress_.change >= problem().solver.tolerance || !wandering_.calls_for_holding(progress_))
      return;
    system().phase_field.hold_damage(0);
    start();
  }

  // Each of the following returns whether it has changed anything.

  bool follow_faces(bool is_loose) {
    if (!(is_first_ || passes_ || is_loose || step_.iterations % between_looks_at_faces == 0) ||
        !simulation_.follow_faces(reached_, passes_))
      return false;
    // No damage may come of faces that have passed through each other.
    if (is_first_ && !passes_) coupling().predict(load_);
    start();
    return true;
  }

  bool let_physics_catch_up() {
    // A load goes with the root of a toughness, and no peak is sought so closely.
    if (system().correct_physics(&Physics::catch_up) < 10 * problem().solver.tolerance)
      return false;
    system().renew_toughness();
    start();
    return true;
  }

  /// A search for the failure load cuts a step that goes in circles instead.
  bool hold_relapsing_cracks() {
    // Lips that meet leave a large residual too, in their stiff springs. A crack that heals changes
    // more.
    constexpr double change_in_healing = 0.25;
    if (system().mechanics.sharp_cracks().is_active() && !passes_ &&
        progress_.change < change_in_healing)
      return false;
    if (!problem().elasticity.is_hybrid || problem().seeks_failure ||
        !relapses_.call_for_holding(progress_.forces, simulation_.extremes_.largest_force, passes_))
      return false;
    step_.held_cracks = true;
    coupling().predict(load_);
    start();
    return true;
  }

  /// Refines, or lets a shield give way.
  bool follow_damage(Advice advice) {
    // A first guess of t may be far too high.
    const bool has_refined = follow_stress(is_first_ && !simulation_.goal_);
    is_first_ &= has_refined;
    // While t is still sought, it may overshoot and damage the whole body for a moment.
    const double before = std::exchange(load_before_, reached_);
    const bool is_near =
        passes_ || std::abs(reached_ - before) <= settled_share_of_load * std::abs(reached_);
    return has_refined ||
           ((is_near || std::abs(reached_) > std::abs(before)) && system().lift_shield()) ||
           (is_near && (passes_ || advice == Advice::go_on) && follow_crack());
  }

  bool follow_crack() {
    if (!problem().is_adaptive()) return false;
    const Timer timer(Phase::refinement);
    const std::optional<Flagger> flag = simulation_.adaptor_.for_damage(true);
    if (flag) simulation_.carry_over(*flag, system().state(reached_));
    return flag.has_value();
  }

  /// After a step's first iteration, if the load has risen much, so that no damage comes of a poor
  /// stress: the phase field then starts again. And after its last, so that none is missed.
  bool follow_stress(bool is_first) {
    if (!problem().is_adaptive() || !(is_first || passes_)) return false;
    const Timer timer(Phase::refinement);
    const double energy = system().mechanics.elastic_energy(system().phase_field.degradation());
    const double record = simulation_.extremes_.largest_energy;
    const ForceBalance& forces = progress_.forces;
    const bool is_strained =
        problem().has(Trait::self_strained) || problem().has(Trait::counts_time) ||
        (forces.applied > least_force_in_roundings * forces.rounding && energy > 0);
    if (!is_strained || (!passes_ && energy < sharp_rise_of_energy * record)) return false;
    const std::optional<Flagger> flag =
        simulation_.adaptor_.for_stress(reached_, std::max(energy, record));
    if (!flag) return false;
    State present = system().state(reached_);
    if (is_first) present.phase_field = system().accepted.phase_field;
    simulation_.carry_over(*flag, present);
    // The finer cells may be what a further physics has lacked, so it takes its step again.
    if (problem().has(Trait::counts_time))
      system().set_state(
          {reached_, system().mechanics.displacement(), system().phase_field.values()});
    return true;
  }

  /// A metal flows along the way that its crack takes. In one stretch from the start of the step,
  /// all flow at the tip could be taken back once that has passed, and the crack would run too far.
  bool needs_way_point() {
    if (!problem().elasticity.may_yield || guidance_.goes_on ||
        problem().phase_field.irreversibility != Irreversibility::bounds)
      return false;
    const Vector& now = system().phase_field.values();
    return largest_magnitude(now) > cracked_metal &&
           largest_difference(now, system().accepted.phase_field,
                              system().phase_field.space().partition->n_owned()) >
               change_between_way_points;
  }

  bool take_way_point() {
    start();
    if (!find_balance()) return false;
    simulation_.accept(reached_, progress_.forces, std::exchange(has_way_point_, true));
    simulation_.rest();
    start();
    return true;
  }

  bool take_next_goal() {
    if (next_goal_ == guidance_.goals.size() ||
        !(passes_ || ++on_goal_ == most_iterations_on_the_way))
      return false;
    on_goal_ = 0;
    simulation_.goal_ = guidance_.goals[next_goal_++];
    return true;
  }

  Simulation& simulation_;
  Pacing& pacing_;
  const double load_;
  const Guidance& guidance_;
  Step step_{Outcome::not_converged, 0, ""};
  Relapses relapses_;
  Wandering wandering_;
  std::size_t next_goal_ = 0;
  int on_goal_ = 0;  ///< the iterations spent on the present one
  int n_idle_ = 0;
  bool has_way_point_ = false;
  bool is_too_long_ = false;
  bool is_starting_ = false;  ///< the coupling has yet to start, after find_balance()
  bool is_first_ = true;      ///< no iteration has been kept yet
  double load_before_ = load_;
  // Of the last iteration.
  Progress progress_;
  bool passes_ = false;
  double reached_ = load_;
};

Simulation::Step Simulation::solve_step(double load, const Observer& observer,
                                        const Guidance& guidance) {
  const Timer timer(Phase::coupling);
  if (problem_.loading.has_inertia) return march(load, observer);
  const long linear_steps_before = linear_steps();
  Pacing pacing(system(), load);
  Step step{Outcome::abandoned, 0, ""};
  for (bool is_due = true; is_due;) {
    Attempt attempt(*this, pacing, guidance);
    const int iterations = step.iterations;
    step = attempt.run(observer);
    step.iterations += iterations;
    if (step.outcome != Outcome::converged && attempt.has_way_point())
      adaptor_.system().accepted = system().earlier;
    is_due = attempt.is_too_long();
  }
  step.linear_steps = linear_steps() - linear_steps_before;
  // Nothing that diverged may stay in a matrix or a solver.
  if (step.outcome == Outcome::not_converged)
    carry_over(adaptor_.for_nothing(), system().accepted);
  else if (step.outcome != Outcome::converged)
    rest();
  return step;
}

}  // namespace fissura
