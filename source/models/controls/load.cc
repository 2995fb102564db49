// The steps prescribe the load parameter t itself, and so every formula that depends on it.
#include "fissura/models/control_kind.h"
#include "fissura/models/controls/failure_search.h"
#include "fissura/models/controls/paced_load.h"
#include "fissura/models/controls/peak_search.h"
#include "fissura/models/controls/rising_load.h"
#include "fissura/models/controls/snap_back.h"

namespace fissura {
namespace {

class PrescribedLoad : public LoadControl {
 public:
  explicit PrescribedLoad(bool is_time) : is_time_(is_time) {}

 private:
  std::string counted() const override { return "t"; }
  bool counts_load() const override { return true; }
  bool gains_from_halving() const override { return !is_time_; }

  /// Tries every formula at the start, the middle and the end of the legs.
  void check(Simulation& simulation) const override {
    constexpr int most_legs = 20;  // a cyclic history may have thousands, all alike
    const std::vector<LoadLeg>& legs = simulation.problem().legs;
    double start = 0;
    for (int i = 0; i < std::min(most_legs, static_cast<int>(legs.size())); ++i) {
      const double end = legs[i].end;
      for (const double load : {next_load(legs, {i, start})->load, (start + end) / 2, end})
        simulation.try_load(load);
      start = end;
    }
  }

  Simulation::Step solve_step(Simulation& simulation, double from, double& to,
                              const LoadCurve& curve,
                              const Simulation::Observer& observer) override {
    if (!why_ended_.empty()) return {Simulation::Outcome::exhausted, 0, why_ended_};
    const Mechanics& mechanics = simulation.system().mechanics;
    // A load that comes and goes within the step gets a step of its own.
    if (const double tolerance = simulation.problem().solver.peak_tolerance;
        tolerance > 0 && !is_time_)
      to = LoadHistory(simulation.problem().load_formulas, simulation.system().mesh)
               .first_turn(from, to, tolerance)
               .value_or(to);
    // Neither a wave nor a free strain has a peak to miss.
    const bool seeks_peak = simulation.problem().solver.peak_tolerance > 0 && !is_time_ &&
                            !simulation.problem().has(Trait::pumped) &&
                            (mechanics.has_forces() || driven_reaction(simulation.system()));
    Simulation::Step step = seeks_peak
                                ? step_without_missing_peak(simulation, to, curve, observer)
                                : step_through_snap_back(simulation, to, curve, observer, {});
    if (step.outcome != Simulation::Outcome::converged) return step;
    // A last row counts as half a step, so that another follows and says why it was the last.
    if (step.has_given_way) why_ended_ = step.reason;
    to = step.has_given_way ? (from + to) / 2 : simulation.system().accepted.load;
    return step;
  }

  bool is_time_;  ///< with inertia
  std::string why_ended_;
};

std::unique_ptr<LoadControl> read(const ParameterFile& parameters, Problem& problem) {
  if (problem.seeks_failure && (problem.has(Trait::inelastic) || problem.has(Trait::large_strain)))
    return make_paced_load(parameters, problem);
  if (problem.seeks_failure)
    return (problem.has(Trait::debonds) ? make_rising_load : make_failure_search)(parameters,
                                                                                  problem);
  problem.phase_field.last_load = problem.legs.back().end;
  return std::make_unique<PrescribedLoad>(problem.loading.has_inertia);
}

const Registration<ControlKind> registration({"load", "the load parameter t.", {}, read}, 0);

}  // namespace
}  // namespace fissura
