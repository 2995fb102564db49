#include "fissura/models/controls/growth_step.h"

#include "fissura/models/controls/proportional_loads.h"

namespace fissura {
namespace {

using Outcome = Simulation::Outcome;

/// A step starts this much above the last load, so that the cells at the front leave their bounds.
constexpr double first_push = 1.01;
/// A body that moves so many times further than in the step before has nothing left to break.
constexpr double largest_motion = 30;
/// The same from the onset of damage, which a coarse contact or a corner may set far too low.
constexpr double largest_first_motion = 1000;
/// So has one that carries this share of its largest forces, and takes so many iterations.
constexpr double spent_share = 0.05;
constexpr int most_spent_iterations = 300;
/// If t falls to this share and the cracks are still too large, a finer mesh has made them so.
constexpr double least_load = 1e-3;

}  // namespace

std::optional<StressRule> power_rule(Simulation& simulation, double load) {
  if (are_proportional(simulation.system(), load)) return {};
  constexpr double ratio = 1.05;
  const double low = simulation.try_elastically(load).nearness_to_damage;
  const double high = simulation.try_elastically(ratio * load).nearness_to_damage;
  return StressRule{0, std::max(0.1, std::log(high / low) / (2 * std::log(ratio)))};
}

std::optional<StressRule> linear_rule(Simulation& simulation, double load, double span) {
  if (are_proportional(simulation.system(), span)) return {};
  const auto stress = [&](double at) {
    return std::sqrt(simulation.try_elastically(at).nearness_to_damage);
  };
  const double low = stress(load);
  // Beside a large preload, a short way would show nothing but the solver's error.
  for (int widening = 0; widening < 6; ++widening)
    if (const double way = 0.05 * span * std::pow(10, widening), rise = stress(load + way) - low;
        rise > 0.005 * low)
      return StressRule{load - low * way / rise, 1};
  return StressRule{load - span, 1};
}

GrowthStep grow_cracks(Simulation& simulation, const std::optional<Simulation::Onset>& onset,
                       const Simulation::Observer& observer, const Simulation::Guidance& guidance) {
  const State& accepted = simulation.system().accepted;
  const double origin = guidance.goals.at(0).origin();
  const double load = onset ? onset->load : origin + first_push * (accepted.load - origin);
  const double furthest = onset ? largest_first_motion * onset->displacement
                                : largest_motion * largest_magnitude(accepted.displacement);
  bool is_stuck = false;
  bool is_too_large = false;
  const auto watch = [&](int iteration, const Progress& progress) {
    const System& system = simulation.system();
    is_stuck = largest_magnitude(system.mechanics.displacement()) > furthest ||
               (iteration > most_spent_iterations &&
                progress.forces.applied < spent_share * simulation.extremes().largest_force);
    is_too_large = system.mechanics.load() - origin < least_load * (load - origin);
    return observer(iteration, progress) && !is_stuck && !is_too_large;
  };
  Simulation::Step step = simulation.solve_step(load, watch, guidance);
  if (step.outcome == Outcome::interrupted && is_too_large)
    return {{Outcome::not_converged, step.iterations, "no load keeps the cracks so small"}, true};
  if (step.has_broken_loose || (step.outcome == Outcome::interrupted && is_stuck)) {
    step.outcome = Outcome::exhausted;
    step.reason = step.has_broken_loose
                      ? "the body has broken, so the crack can grow no further"
                      : "the crack can grow no further at any load near the last one. The body "
                        "has broken, or the crack has stopped for good";
  }
  return {step, false};
}

}  // namespace fissura
