// A case without steps. The first takes the body to its elastic limit. The others prescribe how
// much the cracks grow, so they pass the peak under a force as under a displacement. Each is as
// long as changes the force by a few per cent, and is cut where it could hide the peak.
#pragma once

#include "fissura/parameters/parameter_file.h"
#include "fissura/solver/load_control.h"

namespace fissura {

/// Throws an InputError if no load depends on t.
std::unique_ptr<LoadControl> make_failure_search(const ParameterFile& parameters,
                                                 const Problem& problem);

}  // namespace fissura
