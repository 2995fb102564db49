// In the hybrid form nothing drives a crack that is pressed shut, so within one step it may heal.
// A *relapse* is an iteration that then leaves far more force unbalanced than acts.
#pragma once

#include <algorithm>
#include <limits>
#include <optional>
#include <utility>

#include "fissura/mechanics/mechanics.h"

namespace fissura {

/// Watches the iterations of one step.
class Relapses {
 public:
  /// True at most once: if the iteration goes in circles, or if it has converged on a body that had
  /// broken through and carries load again.
  bool call_for_holding(const ForceBalance& forces, double largest_force, bool has_converged) {
    const bool is_relapse = forces.residual > std::max(3 * forces.applied, 0.1 * largest_force);
    count_ += !std::exchange(was_relapse_, is_relapse) && is_relapse ? 1 : 0;
    if (!first_force_) first_force_ = forces.applied;
    lowest_force_ = std::min(lowest_force_, forces.applied);
    const bool has_healed = has_converged && count_ > 0 && forces.applied < *first_force_ &&
                            forces.applied > std::max(5 * lowest_force_, 0.02 * largest_force);
    return (count_ >= endless || has_healed) && !std::exchange(has_called_, true);
  }

 private:
  static constexpr int endless = 5;

  int count_ = 0;
  bool was_relapse_ = false;
  bool has_called_ = false;
  std::optional<double> first_force_;
  double lowest_force_ = std::numeric_limits<double>::infinity();
};

}  // namespace fissura
