// An interface has its toughness only if several cells span its cohesive zone. So it is refined
// where its traction nears the strength, and some way ahead.
#pragma once

#include "fissura/adaptivity/marking.h"

namespace fissura {

/// Collective. Nothing if its cells are fine enough.
std::optional<Flagger> along_loaded_bonds(const System& system);

/// Collective. The energy that a front releases errs like that of the cells around it, however good
/// the stiffness of the whole is. So this raises the `errors` of those owned cells.
void weigh_fronts_of_bonds(const System& system, Vector& errors);

}  // namespace fissura
