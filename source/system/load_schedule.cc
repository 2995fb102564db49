#include "fissura/system/load_schedule.h"

#include <algorithm>
#include <cmath>

namespace fissura {
namespace {

/// A sliver of an increment, which is rounding and no step.
constexpr double sliver = 1e-6;

/// A leg, measured in its increments.
struct LegSteps {
  LegSteps(const std::vector<LoadLeg>& legs, int leg, double load)
      : start(leg == 0 ? 0 : legs[leg - 1].end),
        increment(std::copysign(legs[leg].increment, legs[leg].end - start)),
        total(std::max(1.0, std::ceil((legs[leg].end - start) / increment - sliver))),
        done(load == legs[leg].end ? total : std::floor((load - start) / increment + sliver)) {}
  double start;
  double increment;
  double total;
  double done;
};

}  // namespace

std::optional<LoadPoint> next_load(const std::vector<LoadLeg>& legs, LoadPoint from) {
  for (int leg = from.leg; leg < static_cast<int>(legs.size()); ++leg) {
    const LegSteps steps(legs, leg, from.load);
    if (steps.done + 1 < steps.total)
      return LoadPoint{leg, steps.start + (steps.done + 1) * steps.increment};
    if (steps.done < steps.total) return LoadPoint{leg, legs[leg].end};
  }
  return {};
}

double count_steps(const std::vector<LoadLeg>& legs, LoadPoint from) {
  double count = 0;
  for (int leg = from.leg; leg < static_cast<int>(legs.size()); ++leg) {
    const LegSteps steps(legs, leg, leg == from.leg ? from.load : legs[leg - 1].end);
    count += steps.total - steps.done;
  }
  return count;
}

}  // namespace fissura
