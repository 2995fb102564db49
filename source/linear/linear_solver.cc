#include "fissura/linear/linear_solver.h"

#include <algorithm>

#include "fissura/linear/conjugate_gradient.h"
#include "fissura/linear/diagonal_solver.h"
#include "fissura/linear/frontal_cholesky.h"
#include "fissura/linear/mended_factor.h"
#include "fissura/linear/multigrid.h"
#include "fissura/linear/nodal_cycle.h"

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

/// The solvers that there are for one matrix. It is copied into those that make another later.
struct Solvers {
  /// Looser solves cost iterations of the coupling. On prm/tension.prm, 0.1% takes 60% longer than
  /// 3%, and 20% takes 16% more iterations.
  double tolerance() const { return settings.inexact ? 3e-2 : 1e-7; }

  /// A factor in full precision, by a library.
  std::unique_ptr<LinearSolver> exact_factor() const {
    return std::make_unique<DirectSolver>(
        matrix, mpi::size() == 1 ? make_cholmod(matrix) : make_mumps(matrix));
  }

  /// Our factor, which redoes only what has changed.
  std::unique_ptr<LinearSolver> frontal_factor() const {
    auto factor = make_frontal_cholesky(
        matrix, positions, settings.may_break_symmetry ? Precision::single : Precision::full);
    if (!factor)  // the ranks share too many unknowns for it
      return settings.is_automatic
                 ? multigrid(make_trilinos_amg)
                 : make_conjugate_gradient(matrix, make_mumps(matrix), tolerance());
    if (settings.may_age) return make_mended_factor(matrix, std::move(factor));
    return std::make_unique<DirectSolver>(matrix, std::move(factor));
  }

  std::unique_ptr<LinearSolver> multigrid(MakeCoarseLevels coarse_levels) const {
    const auto make = [*this, coarse_levels] {
      return make_conjugate_gradient(matrix, make_multigrid(matrix, positions, coarse_levels),
                                     tolerance());
    };
    return settings.inexact && matrix.block == 1 ? diagonal_before(make) : make();
  }

  /// A phase field decays within l, so the diagonal or the nodes mostly do. Once they do not, the
  /// other solver takes over.
  std::unique_ptr<LinearSolver> diagonal_before(const MakeLinearSolver& other) const {
    return make_nodes
               ? make_nodal_cycle(matrix, make_nodes(), tolerance(), other)
               : make_diagonal_solver(matrix, tolerance(), settings.may_break_symmetry, other);
  }

  SparseMatrix& matrix;
  const std::vector<Point>& positions;
  LinearSolverSettings settings;
  MakeNodalSpace make_nodes;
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
  const Solvers solvers{matrix, positions, settings, make_nodes};
  const LinearSolverKind kind = choose_linear_solver(
      settings.kind, dim, static_cast<double>(matrix.block * matrix.partition.n_global()));
  if (kind == LinearSolverKind::trilinos_amg) return solvers.multigrid(make_trilinos_amg);
  if (kind == LinearSolverKind::petsc_amg) return solvers.multigrid(make_petsc_amg);
  if (!settings.inexact) return solvers.exact_factor();
  if (settings.has_active_set && settings.is_automatic)
    return solvers.diagonal_before([solvers] { return solvers.frontal_factor(); });
  return solvers.frontal_factor();
}

}  // namespace fissura
