#include "fissura/solver/window_sweeps.h"

#include <gtest/gtest.h>

#include "fissura/solver/coupling.h"
#include "meshes.h"

namespace fissura {
namespace {

TEST(WindowSweeps, AChangeWithoutAFrontGetsNoSweep) {
  const TestMesh grid({8, 8});
  const Problem problem = problem_with({});
  System system(problem, grid.coarse, grid.mesh, grid.uniform({1, 0.3, 1, 0.1}));
  const Vector& values = system.phase_field.values();
  const Vector unchanged(values.begin(), values.begin() + grid.mesh.cells.n_owned());
  WindowSweeps windows(system);
  windows.start();
  for (int iteration = 0; iteration < 6; ++iteration) EXPECT_FALSE(windows.sweep(unchanged, 1e-4));
}

TEST(WindowSweeps, AimWhereBothTheChangeAndTheForcesWouldPass) {
  const ConvergenceTest test{1e-4};
  EXPECT_DOUBLE_EQ(test.passing_change({6e-5, {3e-4, 1, 0}}), 2e-5);
  EXPECT_EQ(test.passing_change({6e-5, {1e-5, 1, 0}}), 1e-4);
  EXPECT_EQ(test.passing_change({0, {0, 0, 0}}), 1e-4) << "a body without a load";
}

}  // namespace
}  // namespace fissura
