// A roller, or a load on a point or a line, stands for a bearing that the mesh leaves out. Its
// pressure has no bound, so it would crush any material with a compressive strength, and at a load
// that depends on the cells. Near it the material can therefore only crack in tension.
#pragma once

#include "fissura/mechanics/loading.h"

namespace fissura {

/// Collective. Whether any of them has Mohr and Coulomb's criterion.
bool may_crush(const CellMaterials& materials);

/// Collective. The same materials, without Mohr and Coulomb's criterion near the bearings.
CellMaterials spared_at_bearings(CellMaterials materials, const MechanicalLoading& loading,
                                 const CoarseMesh& coarse, const Mesh& mesh);

}  // namespace fissura
