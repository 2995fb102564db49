#include <gtest/gtest.h>

#include "fissura/linear/galerkin_product.h"
#include "fissura/linear/multigrid.h"
#include "fissura/mechanics/cell_kernels.h"
#include "meshes.h"

namespace fissura {
namespace {

using IsFixed = bool (*)(const Point& node, int direction);
using IsBroken = bool (*)(const Point& centroid);

bool nothing_fixed(const Point& /*node*/, int /*direction*/) { return false; }
bool clamped(const Point& node, int /*direction*/) { return node[1] == 0; }
bool intact(const Point& /*centroid*/) { return false; }
bool edge_crack(const Point& p) { return p[0] < 0.6 && std::abs(p[1] - 0.53) < 0.04; }
bool cut_through(const Point& p) { return std::abs(p[1] - 0.53) < 0.04; }

SparseMatrix stiffness(const TestMesh& grid, IsFixed is_fixed, IsBroken is_broken) {
  const Mesh& mesh = grid.mesh;
  SparseMatrix matrix(mesh.nodes, mesh.dim, [&](int node, std::vector<int>& coupled) {
    for (const int place : mesh.cells_at_node[node])
      for (int b = 0; b < mesh.nodes_per_cell; ++b)
        coupled.push_back(mesh.node(place / mesh.nodes_per_cell, b));
  });
  CellStates state;
  for (const Point& centroid : mesh.centroids)
    state.degradation.push_back(is_broken(centroid) ? 1e-10 : 1);
  std::vector<char> fixed(matrix.n_columns());
  for (int i = 0; i < matrix.n_columns(); ++i)
    fixed[i] = static_cast<char>(is_fixed(mesh.positions[i / mesh.dim], i % mesh.dim));
  problem_with({})
      .elasticity.split.make_kernels(mesh, false, grid.uniform({1, 0.3, 1, 1}), matrix)
      ->assemble(state, {}, fixed, matrix);
  return matrix;
}

/// A local vector without any smoothness.
Vector rough_vector(const SparseMatrix& matrix, double seed) {
  Vector x(matrix.n_columns());
  for (int i = 0; i < matrix.n_columns(); ++i)
    x[i] = std::sin(seed * std::pow(static_cast<double>(matrix.global(i) + 1), 1.5));
  return x;
}

/// For any block size.
Vector product(const SparseMatrix& matrix, Vector x) {
  matrix.partition.update_ghosts(x, matrix.block);
  const ScalarPattern pattern = matrix.scalar_pattern();
  Vector y(matrix.n_rows());
  for (int i = 0; i < matrix.n_rows(); ++i)
    for (int k = pattern.row_start[i]; k < pattern.row_start[i + 1]; ++k)
      y[i] += matrix.values[k] * x[pattern.columns[k]];
  return y;
}

/// The largest difference between `coarse` x and P' A P x.
template <typename Prolongation>
double galerkin_error(const SparseMatrix& matrix, const Prolongation& prolongation,
                      const SparseMatrix& coarse) {
  const Vector x = rough_vector(coarse, 1);
  Vector fine(matrix.n_columns());
  Vector expected(coarse.n_rows());
  prolongation.add_to(x.data(), fine.data());
  prolongation.restrict_to(product(matrix, fine).data(), expected.data());
  return largest_difference(product(coarse, x), expected, coarse.n_rows());
}

template <int dim>
void check_coarse_levels(const TestMesh& grid) {
  constexpr int n_modes = n_rigid_body_modes(dim);
  const SparseMatrix matrix = stiffness(grid, nothing_fixed, intact);
  const Prolongation<dim> from_coarse(matrix, grid.mesh.positions);
  const SparseMatrix coarse = galerkin_product(matrix, from_coarse);
  EXPECT_LT(coarse.partition.n_global(), matrix.partition.n_global() / 4);
  EXPECT_LT(galerkin_error(matrix, from_coarse, coarse), 1e-12);

  const Prolongation<n_modes, n_modes> from_coarser(coarse, from_coarse.modes_of_aggregates());
  const SparseMatrix coarser = galerkin_product(coarse, from_coarser);
  EXPECT_LT(coarser.partition.n_global(), coarse.partition.n_global() / 2);
  EXPECT_LT(galerkin_error(coarse, from_coarser, coarser), 1e-12);

  // The turn about z, which moves (x, y) by (-y, x).
  const auto turn_of = [](const auto& prolongation, const SparseMatrix& level) {
    Vector x(level.n_columns());
    std::copy_n(prolongation.coarse_modes.begin() + dim * level.n_rows(), level.n_rows(),
                x.begin());
    return x;
  };
  Vector handed_up(coarse.n_columns());
  from_coarser.add_to(turn_of(from_coarser, coarser).data(), handed_up.data());
  for (const Vector& turn : {turn_of(from_coarse, coarse), handed_up}) {
    Vector fine(matrix.n_columns());
    from_coarse.add_to(turn.data(), fine.data());
    double error = 0;
    for (std::size_t node = 0; node < matrix.changed.size(); ++node) {
      if (matrix.row_length(static_cast<int>(node)) == dim) continue;  // a hanging vertex
      const Point& p = grid.mesh.positions[node];
      error = std::max(error, std::hypot(fine[dim * node] + p[1], fine[dim * node + 1] - p[0]));
    }
    EXPECT_LT(error, 1e-5) << "a rigid rotation";
  }
}

TEST(Multigrid, CoarseLevelsAreGalerkinProductsAndTurnRigidly) {
  check_coarse_levels<2>(TestMesh({12, 12}, 2, in_oblique_band));
  check_coarse_levels<3>(TestMesh({6, 6, 6}, 1, in_oblique_band));
}

TEST(Multigrid, CycleIsSymmetricAfterTheMatrixChanges) {
  const TestMesh grid({8, 16, 8}, 1, in_oblique_band);
  SparseMatrix matrix = stiffness(grid, clamped, intact);
  const auto cycle = make_multigrid(matrix, grid.mesh.positions, make_trilinos_amg);
  cycle->update();
  matrix.values = stiffness(grid, clamped, [](const Point& p) { return norm(p) < 0.1; }).values;
  cycle->follow_changes();
  const int n = matrix.n_rows();
  const Vector x = rough_vector(matrix, 1);
  const Vector y = rough_vector(matrix, 2);
  Vector image_of_x(n);
  Vector image_of_y(n);
  cycle->apply(x, image_of_x);
  cycle->apply(y, image_of_y);
  EXPECT_NEAR(dot(y, image_of_x, n), dot(x, image_of_y, n),
              1e-10 * std::sqrt(dot(x, image_of_x, n) * dot(y, image_of_y, n)));
}

TEST(Multigrid, RoughProductIsTheMatrixsAndLeavesTranslationsFree) {
  const TestMesh grid({6, 6, 6}, 1, in_oblique_band);
  SparseMatrix matrix = stiffness(grid, nothing_fixed, intact);
  const int n = matrix.n_rows();
  const auto cycle = make_multigrid(matrix, grid.mesh.positions, make_trilinos_amg);
  for (const IsBroken is_broken : {intact, edge_crack}) {
    matrix.values = stiffness(grid, nothing_fixed, is_broken).values;
    cycle->follow_changes();
    const Vector x = rough_vector(matrix, 1);
    Vector y(n);
    ASSERT_TRUE(cycle->multiply_roughly(x, y));
    EXPECT_LT(largest_difference(y, product(matrix, x), n), 1e-6);
    const Vector shift(matrix.n_columns(), 1);
    cycle->multiply_roughly(shift, y);
    EXPECT_LT(largest_difference(y, product(matrix, shift), n), 1e-13);
  }
}

TEST(Multigrid, RoughCycleIsTheCycleInAnyUnits) {
  const TestMesh grid({10, 16, 10}, 1, in_oblique_band);
  for (const double unit : {1e-16, 1.0, 1e16}) {
    SparseMatrix matrix = stiffness(grid, clamped, edge_crack);
    for (double& value : matrix.values) value *= unit;
    const int n = matrix.n_rows();
    const auto cycle = make_multigrid(matrix, grid.mesh.positions, make_trilinos_amg);
    cycle->update();
    const Vector rhs = product(matrix, rough_vector(matrix, 1));
    Vector exact(n);
    Vector error(matrix.n_columns());
    cycle->apply(rhs, exact);
    cycle->apply_roughly(rhs, std::sqrt(dot(rhs, rhs, n)), error);
    add(error, -1, exact, n);
    const double energy = dot(error, product(matrix, error), n) / dot(exact, rhs, n);
    EXPECT_LT(energy, 1e-10) << unit;
    EXPECT_GT(energy, 0) << "it should have used single precision";
  }
}

/// Solves for a known displacement, and returns the steps that took.
long steps_to_solve(const TestMesh& grid, LinearSolverKind kind, IsFixed is_fixed,
                    IsBroken is_broken, double unit = 1) {
  SparseMatrix matrix = stiffness(grid, is_fixed, is_broken);
  for (double& value : matrix.values) value *= unit;
  const int n = matrix.n_rows();
  const int dim = grid.mesh.dim;
  Vector exact = rough_vector(matrix, 1);
  for (int i = 0; i < n; ++i) {
    const Point& p = grid.mesh.positions[i / dim];
    exact[i] = is_fixed(p, i % dim) ? 0 : 0.01 * exact[i] + p[1] * std::cos(3 * p[0] + i % dim);
  }
  Vector rhs(n);
  matrix.multiply(exact, rhs);
  Vector error(matrix.n_columns());
  const auto solver = make_linear_solver(matrix, {kind, false}, dim, grid.mesh.positions);
  solver->solve(rhs, error);
  add(error, -1, exact, n);
  Vector residual(n);
  matrix.multiply(error, residual);
  EXPECT_LT(dot(error, residual, n), 1e-12 * dot(exact, rhs, n)) << solver->name();
  return solver->steps();
}

TEST(Multigrid, OpenCracksAtMostDoubleTheSteps) {
  for (const std::vector<int>& cells : {std::vector{96, 96}, std::vector{16, 16, 16}}) {
    const TestMesh grid(cells);
    for (const auto kind : {LinearSolverKind::trilinos_amg, LinearSolverKind::petsc_amg}) {
      const long steps = steps_to_solve(grid, kind, clamped, intact);
      EXPECT_LE(steps, 25);
      EXPECT_LE(steps_to_solve(grid, kind, clamped, edge_crack), 2 * steps);
      const IsFixed both_ends = [](const Point& p, int /*i*/) { return p[1] == 0 || p[1] == 1; };
      EXPECT_LE(steps_to_solve(grid, kind, both_ends, cut_through), 2 * steps);
    }
  }
}

/// Only the broken cells hold it, so its rigid motions may take CG some steps of their own.
TEST(Multigrid, FindsThePlaceOfALoosePart) {
  for (const std::vector<int>& cells :
       {std::vector{96, 96}, std::vector{16, 16, 16}, std::vector{30, 30, 30}})
    for (const auto kind : {LinearSolverKind::trilinos_amg, LinearSolverKind::petsc_amg})
      EXPECT_LE(steps_to_solve(TestMesh(cells), kind, clamped, cut_through), 100);
}

TEST(Multigrid, StepsDoNotDependOnTheUnits) {
  const TestMesh grid({96, 96});
  for (const auto kind : {LinearSolverKind::trilinos_amg, LinearSolverKind::petsc_amg})
    for (const double unit : {1e-16, 1e16})
      EXPECT_LE(steps_to_solve(grid, kind, clamped, edge_crack, unit),
                steps_to_solve(grid, kind, clamped, edge_crack) + 2);
}

TEST(Multigrid, SolvesWhereSupportsLeaveFewModesOrNone) {
  const TestMesh slab({48, 48, 1});
  for (const auto kind : {LinearSolverKind::trilinos_amg, LinearSolverKind::petsc_amg}) {
    const IsFixed plane_strain = [](const Point& p, int i) { return p[1] == 0 || i == 2; };
    EXPECT_LE(steps_to_solve(slab, kind, plane_strain, edge_crack), 100);
    const IsFixed all_but_one = [](const Point& p, int i) {
      return i != 0 || norm(p - Point(1, 1, 1)) > 0;
    };
    EXPECT_EQ(steps_to_solve(slab, kind, all_but_one, intact), 1);
  }
}

}  // namespace
}  // namespace fissura
