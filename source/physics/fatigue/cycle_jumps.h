// The fatigue of many equal cycles at once. With the rise r of A in one cycle, and its trend
// dr/dN from the jump before, a jump over n cycles is solved with
//
//   A + (n - 1) r + n (n - 1) / 2 dr/dN,
//
// and A is then corrected by the trapezoidal rule with the new r. That is of second order, and for
// n = 1 it is the load history itself.
#pragma once

#include "fissura/system/system.h"

namespace fissura {

class CycleJumps {
 public:
  /// One of the loads at which a cycle is solved. On the way to it from the one before, A rises by
  /// `weight` times |g psi+ - `sign` times that before|, there and back.
  struct Stop {
    double load;
    double weight;
    double sign;
    bool is_first;
    bool is_last;
  };

  /// Adds the internal variables and the toughness to the problem, which keeps this object.
  static std::shared_ptr<CycleJumps> add_to(Problem& problem);

  /// Says what the next step is.
  void aim(double cycles, Stop stop, bool is_first_cycle) {
    cycles_ = cycles;
    stop_ = stop;
    is_first_cycle_ = is_first_cycle;
  }

  // These are collective, and look at the accepted state.

  /// The longest jump whose estimated error in A + aT is below this share, in every cell.
  static double longest(const System& system, double tolerance);
  /// At the present rates: the cycles until some cell passes its threshold, and until the first
  /// damage in a body that has an elastic limit and no damage yet. They are infinite if that never
  /// happens, and the second is 0 in any other body.
  static double until_threshold(const System& system);
  static double until_damage(const System& system);

 private:
  double cycles_ = 1;
  Stop stop_{};
  bool is_first_cycle_ = true;
};

}  // namespace fissura
