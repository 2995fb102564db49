#include "fissura/system/load_schedule.h"

#include <algorithm>
#include <cmath>

namespace fissura {
namespace {

/// A sliver of an increment, which is rounding and no step.
constexpr double sliver = 1e-6;

/// A stage, measured in its increments.
struct StageSteps {
  StageSteps(const std::vector<LoadStage>& stages, int stage, double load)
      : start(stage == 0 ? 0 : stages[stage - 1].end),
        increment(std::copysign(stages[stage].increment, stages[stage].end - start)),
        total(std::max(1.0, std::ceil((stages[stage].end - start) / increment - sliver))),
        done(load == stages[stage].end ? total : std::floor((load - start) / increment + sliver)) {}
  double start;
  double increment;
  double total;
  double done;
};

}  // namespace

std::optional<LoadPoint> next_load(const std::vector<LoadStage>& stages, LoadPoint from) {
  for (int stage = from.stage; stage < static_cast<int>(stages.size()); ++stage) {
    const StageSteps steps(stages, stage, from.load);
    if (steps.done + 1 < steps.total)
      return LoadPoint{stage, steps.start + (steps.done + 1) * steps.increment};
    if (steps.done < steps.total) return LoadPoint{stage, stages[stage].end};
  }
  return {};
}

double count_steps(const std::vector<LoadStage>& stages, LoadPoint from) {
  double count = 0;
  for (int stage = from.stage; stage < static_cast<int>(stages.size()); ++stage) {
    const StageSteps steps(stages, stage, stage == from.stage ? from.load : stages[stage - 1].end);
    count += steps.total - steps.done;
  }
  return count;
}

}  // namespace fissura
