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

/// Collective. See CrackSize::exponent.
std::optional<double> exponent_of_stress(Simulation& simulation, double load);

}  // namespace fissura
