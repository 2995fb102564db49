// Rock under pressure stores far more energy than its shear band takes, so its curve snaps back. To
// solve at the next t at once would shatter it: all of it is near the strength, and a new band has
// no faces yet to slide on. So the step follows the growth of the band, at whatever t that takes,
// until the body holds the t that was asked for. The states on the way get no rows.
//
// A band that has cut the body mostly cannot be slid that far, and the run then ends with it.
// So it does if the pieces of the body find no rest.
#pragma once

#include "fissura/solver/load_curve.h"
#include "fissura/solver/simulation.h"

namespace fissura {

/// Collective. In a body that cannot crush it is the simulation's solve_step(). A step that has
/// converged and `has_given_way` ends short of `load`, and says why no more can follow.
Simulation::Step step_through_snap_back(Simulation& simulation, double load, const LoadCurve& curve,
                                        const Simulation::Observer& observer,
                                        const Simulation::Guidance& guidance);

}  // namespace fissura
