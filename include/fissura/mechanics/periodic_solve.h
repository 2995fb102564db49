// A Newton step of a periodic cell, with any of the linear solvers. They get the *folded* matrix
// P' K P, where P copies the displacement of each original node to its images. Each free mean
// strain has an extension, as a rigid body's mode has in constrained_solve.h.
#pragma once

#include "fissura/linear/linear_solver.h"
#include "fissura/mechanics/periodic_cell.h"

namespace fissura {

/// All functions but the accessors are collective.
class PeriodicSolve {
 public:
  /// Keeps the references.
  PeriodicSolve(const PeriodicCell& cell, const Mesh& mesh, SparseMatrix& matrix);

  /// Brings the folded matrix up to date. `stiffness` is that of a cell.
  void fold(double stiffness);
  SparseMatrix& folded() { return *folded_; }
  const std::vector<Point>& positions() const { return positions_; }

  /// For the nodal forces `residual - reaction`. Sets the owned entries of `step`.
  void solve(LinearSolver& solver, const Vector& residual, const Vector& reaction, double stiffness,
             Vector& step);

 private:
  struct Extension {
    Vector shape;   ///< with its ghosts
    Vector forces;  ///< K times that
  };

  /// With the mean strain held.
  void answer(LinearSolver& solver, Vector forces, Vector& displacement) const;

  const PeriodicCell& cell_;
  const Mesh& mesh_;
  SparseMatrix& matrix_;
  Partition partition_;
  std::vector<Point> positions_;
  std::unique_ptr<SparseMatrix> folded_;
  std::vector<int> places_;  ///< for each block of the matrix, its place in the folded one, or -1
  std::vector<std::vector<int>> sent_rows_;  ///< the owned images, by the rank of their original
  /// For each rank, the row and the place of each block that it sends.
  std::vector<std::vector<std::array<int, 2>>> received_;
  std::vector<Extension> extensions_;
  bool has_new_matrix_ = true;
};

}  // namespace fissura
