// How many cells a run will need, and how many fit the memory.
#pragma once

#include "fissura/system/system.h"

namespace fissura {

/// What a run takes at its peak for each cell, with the default solver.
double bytes_per_cell(Shape shape);
/// Collective, like the rest.
double cells_that_fit(Shape shape);

/// The present cells, and those of a crack across a mean section of the body. It is a rough guess,
/// good to a factor of about three.
double cells_at_failure(const System& system);
/// The share of the volume that lies in coarse cells with any damage.
double coarsely_damaged_share(const System& system);
/// What refining those cells would add that have damage enough for it, or nearly.
double cells_for_damage(const System& system);

}  // namespace fissura
