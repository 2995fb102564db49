// What a run, and in full `--check`, says about its mesh before solving.
#pragma once

#include "fissura/solver/simulation.h"

namespace fissura {

/// Collective. Logs the sizes of the mesh and, `in_full`, its groups and its quality.
void describe_mesh(const Simulation& simulation, bool in_full);

}  // namespace fissura
