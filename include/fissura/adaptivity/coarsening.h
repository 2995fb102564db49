// Cells that were split for a stress that has since moved on, or around a tip that has passed or
// gone elsewhere, are merged again. A merged cell has to stay well clear of all that would split
// it.
#pragma once

#include "fissura/system/materials.h"
#include "fissura/system/system.h"

namespace fissura {

/// Whether the cells store nothing that a mean would blur, such as a plastic strain or a
/// temperature, and no wave is to pass through them.
bool may_coarsen(const System& system);

/// Collective. The size up to which each owned cell may be merged, or zero. Nothing if too few
/// could be. `largest_energy` is the elastic one of all steps so far.
std::optional<Vector> affordable_sizes(const System& system, const MaterialMap& materials,
                                       double largest_energy);

/// Of the cells. Fewer do not repay a new mesh.
inline constexpr double least_merged_share = 0.1;

}  // namespace fissura
