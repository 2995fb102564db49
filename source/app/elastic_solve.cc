#include "fissura/app/elastic_solve.h"

#include "fissura/base/text.h"
#include "fissura/base/timer.h"
#include "fissura/solver/coupling.h"

namespace fissura {

std::string describe_elastic_solve(const System& system) {
  const Problem& problem = system.problem;
  if (problem.loading.has_inertia || problem.elasticity.is_nonlinear() ||
      !problem.state_fields.empty())
    return "No elastic solve is timed, since the case has inertia or a state.";
  constexpr int most_steps = 50;
  const double start = wall_time();
  Mechanics mechanics(system.mesh, system.coarse, problem.elasticity, system.materials,
                      problem.loading, system.linear_settings, false);
  const Vector intact(system.mesh.cells.n_local(), 1);
  const ConvergenceTest test{problem.solver.tolerance};
  mechanics.set_state(system.accepted.load, Vector(system.accepted.displacement.size()));
  ForceBalance forces = mechanics.balance(intact);
  for (int step = 0; forces.residual > test.allowed_residual(forces); ++step) {
    if (step == most_steps) return "The elastic solve that was to be timed did not converge.";
    mechanics.newton_step(intact, {});
    forces = mechanics.balance(intact);
  }
  return text("One elastic solve on the last mesh takes ", format_number(wall_time() - start, 3),
              " s.");
}

}  // namespace fissura
