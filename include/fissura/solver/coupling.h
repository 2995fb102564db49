// The energy is convex in the displacement and in the phase field, but not in both together. So a
// load step solves for them in turn (Bourdin, Francfort and Marigo, 2000; Sargado et al., section
// 3.2), either plainly or with shortcuts that meet the same test.
#pragma once

#include <algorithm>
#include <memory>

#include "fissura/system/system.h"

namespace fissura {

/// What one iteration leaves: the largest change in the phase field, and the forces after it.
struct Progress {
  double change = 0;
  ForceBalance forces;
  bool is_final =
      true;  ///< false if the method is not done with this state, whatever the test says
  int window_iterations = 0;  ///< that were part of it
};

/// The one test that every method has to meet.
struct ConvergenceTest {
  double tolerance;
  double largest_force =
      0;  ///< of the steps so far; a share of it is the scale once the body has broken

  double allowed_residual(const ForceBalance& forces) const {
    return std::max(tolerance * std::max(forces.applied, 0.01 * largest_force), forces.rounding);
  }
  /// What the residual may add up to in a reaction: at most its 1-norm, and in practice no more
  /// than some tens of the largest residual that passes.
  double noise(const ForceBalance& forces, double n_nodes) const {
    return std::min(std::sqrt(n_nodes) * forces.residual, 30 * tolerance * forces.applied) +
           100 * forces.rounding;
  }
  /// The change at which the test would just pass, if the residual falls in proportion.
  double passing_change(const Progress& progress) const {
    const double scaled = progress.change * allowed_residual(progress.forces);
    return scaled < tolerance * progress.forces.residual ? scaled / progress.forces.residual
                                                         : tolerance;
  }
  bool passes(const Progress& progress) const {
    return progress.is_final && progress.change < tolerance &&
           progress.forces.residual <= allowed_residual(progress.forces);
  }
};

/// Where the loads are not proportional to t, the stress goes about with (t - origin)^exponent.
struct StressRule {
  double origin = 0;
  double exponent = 1;
};

/// What the cracks are to reach, if t is to be found for it.
struct CrackSize {
  double size;
  bool is_bulk = false;  ///< see PhaseField::bulk_size
  std::optional<StressRule> rule = {};

  double origin() const { return rule ? rule->origin : 0; }
};
using CrackGoal = std::optional<CrackSize>;

/// One Newton step of the phase field, and with a goal of t as well. Returns the largest change of
/// the first, or the relative one of the second.
double step_phase_field(System& system, Lag lag, const CrackGoal& goal);

/// Newton steps of the mechanics alone, until the residual is small against the forces.
/// Each costs a solve, and a poorer start than the default may cause damage.
void settle_mechanics(System& system, const ConvergenceTest& test, Lag lag,
                      double tolerated_residual = 0.02);

/// A way to bring the displacement and the phase field into agreement at one load.
class Coupling {
 public:
  virtual ~Coupling() = default;

  /// Moves the system to the guess that a load step starts from.
  virtual void predict(double load) = 0;
  /// Prepares to iterate from the system's present state.
  virtual void start() = 0;
  virtual Progress iterate() = 0;
};

/// Both keep the references.
std::unique_ptr<Coupling> make_alternate_minimization(System& system, const CrackGoal& goal);
std::unique_ptr<Coupling> make_accelerated_minimization(System& system, const ConvergenceTest& test,
                                                        const CrackGoal& goal);

}  // namespace fissura
