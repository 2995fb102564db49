#include "fissura/linear/frontal_cholesky.h"

#include <gtest/gtest.h>

#include <cmath>

#include "fissura/linear/focus.h"
#include "meshes.h"

namespace fissura {
namespace {

/// Springs between all nodes of each cell, and a weak one from each node to the ground.
class Springs : public testing::TestWithParam<int> {
 protected:
  Springs()
      : matrix_(mesh_.nodes, block_, [&](int node, std::vector<int>& coupled) {
          for (const int place : mesh_.cells_at_node[node])
            for (int b = 0; b < mesh_.nodes_per_cell; ++b)
              coupled.push_back(mesh_.node(place / mesh_.nodes_per_cell, b));
        }) {
    for (int node = 0; node < mesh_.nodes.n_owned(); ++node) set_rows(node, 0.1);
    factor_ = make_frontal_cholesky(matrix_, mesh_.positions, Precision::single);
    update();
  }

  void set_rows(int node, double ground) {
    const int n = matrix_.row_length(node) / block_;
    double* value = &matrix_.values[matrix_.first_value(node)];
    for (int i = 0; i < block_; ++i)
      for (int k = matrix_.row_start[node]; k < matrix_.row_start[node + 1]; ++k)
        for (int j = 0; j < block_; ++j)
          *value++ = (i == j ? 1 : 0.3) * (matrix_.columns[k] == node ? n - 1 + ground : -1);
    matrix_.changed[node] = 1;
  }

  void update() {
    factor_->update();
    std::fill(matrix_.changed.begin(), matrix_.changed.end(), 0);
  }

  Vector forces_on(const std::vector<int>& nodes) const {
    Vector forces(matrix_.n_rows());
    for (const int node : nodes)
      for (int row = block_ * node; row < block_ * (node + 1); ++row)
        forces[row] = 1 + std::sin(static_cast<double>(matrix_.global(row)));
    return forces;
  }

  std::vector<int> nodes_within(double radius) const {
    std::vector<int> nodes;
    for (int node = 0; node < mesh_.nodes.n_owned(); ++node)
      if (norm(mesh_.positions[node] - Point(0.3, 0.2)) < radius) nodes.push_back(node);
    return nodes;
  }

  void expect_balance(Vector solution, const Vector& forces) const {
    Vector product(forces.size());
    matrix_.multiply(solution, product);
    EXPECT_LT(largest_difference(product, forces, matrix_.n_rows()), 2e-4);
  }

  const int block_ = GetParam();
  const TestMesh grid_{{37, 29}};
  const Mesh& mesh_ = grid_.mesh;
  SparseMatrix matrix_;
  std::unique_ptr<Preconditioner> factor_;
};

TEST_P(Springs, TheFactorFollowsAChangeOfSomeRows) {
  const Vector forces = forces_on(nodes_within(10));
  Vector solution(matrix_.n_columns());
  factor_->apply(forces, solution);
  expect_balance(solution, forces);
  for (const int node : nodes_within(0.1)) set_rows(node, 50);
  update();
  factor_->apply(forces, solution);
  expect_balance(solution, forces);
}

TEST_P(Springs, SpringsThatSinglePrecisionWouldMisjudgeStillHoldTheBody) {
  // Beside a diagonal of 8, the first rounds to 60% more, and the second to nothing.
  for (const double ground : {6e-7, 1e-10}) {
    factor_ = make_frontal_cholesky(matrix_, mesh_.positions, Precision::single);
    for (const double stiffness : {0.1, ground}) {
      for (const int node : nodes_within(10)) set_rows(node, stiffness);
      update();
      const Vector forces(matrix_.n_rows(), stiffness * (1 + 0.3 * (block_ - 1)));
      Vector solution(matrix_.n_columns());
      factor_->apply(forces, solution);
      EXPECT_LT(largest_difference(solution, Vector(forces.size(), 1), matrix_.n_rows()), 1e-3)
          << stiffness;
    }
  }
}

TEST_P(Springs, AMatrixThatIsNotDefiniteIsRefused) {
  for (const int node : nodes_within(10)) set_rows(node, -1e-3);
  EXPECT_THROW(update(), LinearSolverFailure);
}

TEST_P(Springs, NarrowSolvesAddUpToAWholeOne) {
  const std::vector<int> nodes = nodes_within(0.1);
  Focus& focus = *factor_->focus();
  const std::vector<int> reach = focus.reach(nodes);
  EXPECT_LT(mpi::count(static_cast<std::int64_t>(reach.size())), mesh_.nodes.n_global() / 2);

  Vector forces = forces_on(nodes);
  constexpr double untouched = 1e6;
  Vector solution(matrix_.n_columns(), untouched);
  focus.narrow(nodes);
  factor_->apply(forces, solution);
  EXPECT_EQ(solution.size() - std::count(solution.begin(), solution.end(), untouched),
            block_ * reach.size());
  for (Vector* field : {&forces, &solution})
    for (double& value : *field) value *= 2;
  focus.widen(solution);
  expect_balance(solution, forces);
}

INSTANTIATE_TEST_SUITE_P(FrontalCholesky, Springs, testing::Values(1, 2, 3));

}  // namespace
}  // namespace fissura
