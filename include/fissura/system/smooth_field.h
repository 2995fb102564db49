// The error of a diffusing field that has one value in each cell, in the terms of
// Physics::add_errors.
#pragma once

#include "fissura/system/system.h"
#include "fissura/transport/transport.h"

namespace fissura {

/// Collective. Adds errors that come to 1% of the energy once the field varies within the cells by
/// about 2% of its distance from `rest`, and returns that energy. Cracks' own cells do not count.
double add_errors_of_field(const System& system, Transport& transport, const Vector& values,
                           const Vector& rest, double time, const std::vector<char>& is_wanted,
                           Vector& errors);

}  // namespace fissura
