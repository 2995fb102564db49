#include "fissura/solver/time_stepping.h"

#include <limits>
#include <utility>

#include "fissura/base/text.h"
#include "fissura/base/timer.h"
#include "fissura/solver/simulation.h"

namespace fissura {
namespace {

// In time steps, in each of which a wave crosses at most one of the smallest cells.
constexpr int between_looks_at_damage = 5;
constexpr int between_looks_at_stress = 40;
constexpr int between_reports = 20;
/// In length scales, for a shear wave, which is faster than any crack. Only cells far smaller than
/// l have time steps so short that the phase field skips some.
constexpr double way_between_solves = 0.15;

double time_to_cross_length_scale(const System& system) {
  double shortest = std::numeric_limits<double>::infinity();
  for (const Material& kind : system.materials.kinds)
    shortest = std::min(
        shortest, kind.length_scale *
                      std::sqrt(2 * kind.density / kind.young_modulus * (1 + kind.poisson_ratio)));
  return mpi::min(shortest);
}

}  // namespace

TimeStepping::TimeStepping(System& system)
    : system_(system),
      motion_(system.mechanics, system.problem.elasticity, system.materials, system.problem.loading,
              system.velocity),
      relaxation_(system.phase_field, system.problem.solver.tolerance),
      between_solves_(way_between_solves * time_to_cross_length_scale(system)) {}

void TimeStepping::start() {
  ahead_.load = solved_at_ = time();
  motion_.start(system_.phase_field.degradation());
}

void TimeStepping::follow_physics(double next, double end) {
  const auto& physics = system_.physics;
  if (physics.empty()) return;
  if (next > ahead_.load) {
    // A diffusion is far slower than a wave, and far dearer to step.
    constexpr int steps_with_memory = 20;
    const bool has_memory =
        std::any_of(physics.begin(), physics.end(), [](auto& one) { return one->has_memory(); });
    behind_ = system_.state(time());
    ahead_.load = has_memory ? std::min(end, time() + steps_with_memory * (next - time())) : next;
    ahead_.fields = system_.step_physics(behind_, ahead_.load);
  }
  const double share = (next - behind_.load) / (ahead_.load - behind_.load);
  for (auto& [name, values] : system_.fields) {
    const Vector& from = behind_.fields.at(name);
    const Vector& to = ahead_.fields.at(name);
    for (std::size_t k = 0; k < values.size(); ++k) values[k] = from[k] + share * (to[k] - from[k]);
  }
  system_.mechanics.set_inputs(system_.cell_inputs(system_.fields, system_.accepted, next));
}

bool TimeStepping::step_towards(double end) {
  const double n_steps = std::ceil((end - time()) / motion_.stable_step() - 1e-6);
  const double next = n_steps <= 1 ? end : time() + (end - time()) / n_steps;
  follow_physics(next, end);
  motion_.advance_to(next);
  if (n_steps > 1 && time() + motion_.stable_step() < solved_at_ + between_solves_) return true;
  solved_at_ = time();
  if (!relaxation_.solve(time(), system_.mechanics.driving_energy(),
                         system_.problem.solver.maximum_iterations))
    return false;
  motion_.degrade(relaxation_.changed_cells(), system_.phase_field.degradation());
  return true;
}

ForceBalance TimeStepping::finish(double& work) { return motion_.finish(work); }

Simulation::Step Simulation::march(double end, const Observer& observer) {
  Step step{Outcome::converged, 0, ""};
  double work = 0;
  std::optional<Flagger> flag;
  for (bool goes_on = true; goes_on && system().accepted.load < end;) {
    if (problem_.is_adaptive()) {
      const Timer timer(Phase::refinement);
      if (!flag) flag = adaptor_.for_stress(system().accepted.load, 0);
      if (flag) carry_over(*std::exchange(flag, {}), system().accepted);
      if (adaptor_.has_outgrown_memory()) {
        if (step.iterations == 0) step.outcome = Outcome::out_of_memory;
        break;
      }
    }
    if (!time_stepping_) time_stepping_ = std::make_unique<TimeStepping>(adaptor_.system());
    time_stepping_->start();
    for (int count = 1; goes_on && !flag && time_stepping_->time() < end; ++count) {
      if (!time_stepping_->step_towards(end))
        return {Outcome::not_converged, step.iterations,
                text("the phase field was not found at t = ", time_stepping_->time())};
      if (++step.iterations % between_reports == 0 && observer)
        goes_on = observer(step.iterations, {std::nan(""), {}});
      if (!problem_.is_adaptive()) continue;
      const Timer timer(Phase::refinement);
      if (count % between_looks_at_damage == 0 || time_stepping_->time() == end)
        flag = adaptor_.for_damage(true);
      if (count == between_looks_at_stress) break;
    }
    const ForceBalance forces = time_stepping_->finish(work);
    if (!std::isfinite(forces.residual))
      return {Outcome::not_converged, step.iterations, "the solution is not finite"};
    accept(time_stepping_->time(), forces);
  }
  adaptor_.system().work_in_step = work;
  return step;
}

}  // namespace fissura
