// Gives each side of an interface its own nodes, which are *twins*.
#pragma once

#include "fissura/mesh/owned_cells.h"

namespace fissura {

/// Collective. `cuts` has those of the owned cells that touch an interface, by their index. A twin
/// goes to a rank that owns a cell at it. Hanging vertices have no unknowns, and stay single.
void make_twins(const std::map<int, CutCell>& cuts, OwnedCells& owned);

}  // namespace fissura
