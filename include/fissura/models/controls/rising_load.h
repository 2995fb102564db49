// A case without steps whose stress does not go with its load, so that the failure search cannot
// scale it. t then rises in steps that follow the curve, and the search for a peak cuts them short.
#pragma once

#include "fissura/parameters/parameter_file.h"
#include "fissura/solver/load_control.h"

namespace fissura {

std::unique_ptr<LoadControl> make_rising_load(const ParameterFile& parameters,
                                              const Problem& problem);

}  // namespace fissura
