// The legs of `Loading/Steps`, and the ends of the steps that they make.
#pragma once

#include <optional>
#include <vector>

namespace fissura {

struct LoadLeg {
  double increment;  ///< positive
  double end;
};

/// A point in the loading: the load, and the leg that it belongs to.
struct LoadPoint {
  int leg = 0;
  double load = 0;
};

/// The end of the next load step after `from`, which need not be the end of a step itself.
std::optional<LoadPoint> next_load(const std::vector<LoadLeg>& legs, LoadPoint from);

/// The steps that are left after `from`.
double count_steps(const std::vector<LoadLeg>& legs, LoadPoint from = {});

}  // namespace fissura
