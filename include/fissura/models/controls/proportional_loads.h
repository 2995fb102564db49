// Whether a case's loads scale as a whole, which the controls that move t themselves ask.
#pragma once

#include "fissura/parameters/parameter_file.h"
#include "fissura/system/system.h"

namespace fissura {

/// Throws an InputError if no load uses t, or if the steps do not
/// count upwards. `control` is its name, or empty for a case without steps.
void check_controlled_loads(const ParameterFile& parameters, const Problem& problem,
                            const std::string& control);

/// Collective. The place of the first load that is no straight line over these t, at some node.
/// Empty if there is none.
std::string first_not_linear(const System& system, const Vector& loads);

/// Collective. Whether all loads are multiples of t, at about this one.
bool are_proportional(const System& system, double load);

}  // namespace fissura
