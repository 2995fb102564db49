// Where a whole region is at its strength, slight damage gathers in strips. A hybrid law lowers no
// energy, so such a strip may travel for ever within a step: it grows on one side, and heals on the
// other. Real damage does not heal, and a strip that cannot do so comes to rest.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "fissura/solver/coupling.h"

namespace fissura {

class Wandering {
 public:
  /// For each iterate whose phase field has settled, and whose forces have not. Returns whether the
  /// damage should be held as it is.
  bool calls_for_holding(const Progress& progress) {
    // In iterations, of which ten in a window count as one. Plain iteration close to a peak still
    // halves its residual in this many.
    constexpr int period = 30;
    constexpr int longest_wait = 10;
    const double residual = progress.forces.residual;
    smallest_ = std::min(smallest_, residual);
    elapsed_ += 1 + progress.window_iterations / 10;
    if (elapsed_ < period) return false;
    const bool has_stalled = smallest_ > 0.5 * smallest_before_;
    // What is held should be close to a balance.
    if (has_stalled && residual > 2 * smallest_before_ && ++waited_ < longest_wait) return false;
    smallest_before_ = std::exchange(smallest_, HUGE_VAL);
    elapsed_ = waited_ = 0;
    return has_stalled;
  }

 private:
  int elapsed_ = 0;
  int waited_ = 0;
  double smallest_ = HUGE_VAL;
  double smallest_before_ = HUGE_VAL;  ///< in the period before
};

}  // namespace fissura
