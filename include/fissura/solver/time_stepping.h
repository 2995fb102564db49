// Explicit time steps on one mesh. Each moves the nodes, solves for the phase field at their new
// strain, and gives the forces the stiffness that this leaves.
#pragma once

#include "fissura/mechanics/explicit_motion.h"
#include "fissura/phase_field/relaxation.h"
#include "fissura/system/system.h"

namespace fissura {

/// All functions but the accessors are collective.
class TimeStepping {
 public:
  /// Keeps the reference.
  explicit TimeStepping(System& system);

  double time() const { return system_.mechanics.load(); }

  /// From the accepted state.
  void start();
  /// One of the longest equal steps that are stable and lead to `end`. Returns whether the phase
  /// field has converged.
  bool step_towards(double end);
  /// Brings the whole system up to date, and adds the work of the loads since start().
  ForceBalance finish(double& work);

 private:
  /// Gives the cells the fields of the further physics at this time, which is at most `end`.
  void follow_physics(double next, double end);

  System& system_;
  ExplicitMotion motion_;
  Relaxation relaxation_;
  double between_solves_;  ///< of the phase field
  double solved_at_ = 0;
  // The further physics at two times, between which their fields are interpolated.
  State behind_;
  State ahead_;
};

}  // namespace fissura
