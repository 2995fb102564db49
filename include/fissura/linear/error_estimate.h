// Estimates the energy of CG's error in two ways, each of which misses some errors.
#pragma once

#include <numeric>

#include "fissura/base/vector.h"

namespace fissura {

class ErrorEstimate {
 public:
  /// With the energy of the solution before the first step.
  explicit ErrorEstimate(double energy) : energy_(energy) {}

  /// After each step. The products are r . M^-1 r before and after it, for the preconditioner M.
  void record(double length, double product, double next_product) {
    energy_ += gains_.emplace_back(length * product);
    smooth_response_ += length * smooth_direction_;
    smooth_direction_ = 1 + next_product / product * smooth_direction_;
    product_ = next_product;
  }

  bool is_below(double tolerance) const {
    if (gains_.size() < static_cast<std::size_t>(2) * period) return false;
    const double allowed = tolerance * tolerance * energy_;
    // The error is the sum of the gains to come, which should fall as they did of late.
    const double last = std::accumulate(gains_.end() - period, gains_.end(), 0.0);
    const double earlier =
        std::accumulate(gains_.end() - period - period, gains_.end() - period, 0.0);
    // They fall too fast where rough errors have hidden a smooth one. That shows in the residual,
    // with the response in the place of the inverse of the least eigenvalue.
    return last * last <= allowed * (earlier - last) &&
           product_ * smooth_response_ / smooth_direction_ <= pessimism * allowed;
  }

  /// For a new run of steps, with another preconditioner.
  void restart() { *this = ErrorEstimate(energy_); }

 private:
  static constexpr int period = 3;
  /// The second estimate takes the whole residual for smooth, and is up to ten times too high.
  static constexpr double pessimism = 3;

  Vector gains_;
  double energy_;
  double product_ = 0;
  /// What the solution and the direction would be for a unit of a mode without any stiffness.
  double smooth_response_ = 0;
  double smooth_direction_ = 1;
};

}  // namespace fissura
