#include "fissura/linear/linear_solver.h"

#include <algorithm>

#include "fissura/linear/conjugate_gradient.h"
#include "fissura/linear/diagonal_solver.h"
#include "fissura/linear/frontal_cholesky.h"
#include "fissura/linear/mended_factor.h"
#include "fissura/linear/multigrid.h"

namespace fissura {
namespace {

/// Applies a factorization, which it renews whenever the matrix has changed.
class DirectSolver : public LinearSolver {
 public:
  DirectSolver(SparseMatrix& matrix, std::unique_ptr<Preconditioner> factor)
      : matrix_(matrix), factor_(std::move(factor)) {}

  void solve(const Vector& rhs, Vector& solution) override {
    if (has_changed(matrix_)) factor_->update();
    std::fill(matrix_.changed.begin(), matrix_.changed.end(), 0);
    factor_->apply(rhs, solution);
  }
  std::string name() const override { return factor_->name(); }
  Focus* focus() override { return factor_->focus(); }

 private:
  SparseMatrix& matrix_;
  std::unique_ptr<Preconditioner> factor_;
};

}  // namespace

LinearSolverKind choose_linear_solver(LinearSolverKind kind, int dim, double n_unknowns) {
  if (kind != LinearSolverKind::automatic) return kind;
  // A factor's time and memory outgrow those of multigrid, far sooner in 3D: there multigrid wins
  // from about 6,000 unknowns. More ranks share more unknowns, which the factor treats as dense.
  const bool is_small = n_unknowns < (dim == 2 ? 1e6 : 1e4) && mpi::size() <= 8;
  return is_small ? LinearSolverKind::direct : LinearSolverKind::trilinos_amg;
}

std::unique_ptr<LinearSolver> make_linear_solver(SparseMatrix& matrix,
                                                 const LinearSolverSettings& settings, int dim,
                                                 const std::vector<Point>& positions,
                                                 const MakeNodalSpace& make_nodes) {
  // Looser solves cost iterations of the coupling. On prm/tension.prm, 0.1% takes 60% longer than
  // 3%, and 20% takes 16% more iterations.
  const double tolerance = settings.inexact ? 3e-2 : 1e-7;
  const bool has_red = settings.may_break_symmetry;
  const Precision precision = settings.may_break_symmetry ? Precision::single : Precision::full;
  const auto with_multigrid = [&](MakeCoarseLevels make_coarse_levels) {
    const auto make = [&matrix, &positions, make_coarse_levels, tolerance] {
      return make_conjugate_gradient(matrix, make_multigrid(matrix, positions, make_coarse_levels),
                                     tolerance);
    };
    return settings.inexact && matrix.block == 1
               ? make_diagonal_solver(matrix, tolerance, has_red, make, make_nodes)
               : make();
  };
  switch (choose_linear_solver(settings.kind, dim,
                               static_cast<double>(matrix.block * matrix.partition.n_global()))) {
    case LinearSolverKind::trilinos_amg:
      return with_multigrid(make_trilinos_amg);
    case LinearSolverKind::petsc_amg:
      return with_multigrid(make_petsc_amg);
    default:
      if (!settings.inexact)
        return std::make_unique<DirectSolver>(
            matrix, mpi::size() == 1 ? make_cholmod(matrix) : make_mumps(matrix));
      if (settings.has_active_set && settings.is_automatic) {
        LinearSolverSettings direct = settings;
        direct.has_active_set = false;
        const MakeLinearSolver make_direct = [&matrix, &positions, direct, dim] {
          return make_linear_solver(matrix, direct, dim, positions);
        };
        return make_diagonal_solver(matrix, tolerance, has_red, make_direct, make_nodes);
      }
      if (auto frontal = make_frontal_cholesky(matrix, positions, precision)) {
        if (settings.may_age) return make_mended_factor(matrix, std::move(frontal));
        return std::make_unique<DirectSolver>(matrix, std::move(frontal));
      }
      return settings.is_automatic ? with_multigrid(make_trilinos_amg)
                                   : make_conjugate_gradient(matrix, make_mumps(matrix), tolerance);
  }
}

}  // namespace fissura
