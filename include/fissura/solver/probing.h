// Mixing can converge in so few steps that an unstable mode has had no time to grow, as it would
// under plain iteration. The body would then fail a step late. So a state that is close to
// instability has to survive a few steps that amplify such modes.
#pragma once

#include <algorithm>

namespace fissura {

class Probing {
 public:
  /// With how many plain steps far mixing has just reached.
  void record(double reach) { furthest_reach_ = std::max(furthest_reach_, reach); }

  /// To be asked of each state that seems to have converged: whether it has yet to prove stable.
  bool is_due() {
    // A lower reach, or more steps, cost iterations in stable steps. Less lets a failure come late.
    // The test solvers.Acceleration is their measure.
    constexpr double near_instability = 4;
    constexpr int n_steps = 4;
    if (furthest_reach_ > near_instability && steps_left_ < 0) steps_left_ = n_steps;
    return steps_left_ > 0;
  }

  /// Returns whether one was left to take.
  bool take_step() { return steps_left_ > 0 && steps_left_-- > 0; }

 private:
  double furthest_reach_ = 0;
  int steps_left_ = -1;  ///< until it has begun
};

}  // namespace fissura
