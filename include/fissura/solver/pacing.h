// The time steps of a physics that picks its own. Each follows from the last two accepted states
// alone, so a resumed run takes the same.
#pragma once

#include "fissura/system/system.h"

namespace fissura {

/// All functions are collective.
class Pacing {
 public:
  /// For a step from the accepted state towards `end`.
  Pacing(const System& system, double end);

  /// Where to try to get. It is `end` unless a physics picks the steps.
  double load() const { return from_ + length_ < end_ ? from_ + length_ : end_; }
  /// Whether the present state has gone too far. If so, load() is nearer from now on. Until it
  /// `has_converged`, only its cracks count, and the iterations that it has taken.
  bool rejects(const System& system, bool has_converged, int iterations);

 private:
  void set_length(double wanted);

  double from_;
  double end_;
  double length_ = HUGE_VAL;
  double shortest_ = HUGE_VAL;  ///< a crack that runs, or a load that jumps, takes no time at all
};

}  // namespace fissura
