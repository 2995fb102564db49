// The loads at which one cycle of fatigue is solved. t runs from its lowest to its highest value.
// If the loads are then what they were, that was the cycle; otherwise t runs back.
#pragma once

#include "cycle_jumps.h"

namespace fissura {

struct CyclePath {
  /// Collective.
  CyclePath(const System& system, double lowest, double highest);

  std::vector<CycleJumps::Stop> stops;
  bool ends_at_strongest = true;
  /// The range of the load as a share of that at the last stop. As in ASTM E647, the part of the
  /// cycle below 0 does not count. It is not a number if the last load is negative.
  double range_share = 1;

 private:
  void add_extremes(double low_load, double low_factor, double high_load, double high_factor);
};

}  // namespace fissura
