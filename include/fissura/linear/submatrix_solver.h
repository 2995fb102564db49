// Solves for some entities of a matrix, with all others held at zero.
#pragma once

#include "fissura/linear/linear_solver.h"

namespace fissura {

/// All functions are collective.
class SubmatrixSolver {
 public:
  /// `entities` are owned and ascending. Keeps the reference to `whole`.
  SubmatrixSolver(SparseMatrix& whole, std::vector<int> entities, LinearSolverSettings settings,
                  int dim, const std::vector<Point>& positions);

  /// Between these two it takes over the matrix's marks of change. It then gives them back, for
  /// the solver of the whole.
  void enter();
  void leave();

  /// Both vectors start with the entities' unknowns, in their order.
  void solve(const Vector& rhs, Vector& solution);

  const std::vector<int>& entities() const { return entities_; }

 private:
  void copy_rows(int index);

  SparseMatrix& whole_;
  std::vector<int> entities_;
  Partition partition_;
  std::unique_ptr<SparseMatrix> matrix_;
  std::vector<int> sources_;  ///< for each block, its place in the row of the whole
  std::vector<Point> positions_;
  std::unique_ptr<LinearSolver> solver_;
  std::vector<char> has_changed_;
};

}  // namespace fissura
