#include <gtest/gtest.h>

#include "fissura/base/meter.h"
#include "fissura/base/text.h"
#include "fissura/mechanics/stress.h"
#include "fissura/solver/long_steps.h"
#include "meshes.h"

namespace fissura {
namespace {

void solve(Mechanics& mechanics, const Vector& degradation, int steps) {
  mechanics.set_state(1, mechanics.displacement());
  for (int step = 0; step < steps; ++step) {
    mechanics.balance(degradation);
    mechanics.newton_step(degradation, {});
  }
  mechanics.balance(degradation);
}

TEST(Mechanics, PassesThePatchTestWithHangingNodesAndEverySolver) {
  for (const std::vector<int>& cells : {std::vector{6, 6}, std::vector{2, 2, 3}}) {
    const TestMesh grid(cells, 2, in_oblique_band);
    const Mesh& mesh = grid.mesh;
    const CellMaterials materials = grid.uniform({2.5, 0.25, 1, 1});  // lambda = mu = 1
    MechanicalLoading loading;
    loading.boundaries.push_back(
        {whole_boundary(), {formula("2 * x + y"), formula("3 * x - y"), formula("4 * z")}});
    const Vector intact(mesh.cells.n_local(), 1);
    const double dilatation = mesh.dim == 2 ? 1 : 5;
    const std::array<double, 6> expected = {
        dilatation + 4, dilatation - 2, dilatation + (mesh.dim == 2 ? 0 : 8), 4, 0, 0};
    for (const auto kind :
         {LinearSolverKind::direct, LinearSolverKind::trilinos_amg, LinearSolverKind::petsc_amg})
      for (const bool inexact : {false, true}) {
        Mechanics mechanics(mesh, grid.coarse, problem_with({}).elasticity, materials, loading,
                            {kind, inexact});
        solve(mechanics, intact,
              kind == LinearSolverKind::direct ? 1 + static_cast<int>(inexact)
              : inexact                        ? 8
                                               : 2);
        const Vector stress = cell_stresses(mechanics, mesh, intact);
        double error = 0;
        for (std::size_t i = 0; i < stress.size(); ++i)
          error = std::max(error, std::abs(stress[i] - expected[i % 6]));
        EXPECT_LT(error, 1e-7) << mechanics.stiffness().solver()->name();
      }
  }
}

void compare_modes_with_points(const std::vector<int>& cells) {
  TestMesh grid(cells, 2, in_oblique_band);
  Mesh& mesh = grid.mesh;
  for (Point& p : mesh.positions)
    p = {1.3 * p[0] + 0.4 * p[1], 0.9 * p[1] - 0.2 * p[0] + 0.3 * p[2],
         (mesh.dim - 2) * (p[2] + 0.1 * p[0])};
  mesh.compute_geometry();
  ASSERT_TRUE(mesh.is_affine);
  const CellMaterials materials = grid.uniform({2.5, 0.25, 1, 1});
  const MechanicalLoading loading;
  Vector u(mesh.dim * mesh.positions.size());
  for (std::size_t i = 0; i < u.size(); ++i)
    u[i] = std::sin(90 * mesh.positions[i / mesh.dim][i % mesh.dim] *
                    norm(mesh.positions[i / mesh.dim]));
  for (const std::string split : {"none", "principal stress"}) {
    const auto response = [&](bool by_modes) {
      ElasticModel model = problem_with({"Model/Energy split=" + split}).elasticity;
      model.has_free_strains = !by_modes;  // zeros, taken at each point
      Mechanics mechanics(mesh, grid.coarse, model, materials, loading, {});
      mechanics.set_state(1, u);
      return mechanics.response();
    };
    const CellResponse found = response(true);
    const CellResponse expected = response(false);
    const auto compare = [&](Vector CellResponse::*part, int width) {
      const int n = width * mesh.cells.n_owned();
      EXPECT_LT(largest_difference(found.*part, expected.*part, n),
                1e-13 * std::sqrt(dot(expected.*part, expected.*part, n)))
          << split;
    };
    compare(&CellResponse::degraded_forces, mesh.dim * mesh.nodes_per_cell);
    compare(&CellResponse::degraded_energy, 1);
    compare(&CellResponse::driving_energy, 1);
  }
}

TEST(Mechanics, ModesOfParallelotopesGiveWhatTheirPointsDo) {
  compare_modes_with_points({6, 5});
  compare_modes_with_points({3, 2, 2});
}

TEST(Mechanics, ReactionsBalanceTractionsForcesAndWeight) {
  const TestMesh grid({2, 2, 3}, 1, in_oblique_band);
  const MechanicalLoading loading =
      problem_with({"Boundary left/Displacement x=0", "Boundary left/Displacement y=0",
                    "Boundary left/Displacement z=0", "Boundary top/Traction x=6 * x * z",
                    "Boundary top/Force y=5 * t", "Loading/Body force z=-8 * y"})
          .loading;
  Mechanics mechanics(grid.mesh, grid.coarse, problem_with({}).elasticity,
                      grid.uniform({1, 0.3, 1, 1}), loading, {});
  solve(mechanics, Vector(grid.mesh.cells.n_local(), 1), 1);
  const Vector reactions = mechanics.reactions();
  EXPECT_NEAR(reactions[0], -1.5, 1e-9);
  EXPECT_NEAR(reactions[1], -5, 1e-9);
  EXPECT_NEAR(reactions[2], 4, 1e-9);
}

void compare_amended_with_new(const std::vector<int>& cells, const std::vector<std::string>& law,
                              double poisson_ratio, bool is_heated = false) {
  SCOPED_TRACE(text(cells.size(), "D, ", join(law, ", "), ", nu = ", poisson_ratio));
  const TestMesh grid(cells, 1, in_oblique_band);
  const Mesh& mesh = grid.mesh;
  MechanicalLoading loading;
  loading.boundaries.push_back(
      {whole_boundary(), {formula("x * y"), formula("0.3 * x - y * y"), formula("x * z")}});
  const CellMaterials materials = grid.uniform({1, poisson_ratio, 1, 1});
  ElasticModel model = problem_with(law).elasticity;
  model.has_free_strains = is_heated;
  Mechanics amended(mesh, grid.coarse, model, materials, loading, {LinearSolverKind::direct});
  Mechanics fresh(mesh, grid.coarse, model, materials, loading, {LinearSolverKind::direct});
  Vector degradation(mesh.cells.n_local(), 1);
  Vector thermal_strains(mesh.cells.n_local());
  const auto heat = [&](Mechanics& mechanics) {
    if (is_heated) mechanics.set_inputs({thermal_strains});
  };
  heat(amended);
  for (const double g : {0.3, 0.01}) {
    solve(amended, degradation, 2);
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
      if (norm(mesh.centroids[cell] - Point(0.6, 0.1, 0.1)) < 0.2) {
        degradation[cell] = g;
        thermal_strains[cell] = 0.1 - g;
      }
    heat(amended);
  }
  heat(fresh);
  const Vector start = amended.displacement();
  fresh.set_state(1, start);
  solve(amended, degradation, 1);
  solve(fresh, degradation, 1);
  const int n = mesh.dim * mesh.nodes.n_owned();
  EXPECT_GT(largest_difference(fresh.displacement(), start, n), 1e-3);
  EXPECT_LT(largest_difference(fresh.displacement(), amended.displacement(), n), 1e-11);
}

TEST(Mechanics, AnAmendedMatrixGivesTheStepOfANewOne) {
  const std::string spectral = "Model/Energy split=spectral";
  for (const std::vector<int>& cells : {std::vector{12, 12}, std::vector{4, 4, 4}}) {
    for (const std::string& split : {spectral, std::string("Model/Energy split=none")})
      for (const double poisson_ratio : {0.3, 0.49})
        compare_amended_with_new(cells, {split}, poisson_ratio);
    compare_amended_with_new(cells, {spectral}, 0.3, true);
  }
  compare_amended_with_new({12, 12}, {spectral, "Model/Plane=stress"}, 0.3, true);
}

TEST(Mechanics, FrontalFactorFollowsLocalChanges) {
  const TestMesh grid({60, 60});
  const Mesh& mesh = grid.mesh;
  MechanicalLoading loading;
  loading.boundaries.push_back({whole_boundary(), {formula("x * y"), formula("y"), {}}});
  Mechanics mechanics(mesh, grid.coarse, problem_with({}).elasticity, grid.uniform({1, 0.3, 1, 1}),
                      loading, {LinearSolverKind::direct, true});
  Vector degradation(mesh.cells.n_local(), 1);
  solve(mechanics, degradation, 1);
  for (const double tip : {0.1, 0.5, 0.8}) {
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
      if (std::abs(mesh.centroids[cell][1] - 0.41) < 0.008 && mesh.centroids[cell][0] < tip)
        degradation[cell] = 1e-10;
    const double before = mechanics.balance(degradation).residual;
    mechanics.newton_step(degradation, {});
    EXPECT_LT(mechanics.balance(degradation).residual, 1e-4 * before);
  }
}

bool step_factorizes(Mechanics& mechanics, const Vector& degradation, Lag lag) {
  const double& work = Meter::readings()[static_cast<int>(Kernel::factorization)].work;
  const double before = work;
  mechanics.balance(degradation);
  mechanics.newton_step(degradation, lag);
  return mpi::any(work > before);
}

TEST(Mechanics, AWakeThatSoftensLeavesTheFactorAloneOnlyWhileItsCrackRuns) {
  const TestMesh grid({20, 20});
  const Mesh& mesh = grid.mesh;
  MechanicalLoading loading;
  loading.boundaries.push_back({whole_boundary(), {formula("0"), formula("y"), {}}});
  Mechanics mechanics(mesh, grid.coarse, problem_with({}).elasticity, grid.uniform({1, 0.3, 1, 1}),
                      loading, {LinearSolverKind::direct, true});
  mechanics.set_state(1, mechanics.displacement());
  const auto factorizes = [&](double wake, Lag lag) {
    Vector degradation(mesh.cells.n_local(), 1);
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
      if (std::abs(mesh.centroids[cell][1] - 0.42) < 0.02) degradation[cell] = wake;
    lag.ageing = Ageing::never;  // so that each change of the matrix shows in the factor
    return step_factorizes(mechanics, degradation, lag);
  };
  ASSERT_TRUE(factorizes(1e-5, running_lag));
  EXPECT_FALSE(factorizes(1e-7, running_lag));
  EXPECT_TRUE(factorizes(1e-7, stiffness_lag));
  EXPECT_TRUE(factorizes(1e-5, running_lag)) << "too soft a matrix would overshoot";
}

TEST(Mechanics, WithCareAnAgeingFactorIsRenewedForEveryChange) {
  const TestMesh grid({20, 20});
  const Mesh& mesh = grid.mesh;
  MechanicalLoading loading;
  loading.boundaries.push_back({whole_boundary(), {formula("x"), formula("y"), {}}});
  Mechanics mechanics(mesh, grid.coarse, problem_with({"Model/Energy split=spectral"}).elasticity,
                      grid.uniform({1, 0.3, 1, 1}), loading, {LinearSolverKind::direct, true});
  Vector degradation(mesh.cells.n_local(), 1);
  solve(mechanics, degradation, 4);
  const auto factorizes = [&](double weak, Lag lag) {
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
      if (std::hypot(mesh.centroids[cell][0] - 0.42, mesh.centroids[cell][1] - 0.42) < 0.02)
        degradation[cell] = weak;
    return step_factorizes(mechanics, degradation, lag);
  };
  EXPECT_FALSE(factorizes(0.6, stiffness_lag));
  EXPECT_TRUE(factorizes(0.3, careful_lag));
  EXPECT_FALSE(factorizes(0.3, careful_lag)) << "the matrix has not changed";
}

}  // namespace
}  // namespace fissura
