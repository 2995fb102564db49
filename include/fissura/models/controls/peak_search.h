// Finds a peak that lies between two of the user's steps. A step in which the body starts to give
// way is abandoned, and the rest of the way is bisected to `Peak tolerance`. Each attempt ends at
// the first sign, so that a crack runs through the body only once.
#pragma once

#include "fissura/solver/load_curve.h"
#include "fissura/solver/simulation.h"

namespace fissura {

/// Collective. One step from the accepted state towards t = `to`, which it may stop short of. It
/// is exhausted if forces drive the body, and it holds no more.
Simulation::Step step_without_missing_peak(Simulation& simulation, double to,
                                           const LoadCurve& curve,
                                           const Simulation::Observer& observer);

}  // namespace fissura
