// What a run, and in full `--check`, says about its mesh before solving.
#pragma once

#include "fissura/solver/simulation.h"

namespace fissura {

/// Collective. Logs the sizes of the mesh and, `in_full`, its groups and its quality.
void describe_mesh(const Simulation& simulation, bool in_full);
/// Collective. Logs the cells and the memory that the run may come to.
void describe_forecast(const Simulation& simulation);
/// Collective. How many cells the memory holds, and which settings would stay within that.
std::string what_would_fit(const Simulation& simulation);

}  // namespace fissura
