// A cheap solver that may give up, with a dearer one in reserve.
#pragma once

#include <algorithm>
#include <utility>

#include "fissura/linear/linear_solver.h"

namespace fissura {

/// `First` has a `name`, counts its `steps`, and says from `solve` whether it has succeeded.
template <typename First>
class Succession : public LinearSolver {
 public:
  Succession(SparseMatrix& matrix, std::unique_ptr<First> first, MakeLinearSolver make_successor)
      : matrix_(matrix), first_(std::move(first)), make_successor_(std::move(make_successor)) {}

  void solve(const Vector& rhs, Vector& solution) override {
    if (first_) {
      const bool has_succeeded = first_->solve(rhs, solution);
      first_steps_ = first_->steps;
      std::fill(matrix_.changed.begin(), matrix_.changed.end(), has_succeeded ? 0 : 1);
      if (has_succeeded) return;
      first_.reset();
      successor_ = make_successor_();
    }
    successor_->solve(rhs, solution);
  }

  std::string name() const override { return first_ ? First::name : successor_->name(); }
  long steps() const override { return first_steps_ + (first_ ? 0 : successor_->steps()); }

 private:
  SparseMatrix& matrix_;
  std::unique_ptr<First> first_;
  MakeLinearSolver make_successor_;
  std::unique_ptr<LinearSolver> successor_;
  long first_steps_ = 0;
};

}  // namespace fissura
