// No fracture run can cost less than one elastic solve on its last mesh, so that is its yardstick.
#pragma once

#include "fissura/system/system.h"

namespace fissura {

/// Collective. Solves the intact body at the accepted load, from a new matrix and a zero guess, and
/// says how long that took.
std::string describe_elastic_solve(const System& system);

}  // namespace fissura
