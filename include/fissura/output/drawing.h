// A picture of a case before it is solved: the mesh's groups of faces, the supports and the loads.
#pragma once

#include "fissura/parameters/parameter_file.h"
#include "fissura/solver/simulation.h"

namespace fissura {

/// Collective. Writes an SVG file. A solid is shown from two opposite corners.
void draw_case(const Simulation& simulation, const ParameterFile& parameters, const Path& file);

}  // namespace fissura
