#include "fissura/models/controls/rising_load.h"

#include <algorithm>

#include "fissura/base/text.h"
#include "fissura/models/controls/peak_search.h"
#include "fissura/models/controls/proportional_loads.h"

namespace fissura {
namespace {

using Outcome = Simulation::Outcome;

/// Of t, in one step: while the body is as stiff as at first, and at least.
constexpr double largest_rise = 0.5;
constexpr double least_rise = 0.04;
/// By so much of itself the secant stiffness should fall in one step.
constexpr double aimed_softening = 0.04;
/// The body has given way once the force has fallen to this share of its peak.
constexpr double share_at_failure = 0.8;

class RisingLoad : public LoadControl {
 public:
  explicit RisingLoad(bool ends_by_itself) : ends_by_itself_(ends_by_itself) {}

 private:
  std::string counted() const override { return "number"; }
  bool gains_from_halving() const override { return false; }

  void check(Simulation& simulation) const override {
    simulation.try_load(1e-4 * simulation.coarse_mesh().extent);
  }

  /// Under prescribed forces too: the energy goes with the force squared over the stiffness.
  static double next_rise(const LoadCurve& curve) {
    const LoadCurve::Row last = curve.back();
    const LoadCurve::Row before = curve.back(1);
    if (!(before.elastic_energy > 0 && last.force > 0 && before.force > 0)) return largest_rise;
    const double softening = std::abs(std::log(last.elastic_energy / before.elastic_energy *
                                               std::pow(before.force / last.force, 2)));
    const double last_rise = last.load / before.load - 1;
    return std::clamp(last_rise * std::min(2.0, aimed_softening / (softening + 1e-9)), least_rise,
                      largest_rise);
  }

  Simulation::Step solve_step(Simulation& simulation, double /*from*/, double& /*to*/,
                              const LoadCurve& curve,
                              const Simulation::Observer& observer) override {
    const LoadCurve::Row last = curve.back();
    double to = (1 + next_rise(curve)) * last.load;
    if (curve.rows.empty()) {
      const Simulation::Onset onset = simulation.find_onset(observer, false);
      if (onset.outcome == Outcome::interrupted) return {onset.outcome, 0, ""};
      to = onset.load / 2;
    } else if (const double share = last.force / curve.peak().force;
               ends_by_itself_ && share < share_at_failure) {
      Simulation::Step step{
          Outcome::exhausted, 0,
          text("the force has fallen to ", std::lround(100 * share), "% of its peak")};
      step.has_given_way = true;
      return step;
    } else if (largest_magnitude(simulation.system().accepted.displacement) >
               simulation.coarse_mesh().extent) {
      return {Outcome::exhausted, 0,
              "the body has moved by its own size, and the force has not fallen"};
    }
    for (int halvings = 0;; ++halvings, to = (last.load + to) / 2) {
      Simulation::Step step = simulation.problem().solver.peak_tolerance > 0
                                  ? step_without_missing_peak(simulation, to, curve, observer)
                                  : simulation.solve_step(to, observer, {});
      if (step.outcome != Outcome::not_converged ||
          halvings == simulation.problem().solver.step_halvings)
        return step;
    }
  }

  bool ends_by_itself_;  ///< and not at the user's share of the peak
};

}  // namespace

std::unique_ptr<LoadControl> make_rising_load(const ParameterFile& parameters,
                                              const Problem& problem) {
  check_controlled_loads(parameters, problem, "");
  return std::make_unique<RisingLoad>(number(parameters["Loading"]["Stop at share of peak"]) == 0);
}

}  // namespace fissura
