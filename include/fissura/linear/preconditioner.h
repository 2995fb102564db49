// What the conjugate gradients apply in place of the inverse of the matrix: a factor, or a
// multigrid cycle.
#pragma once

#include <algorithm>
#include <memory>
#include <string>

#include "fissura/linear/linear_solver.h"

namespace fissura {

/// In which a factor is made.
enum class Precision { single, full };

/// An exact or approximate inverse of a matrix, as it was at the last update.
class Preconditioner {
 public:
  Preconditioner() = default;
  virtual ~Preconditioner() = default;
  Preconditioner(const Preconditioner&) = delete;
  Preconditioner& operator=(const Preconditioner&) = delete;

  virtual void update() = 0;
  /// Takes the changed rows as far as that costs little. It comes before each solve.
  virtual void follow_changes() {}
  virtual void apply(const Vector& rhs, Vector& solution) = 0;
  /// The same, in single precision if that is faster. `rhs` is within a few orders of `size`.
  virtual void apply_roughly(const Vector& rhs, double /*size*/, Vector& solution) {
    apply(rhs, solution);
  }
  /// Sets y = A x to about seven digits, if it can do so faster than the matrix.
  virtual bool multiply_roughly(const Vector& /*x*/, Vector& /*y*/) { return false; }
  virtual std::string name() const = 0;
  virtual Focus* focus() { return nullptr; }
};

/// Collective. Whether any row changed since the last solve.
inline bool has_changed(const SparseMatrix& matrix) {
  return mpi::any(std::find(matrix.changed.begin(), matrix.changed.end(), 1) !=
                  matrix.changed.end());
}

inline LinearSolverFailure not_positive_definite() {
  return LinearSolverFailure(
      "a matrix is not positive definite; a part of the body may have broken loose");
}

/// One rank only.
std::unique_ptr<Preconditioner> make_cholmod(const SparseMatrix& matrix);
std::unique_ptr<Preconditioner> make_mumps(const SparseMatrix& matrix);
/// The coarse levels for make_multigrid.
std::unique_ptr<Preconditioner> make_petsc_amg(const SparseMatrix& matrix, const Vector& modes);
std::unique_ptr<Preconditioner> make_trilinos_amg(const SparseMatrix& matrix, const Vector& modes);

}  // namespace fissura
