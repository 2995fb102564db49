// Solves A x = b for the mechanics and the phase field, directly or by multigrid. This is all that
// other folders see of the solvers.
#pragma once

#include <memory>
#include <string>

#include "fissura/base/error.h"
#include "fissura/base/point.h"
#include "fissura/linear/focus.h"
#include "fissura/linear/nodal_space.h"
#include "fissura/linear/sparse_matrix.h"

namespace fissura {

enum class LinearSolverKind { automatic, direct, trilinos_amg, petsc_amg };

struct LinearSolverSettings {
  LinearSolverKind kind = LinearSolverKind::automatic;
  /// The caller corrects for the error of a solve, so two digits are enough.
  bool inexact = false;
  /// `kind` was our choice, so multigrid may take over where the direct solver would be slow.
  bool is_automatic = false;
  /// The caller starts so near its goal that a factor may be older than the matrix.
  bool may_age = false;
  /// Many unknowns of a scalar field are held at a bound, and others in each solve. A factor would
  /// never last.
  bool has_active_set = false;
  /// The caller accepts errors that would tip a symmetric state: a factor in single precision, or
  /// steps that treat alternate unknowns differently.
  bool may_break_symmetry = false;
};

/// The matrix was not positive definite, or the iteration did not converge. Thrown on all ranks.
class LinearSolverFailure : public Error {
 public:
  explicit LinearSolverFailure(const std::string& message)
      : Error(message, ExitStatus::not_converged) {}
};

/// Solves with one symmetric positive definite matrix, whose values change and whose pattern stays.
class LinearSolver {
 public:
  virtual ~LinearSolver() = default;

  /// Sets the owned entries of `solution`, and clears the matrix's marks of change.
  virtual void solve(const Vector& rhs, Vector& solution) = 0;
  /// The next solve is not to make do with the factor of an older matrix.
  virtual void catch_up() {}
  virtual std::string name() const = 0;
  /// The steps of the conjugate gradient method so far.
  virtual long steps() const { return 0; }
  /// Null if it can only solve for all.
  virtual Focus* focus() { return nullptr; }
};

using MakeLinearSolver = std::function<std::unique_ptr<LinearSolver>()>;

/// `positions` of the local entities give the rigid-body modes of a displacement matrix.
/// The solver keeps both references. A scalar field may offer a coarse level.
std::unique_ptr<LinearSolver> make_linear_solver(SparseMatrix& matrix,
                                                 const LinearSolverSettings& settings, int dim,
                                                 const std::vector<Point>& positions,
                                                 const MakeNodalSpace& make_nodes = {});

/// Resolves `automatic` for a displacement problem of this size.
LinearSolverKind choose_linear_solver(LinearSolverKind kind, int dim, double n_unknowns);

}  // namespace fissura
