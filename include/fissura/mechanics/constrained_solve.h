// A Newton step that keeps the tied nodes on their conditions, with any of the linear solvers.
//
// With the rigid bodies held, the matrix is P K P + k (I - P), where P takes the free part of each
// node. It keeps its pattern and its x, y and z, so multigrid's modes stay right. Each free mode of
// a body has an *extension* W, the displacement that a unit of it causes. The step is
//
//   z + W q,   (W' K W) q = applied force + W' (residual - K z),
//
// where z is the step with the bodies held. It lowers the energy even if z and W are inexact.
//
// That takes a solve for each mode, and a product for each pair. With many modes, conjugate
// gradients find z and q together instead (many_bodies.cc).
#pragma once

#include "fissura/linear/linear_solver.h"
#include "fissura/mechanics/ties.h"

namespace fissura {

/// All functions are collective.
class ConstrainedSolve {
 public:
  /// Keeps the references.
  ConstrainedSolve(const Ties& ties, const std::vector<char>& is_fixed, const Mesh& mesh,
                   SparseMatrix& matrix);

  /// Takes the changed rows, which have just been assembled.
  void take_assembled_rows();
  /// Writes the conditions into those rows, and into the ones whose contacts have changed.
  void constrain_rows();

  /// Sets the owned entries of `step`, and returns that of each body. `stiffness` is that of a
  /// cell.
  std::vector<ModeValues> solve(LinearSolver& solver, const Vector& residual,
                                const Vector& reaction, double stiffness, Vector& step);

 private:
  struct Row {
    int node;
    Vector assembled;
  };
  struct Extension {
    int body;
    int mode;
    Vector shape = {};   ///< W, with its ghosts. Empty if there are many
    Vector forces = {};  ///< K W
  };

  void constrain_row(const Row& row);
  void keep_free_part(Vector& field) const;
  /// Sets the forces on the tied nodes and their neighbours to K times a local displacement.
  void multiply_rows(const Vector& displacement, Vector& forces) const;
  void multiply(Extension& extension) const;
  /// The motion of a grip's tool, at its node, in a unit of a mode.
  Point motion_at(const Grip& grip, const Extension& extension) const;
  /// For each free mode, the force that is applied to it, less that of friction.
  Vector forces_on_modes() const;
  void improve(LinearSolver& solver, Extension& extension) const;
  /// Both return q.
  Vector solve_by_extensions(LinearSolver& solver, const Vector& residual, const Vector& reaction,
                             double stiffness, Vector& step);
  Vector solve_iteratively(LinearSolver& solver, const Vector& residual, const Vector& reaction,
                           double stiffness, Vector& step) const;
  /// Rounding in K W is all that holds a piece that has broken off, and an open tool has nothing.
  double least_share_of_stiffness(int body) const;

  const Ties& ties_;
  const std::vector<char>& is_fixed_;
  const Mesh& mesh_;
  SparseMatrix& matrix_;
  std::vector<Row> rows_;            ///< those of the tied nodes and their neighbours
  std::vector<Tensor> projections_;  ///< P of each tied node, as the matrix has it
  std::map<int, Tensor> grips_;      ///< their stiffness by node, as the matrix has it
  std::vector<Extension> extensions_;
};

}  // namespace fissura
