#include "fissura/solver/coupling.h"

namespace fissura {

double step_phase_field(System& system, Lag lag, const CrackGoal& goal) {
  const Vector& driving_energy = system.mechanics.driving_energy();
  if (!goal) return system.phase_field.newton_step(driving_energy, lag);
  const auto [change, factor] =
      system.phase_field.grow(driving_energy, lag, goal->size, goal->is_bulk);
  // Every split is homogeneous of degree 2, so the displacement scales with the stress.
  const double scale = std::sqrt(factor);
  if (!goal->rule) {
    system.mechanics.scale_load(scale);
  } else {
    const auto [origin, exponent] = *goal->rule;
    State next =
        system.state(origin + (system.mechanics.load() - origin) * std::pow(scale, 1 / exponent));
    for (double& value : next.displacement) value *= scale;
    system.set_state(next);
  }
  return std::max(change, std::abs(scale - 1));
}

void settle_mechanics(System& system, const ConvergenceTest& test, Lag lag,
                      double tolerated_residual) {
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
