#include "fissura/linear/conjugate_gradient.h"

#include <cmath>
#include <utility>

namespace fissura {
namespace {

/// Brings y = A x up to date.
void multiply_changed_rows(const SparseMatrix& matrix, Vector& x, Vector& y) {
  matrix.partition.update_ghosts(x, matrix.block);
  with_block(matrix.block, [&](auto block) {
#pragma omp parallel for schedule(static, 64)
    for (int entity = 0; entity < matrix.partition.n_owned(); ++entity) {
      if (matrix.changed[entity] == 0) continue;
      const BlockRow<block> row(matrix, entity);
      std::copy_n(row.multiply(x.data(), 0, row.size).begin(), block(), &y[block * entity]);
    }
  });
}

class ConjugateGradient : public LinearSolver {
 public:
  ConjugateGradient(SparseMatrix& matrix, std::unique_ptr<Preconditioner> preconditioner,
                    double tolerance)
      : matrix_(matrix),
        preconditioner_(std::move(preconditioner)),
        tolerance_(tolerance),
        residual_(matrix.n_rows()),
        work_(matrix.n_rows()),
        direction_(matrix.n_columns()) {}

  void solve(const Vector& rhs, Vector& solution) override {
    solve_with_renewal(rhs, solution);
    has_last_solution_ = is_rough();
    if (!has_last_solution_) return;
    const int n = matrix_.n_rows();
#pragma omp parallel for simd
    for (int i = 0; i < n; ++i) {
      direction_[i] = solution[i];
      work_[i] = rhs[i] - residual_[i];
    }
  }

  std::string name() const override { return "CG with " + preconditioner_->name(); }
  long steps() const override { return steps_; }

 private:
  void solve_with_renewal(const Vector& rhs, Vector& solution) {
    is_fresh_ = !has_changed(matrix_) && is_fresh_;
    preconditioner_->follow_changes();
    if (has_last_solution_) multiply_changed_rows(matrix_, direction_, work_);
    std::fill(matrix_.changed.begin(), matrix_.changed.end(), 0);
    if (!is_fresh_ && extra_steps_ < steps_per_update &&
        iterate(rhs, solution, fresh_steps_ + steps_per_update)) {
      extra_steps_ += std::max(0, last_steps_ - fresh_steps_);
      return;
    }
    if (!is_fresh_) preconditioner_->update();
    // Rounding can outweigh the stiffness with which a slender or a loose part turns.
    uses_floats_ = uses_floats_ && iterate(rhs, solution, most_steps_with_rounding);
    if (!uses_floats_ && !iterate(rhs, solution, most_steps))
      throw LinearSolverFailure(
          "the conjugate gradient method did not converge; try 'Linear solver = direct'");
    fresh_steps_ = is_fresh_ ? std::max(fresh_steps_, last_steps_) : last_steps_;
    is_fresh_ = true;
    extra_steps_ = 0;
  }

  /// What a new preconditioner costs. On prm/tension.prm, 2 takes 20% longer, and 200 no longer.
  static constexpr int steps_per_update = 20;
  static constexpr int most_steps = 5000;
  static constexpr int most_steps_with_rounding = 30;

  bool is_rough() const { return tolerance_ > 1e-3; }

  /// The steps of a coupled iteration mostly point the same way, so a rough solve starts from the
  /// best multiple of the last. That saves a third of the cycles. Returns its energy.
  double start(const Vector& rhs, Vector& solution) {
    const int n = matrix_.n_rows();
#pragma omp parallel for simd
    for (int i = 0; i < n; ++i) {
      residual_[i] = rhs[i];
      solution[i] = 0;
    }
    if (!std::exchange(has_last_solution_, false)) return 0;
    const double work = dot(direction_, rhs, n);
    const double stiffness = dot(direction_, work_, n);
    if (!(stiffness > 0)) return 0;
    add(solution, work / stiffness, direction_, n);
    add(residual_, -work / stiffness, work_, n);
    return work * work / stiffness;
  }

  bool iterate(const Vector& rhs, Vector& solution, int step_limit) {
    const int n = matrix_.n_rows();
    // x . A x, which grows by alpha r . z in each step (Hestenes and Stiefel)
    double energy = start(rhs, solution);
    double previous_product = 0;
    const double size = uses_floats_ ? std::sqrt(dot(rhs, rhs, n)) : 0;
    for (last_steps_ = 0; last_steps_ < step_limit; ++last_steps_, ++steps_) {
      if (size > 0)
        preconditioner_->apply_roughly(residual_, size, work_);
      else
        preconditioner_->apply(residual_, work_);
      const double product = dot(residual_, work_, n);
      if (!(product >= 0 && std::isfinite(product))) return false;
      if (product <= tolerance_ * tolerance_ * energy) return true;
      const double beta = last_steps_ == 0 ? 0 : product / previous_product;
#pragma omp parallel for simd
      for (int i = 0; i < n; ++i) direction_[i] = work_[i] + beta * direction_[i];
      if (!uses_floats_ || !preconditioner_->multiply_roughly(direction_, work_))
        matrix_.multiply(direction_, work_);
      const double alpha = product / dot(direction_, work_, n);
      if (!(alpha > 0 && std::isfinite(alpha))) return false;
      add(solution, alpha, direction_, n);
      add(residual_, -alpha, work_, n);
      energy += alpha * product;
      // A rough solve saves the cycle that would only confirm it: the gains fall geometrically.
      if (is_rough() && last_steps_ > 0 &&
          product * product <= tolerance_ * tolerance_ * energy * previous_product) {
        ++last_steps_;
        ++steps_;
        return true;
      }
      previous_product = product;
    }
    return false;
  }

  SparseMatrix& matrix_;
  std::unique_ptr<Preconditioner> preconditioner_;
  double tolerance_;
  Vector residual_;
  Vector work_;
  Vector direction_;
  bool has_last_solution_ = false;  ///< in direction_, and its product with the matrix in work_
  bool is_fresh_ = false;
  bool uses_floats_ = is_rough();
  int fresh_steps_ = 0;
  int last_steps_ = 0;
  int extra_steps_ = steps_per_update;
  long steps_ = 0;
};

}  // namespace

std::unique_ptr<LinearSolver> make_conjugate_gradient(
    SparseMatrix& matrix, std::unique_ptr<Preconditioner> preconditioner, double tolerance) {
  return std::make_unique<ConjugateGradient>(matrix, std::move(preconditioner), tolerance);
}

}  // namespace fissura
