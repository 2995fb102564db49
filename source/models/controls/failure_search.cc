#include "fissura/models/controls/failure_search.h"

#include <algorithm>

#include "fissura/adaptivity/forecast.h"
#include "fissura/base/text.h"
#include "fissura/models/controls/growth_step.h"
#include "fissura/models/controls/proportional_loads.h"
#include "fissura/system/bearings.h"

namespace fissura {
namespace {

using Outcome = Simulation::Outcome;
using Stage = Simulation::Stage;
using Advice = Simulation::Advice;

/// Of the peak, in one step.
constexpr double aimed_change = 0.1;
/// The body has given way once the force has fallen to this share, and a crack has formed that is
/// so many l across. A smaller fall may be a crack that pops in and stops.
constexpr std::array<double, 2> fallen_share = {0.8, 0.95};  // in 2D and 3D
constexpr double formed_crack = 5;
/// Beyond the peak, or on a level curve, no more are spent.
constexpr double affordable_cells = 1.5e5;
/// Of a step that may hold the peak. From there on it shows whether the force still rises.
constexpr double way_point = 0.85;
/// Of the volume. If so much softens at once, the stress is uniform, and no crack would tell more.
constexpr double uniform_share = 0.1;
constexpr const char* region_at_strength =
    "a whole region has reached the strength, and the force rises no more";
constexpr int most_attempts = 20;
/// The iterations after which a shorter step is tried. Each further attempt gets twice as many.
constexpr int first_patience = 500;

Simulation::Step given_way(std::string reason) {
  Simulation::Step step{Outcome::exhausted, 0, std::move(reason)};
  step.has_given_way = true;
  return step;
}

class FailureSearch : public LoadControl {
 public:
  explicit FailureSearch(bool ends_by_itself) : ends_by_itself_(ends_by_itself) {}

 private:
  std::string counted() const override { return "number"; }
  bool gains_from_halving() const override { return false; }

  void check(Simulation& simulation) const override {
    simulation.try_load(1e-4 * simulation.coarse_mesh().extent);
  }

  Simulation::Step solve_step(Simulation& simulation, double /*from*/, double& /*to*/,
                              const LoadCurve& curve,
                              const Simulation::Observer& observer) override {
    if (curve.rows.empty()) return start(simulation, curve, observer);
    if (curve.rows.size() == 1 && simulation.system().nearness_to_damage() < 1e-3 &&
        simulation.find_onset(observer, false).outcome == Outcome::exhausted)
      return {Outcome::exhausted, 0, "the load causes no tension in any breakable cell"};

    const System& system = simulation.system();
    const LoadCurve::Row peak = curve.peak();
    const double share = curve.back().force / peak.force;
    const int dim = system.mesh.dim;
    const bool has_formed = curve.back().crack_size - peak.crack_size >
                            std::pow(formed_crack * system.shortest_length_scale(), dim - 1);
    const bool is_dear = static_cast<double>(system.mesh.cells.n_global()) > affordable_cells;
    if (ends_by_itself_ &&
        ((share < fallen_share[dim - 2] && has_formed) || (share < 0.975 && is_dear)))
      return given_way(text("the force has fallen to ", std::lround(100 * share), "% of its peak"));
    if (ends_by_itself_ && system.problem.fracture.density.xi > 0 && curve.rows.size() > 2 &&
        curve.back().force <= curve.back(1).force && coarsely_damaged_share(system) > uniform_share)
      return given_way(region_at_strength);
    // A body that crushes as a whole has nothing in reserve, and its shear band is slow to form.
    if (ends_by_itself_ && system.problem.fracture.density.xi > 0 && may_crush(system.materials) &&
        coarsely_damaged_share(system) > 1 - uniform_share)
      return given_way(region_at_strength);
    return grow(simulation, curve, {}, observer);
  }

  Simulation::Step start(Simulation& simulation, const LoadCurve& curve,
                         const Simulation::Observer& observer) const {
    // A crack's own cells tell nothing of the load at which it runs.
    const bool is_intact = simulation.system().phase_field.crack_size() == 0;
    const Simulation::Onset onset = simulation.find_onset(observer, is_intact);
    if (onset.outcome == Outcome::exhausted) return simulation.solve_step(onset.load, observer, {});
    if (onset.outcome != Outcome::converged) return {onset.outcome, 0, ""};
    if (!is_intact) return grow(simulation, curve, onset, observer);
    // AT2 has no elastic limit, and peaks below its onset.
    const double share = simulation.problem().fracture.density.xi > 0 ? 0.998 : 0.4;
    return simulation.solve_step(share * onset.load, observer, {});
  }

  static double last_growth(const System& system) {
    return system.phase_field.bulk_size(system.accepted.phase_field) -
           system.phase_field.bulk_size(system.earlier.phase_field);
  }

  static double next_growth(const System& system, const LoadCurve& curve) {
    const int dim = system.mesh.dim;
    const double length = system.shortest_length_scale();
    const double diffuse =
        system.problem.fracture.density.xi == 0 ? 0.3 * curve.back().crack_size : 0;
    const double least = length * (dim == 2 ? 1 : system.coarse.stoutness) / 100;
    // A crack that is there already has far to go, and a smooth surface may not.
    if (curve.rows.empty()) return 10 * least;
    if (curve.rows.size() == 1) return std::max(least, last_growth(system));
    const double most = std::max(diffuse, dim == 2 ? 2 * length : length * system.coarse.extent);
    const double change = std::abs(curve.back().force - curve.back(1).force) / curve.peak().force;
    const double factor = std::clamp(aimed_change / (change + 1e-9), 0.7, 3.0);
    return std::clamp(factor * last_growth(system), least, most);
  }

  Simulation::Step grow(Simulation& simulation, const LoadCurve& curve,
                        const std::optional<Simulation::Onset>& onset,
                        const Simulation::Observer& observer) const {
    const LoadCurve::Row last = curve.back();
    const double peak = curve.peak().force;
    const double slope = curve.rows.size() < 2 ? 0
                                               : (last.force - curve.back(1).force) /
                                                     last_growth(simulation.system());
    const double given = simulation.problem().solver.peak_tolerance;
    const double tolerance = given > 0 ? given : aimed_change;
    const double load = onset ? onset->load : last.load;
    const std::optional<StressRule> rule =
        simulation.problem().stage > 1
            ? linear_rule(simulation, load, std::max(load, curve.largest_load()))
            : power_rule(simulation, load);
    double growth = next_growth(simulation.system(), curve);

    bool is_spent = false;
    bool is_slow = false;
    int patience = first_patience;
    double size = 0;
    double force = 0;  // in the last iteration
    double force_on_the_way = HUGE_VAL;
    const auto advise = [&](Stage stage, int iteration) {
      is_slow = iteration > patience;
      if (is_slow) return Advice::abandon;
      const System& system = simulation.system();
      const bool is_dear = cells_for_damage(system) > affordable_cells;
      force = driven_reaction(system).value_or(std::abs(system.mechanics.load()));
      // A solid's new mesh costs as much as thirty iterations.
      if (stage == Stage::iterating)
        return is_dear || system.mesh.dim == 3 ? Advice::keep_mesh : Advice::go_on;

      const bool is_on_the_way = system.phase_field.bulk_size(system.phase_field.values()) <
                                 size + (1 + way_point) / 2 * growth;
      if (is_on_the_way) force_on_the_way = force;
      // The curve is concave, so it stays below its last secant. A force that is only a little too
      // low, and rises, has been lowered by a finer mesh.
      const double rise = slope * growth;
      const bool rises = force > 0.97 * last.force && (is_on_the_way || force > force_on_the_way);
      if (!rises && force < last.force + 0.3 * rise &&
          last.force + rise > (1 + tolerance) * std::max(peak, force))
        return Advice::abandon;
      // Coarse cells are too tough. If the force does not rise on them, it would not on fine ones.
      is_spent = ends_by_itself_ && is_dear && force < (1 + tolerance) * peak;
      return is_spent ? Advice::abandon : Advice::go_on;
    };

    size = simulation.system().phase_field.bulk_size(simulation.system().accepted.phase_field);
    int iterations = 0;
    for (int attempt = 1;; ++attempt) {
      force_on_the_way = HUGE_VAL;
      Simulation::Guidance guidance{{{size + growth, true, rule}}, advise};
      if (last.force + slope * growth > (1 + tolerance) * peak)
        guidance.goals.insert(guidance.goals.begin(), {size + way_point * growth, true, rule});
      auto [step, is_too_large] = grow_cracks(simulation, onset, observer, guidance);
      step.iterations = iterations += step.iterations;
      if (is_slow && ends_by_itself_ && last.force < 0.95 * peak)
        return given_way(text("the force has fallen to ", std::lround(100 * last.force / peak),
                              "% of its peak, and the next step is slow to converge"));
      if (is_slow) patience *= 2;
      if (is_spent) return given_way(region_at_strength);
      if (step.outcome == Outcome::abandoned && attempt == most_attempts)
        return {Outcome::not_converged, iterations, "the peak could not be bracketed"};
      const bool may_be_too_long = step.outcome == Outcome::not_converged ||
                                   (step.outcome == Outcome::exhausted &&
                                    last.force + slope * growth > (1 + tolerance) * peak);
      if (step.outcome != Outcome::abandoned &&
          (!may_be_too_long || attempt > simulation.problem().solver.step_halvings)) {
        const bool has_broken = step.outcome == Outcome::exhausted && !curve.rows.empty() &&
                                (step.has_broken_loose || force < (1 + tolerance) * peak);
        return has_broken ? given_way("the body has broken") : step;
      }
      growth *= is_too_large ? 8 : 0.4;
    }
  }

  bool ends_by_itself_;  ///< and not at the user's share of the peak
};

}  // namespace

std::unique_ptr<LoadControl> make_failure_search(const ParameterFile& parameters,
                                                 const Problem& problem) {
  check_controlled_loads(parameters, problem, "");
  return std::make_unique<FailureSearch>(number(parameters["Loading"]["Stop at share of peak"]) ==
                                         0);
}

}  // namespace fissura
