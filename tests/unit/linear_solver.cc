#include "fissura/linear/linear_solver.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

namespace fissura {
namespace {

/// A grid with one long line of unknowns on each rank, so that the ranks share all of them.
TEST(LinearSolver, AnotherTakesOverAtAWideInterface) {
  constexpr int n = 3000;
  const GlobalIndex first = static_cast<GlobalIndex>(n) * mpi::rank();
  const auto neighbours = [&](int i) {
    std::vector<GlobalIndex> list;
    if (i > 0) list.push_back(first + i - 1);
    if (i + 1 < n) list.push_back(first + i + 1);
    if (mpi::rank() > 0) list.push_back(first + i - n);
    if (mpi::rank() + 1 < mpi::size()) list.push_back(first + i + n);
    return list;
  };
  std::vector<GlobalIndex> needed;
  for (int i = 0; i < n; ++i)
    for (const GlobalIndex j : neighbours(i)) needed.push_back(j);
  const Partition partition(n, needed);
  std::vector<Point> positions(partition.n_local());
  for (int i = 0; i < n; ++i) positions[i][0] = i;

  for (const bool is_automatic : {false, true}) {
    SparseMatrix matrix(partition, 1, [&](int i, std::vector<int>& coupled) {
      for (const GlobalIndex j : neighbours(i)) coupled.push_back(partition.local(j));
    });
    std::fill(matrix.values.begin(), matrix.values.end(), -1);
    Vector rhs(n);  // for a solution of 1
    for (int i = 0; i < n; ++i) {
      matrix.values[matrix.position(i, i)] = 5;
      rhs[i] = 5 - static_cast<double>(neighbours(i).size());
    }
    const auto solver =
        make_linear_solver(matrix, {LinearSolverKind::direct, true, is_automatic}, 2, positions);
    Vector solution(n);
    solver->solve(rhs, solution);
    EXPECT_EQ(solver->name(), mpi::size() == 1 ? "frontal Cholesky"
                              : is_automatic   ? "CG with the diagonal"
                                               : "CG with MUMPS");
    double error = 0;
    for (const double value : solution) error += (value - 1) * (value - 1) / n;
    EXPECT_LT(std::sqrt(error), is_automatic ? 0.05 : 1e-5);
  }
}

}  // namespace
}  // namespace fissura
