#include "fissura/linear/diagonal_solver.h"

#include <gtest/gtest.h>

#include <cmath>

#include "meshes.h"

namespace fissura {
namespace {

struct Outcome {
  double error;  ///< in the energy norm, as a share of the solution
  bool was_succeeded;
  long steps;
};

enum class Stencil { five_points, nine_points };

/// Of the distance from the held nodes, and the height.
using Field = std::function<double(double, double)>;

double wave(double x, double y) { return std::sin(2 * x) * (2 + std::cos(3 * y)); }

/// Solves a diffusion with some decay for a known field. Those nodes left of `held` are held at 0.
Outcome solve(bool has_red, double decay, double held, double unit,
              Stencil stencil = Stencil::nine_points, const Field& field = wave) {
  const TestMesh grid({200, 40});
  const Mesh& mesh = grid.mesh;
  SparseMatrix matrix(mesh.nodes, 1, [&](int node, std::vector<int>& coupled) {
    for (const int place : mesh.cells_at_node[node])
      for (int b = 0; b < mesh.nodes_per_cell; ++b)
        if (stencil == Stencil::nine_points || b + place % mesh.nodes_per_cell != 3)
          coupled.push_back(mesh.node(place / mesh.nodes_per_cell, b));
  });
  const int n = matrix.n_rows();
  std::fill(matrix.values.begin(), matrix.values.end(), -unit);
  Vector exact(matrix.n_columns());
  for (int node = 0; node < n; ++node) {
    const Point& p = mesh.positions[node];
    matrix.values[matrix.position(node, node)] =
        unit * (matrix.row_length(node) - 1 + decay) * (p[0] < held ? 1e10 : 1);
    exact[node] = p[0] < held ? 0 : field(p[0] - held, p[1]);
  }
  Vector rhs(n);
  matrix.multiply(exact, rhs);
  for (int node = 0; node < n; ++node) rhs[node] *= mesh.positions[node][0] < held ? 0 : 1;

  bool was_succeeded = false;
  const auto solver = make_diagonal_solver(matrix, decay < 1e-3 ? 1e-4 : 0.03, has_red, [&] {
    was_succeeded = true;
    return make_linear_solver(matrix, {LinearSolverKind::direct}, 2, mesh.positions);
  });
  Vector error(matrix.n_columns());
  solver->solve(rhs, error);
  add(error, -1, exact, n);
  Vector residual(n);
  matrix.multiply(error, residual);
  return {std::sqrt(dot(error, residual, n) / dot(exact, rhs, n)), was_succeeded, solver->steps()};
}

TEST(DiagonalSolver, MeetsItsToleranceInAnyUnits) {
  for (const bool has_red : {false, true})
    for (const double held : {0.0, 0.7})
      for (const double unit : {1e-16, 1.0, 1e16}) {
        const Outcome outcome = solve(has_red, 0.1, held, unit);
        EXPECT_LT(outcome.error, 0.03);
        EXPECT_FALSE(outcome.was_succeeded);
      }
}

// The spike has nearly all of the residual, so that only its surroundings move at first. But the
// wave has from none to most of the energy. On a spike the error's estimate is up to 1.8 times too
// low, whether all unknowns move or not.
TEST(DiagonalSolver, FindsAFaintWaveBesideASpike) {
  for (const bool has_red : {false, true})
    for (const Stencil stencil : {Stencil::five_points, Stencil::nine_points})
      for (const double faintness : {0.0, 0.003, 0.01, 0.03, 0.1, 0.3}) {
        const Outcome outcome = solve(has_red, 0.03, 0, 1, stencil, [&](double x, double y) {
          return std::exp(-std::hypot(200 * (x - 0.3), 40 * (y - 0.5))) + faintness * wave(x, y);
        });
        EXPECT_LT(outcome.error, 2 * 0.03) << faintness;
        EXPECT_FALSE(outcome.was_succeeded);
      }
}

TEST(DiagonalSolver, HandsOverAFieldThatHardlyDecays) {
  for (const bool has_red : {false, true}) {
    const Outcome outcome = solve(has_red, 1e-6, 0, 1);
    EXPECT_LT(outcome.error, 1e-4);
    EXPECT_TRUE(outcome.was_succeeded);
  }
}

// Two colours are enough for five points, and CG then needs half the steps (Reid, 1972).
// The ranks' borders spoil some of that.
TEST(DiagonalSolver, RedUnknownsSaveSteps) {
  const Outcome plain = solve(false, 0.01, 0, 1, Stencil::five_points);
  const Outcome reduced = solve(true, 0.01, 0, 1, Stencil::five_points);
  EXPECT_LT(reduced.error, 0.03);
  EXPECT_FALSE(plain.was_succeeded || reduced.was_succeeded);
  EXPECT_LT(reduced.steps, (mpi::size() == 1 ? 0.6 : 1) * plain.steps);
}

}  // namespace
}  // namespace fissura
