// A case without steps whose body yields or stretches far. Its solution does not scale with t, so t
// rises in steps that keep the curve and the deformation near to what the last step foretold.
#pragma once

#include "fissura/models/control_kind.h"

namespace fissura {

std::unique_ptr<LoadControl> make_paced_load(const ParameterFile& parameters,
                                             const Problem& problem);

}  // namespace fissura
