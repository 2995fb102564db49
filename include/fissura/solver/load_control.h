// A load control says what `Loading/Steps` counts, and finds the state at the end of each step.
// The run halves a step that fails, stores results and resumes, whichever control it has.
// The controls themselves are in models/controls.
#pragma once

#include "fissura/solver/load_curve.h"
#include "fissura/solver/simulation.h"

namespace fissura {

/// The functions that take a simulation are collective.
class LoadControl {
 public:
  virtual ~LoadControl() = default;

  /// What the steps count, for messages such as "the step to t = 0.1".
  virtual std::string counted() const = 0;
  /// If not, t may fall without any unloading, and no peak lies between two steps.
  virtual bool counts_load() const { return false; }
  /// Whether to try a step that failed again in halves.
  virtual bool gains_from_halving() const { return true; }
  /// Is called before any solving, so that it may throw an InputError.
  virtual void check(Simulation& simulation) const = 0;
  /// From the accepted state, at which the count is `from`. Unless it converges, that state stays.
  /// It may stop short of `to`, and then lowers that.
  virtual Simulation::Step solve_step(Simulation& simulation, double from, double& to,
                                      const LoadCurve& curve,
                                      const Simulation::Observer& observer) = 0;
  /// What the user should know once the steps have ended, if anything.
  virtual std::string verdict(const Simulation& /*simulation*/, double /*count*/) const {
    return "";
  }
};

}  // namespace fissura
