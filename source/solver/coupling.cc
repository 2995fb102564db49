#include "fissura/solver/coupling.h"

namespace fissura {

double step_phase_field(System& system, Lag lag, const CrackGoal& goal) {
  const Vector& driving_energy = system.mechanics.driving_energy();
  if (!goal) return system.phase_field.newton_step(driving_energy, lag);
  // Every split is homogeneous of degree 2, so the displacement scales with t.
  const auto [change, factor] = system.phase_field.grow(driving_energy, lag, *goal);
  system.mechanics.scale_load(std::sqrt(factor));
  return std::max(change, std::abs(std::sqrt(factor) - 1));
}

void settle_mechanics(System& system, const ConvergenceTest& test, Lag lag) {
  // Each Newton step towards this balance costs a solve, and a poorer start may cause damage.
  constexpr double tolerated_residual = 0.02;
  const Vector& degradation = system.phase_field.degradation();
  ForceBalance forces = system.mechanics.balance(degradation);
  for (int step = 0; step < 10 && forces.residual > std::max(test.allowed_residual(forces),
                                                             tolerated_residual * forces.applied);
       ++step) {
    system.mechanics.newton_step(degradation, lag);
    forces = system.mechanics.balance(degradation);
  }
}

}  // namespace fissura
