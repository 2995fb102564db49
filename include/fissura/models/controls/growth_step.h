// One step in which the cracks' size is given, and t is found for it.
#pragma once

#include "fissura/solver/simulation.h"

namespace fissura {

struct GrowthStep {
  Simulation::Step step;  ///< exhausted if the cracks can grow no further
  bool is_too_large;      ///< the cracks are, at any load. A finer mesh may have made them so
};

/// Collective. Starts from the accepted state, or from the onset of damage if there is one.
GrowthStep grow_cracks(Simulation& simulation, const std::optional<Simulation::Onset>& onset,
                       const Simulation::Observer& observer, const Simulation::Guidance& guidance);

// Both are collective, and give nothing if all loads are proportional to t.

/// With the origin 0, so that t keeps its sign.
std::optional<StressRule> power_rule(Simulation& simulation, double load);
/// With the exponent 1, for a preload. `span` is a range of t that the steps cover.
std::optional<StressRule> linear_rule(Simulation& simulation, double load, double span);

}  // namespace fissura
