// Which material each cell has. Coarse cells that lie in the same groups have the same membership
// (see coarse_mesh.h), and so the same material, which their children inherit.
#pragma once

#include "fissura/system/problem.h"

namespace fissura {

/// Throws an InputError if a cell has none.
CellMaterials materials_of_memberships(const Problem& problem, const CoarseMesh& coarse);

/// The materials of the local cells, from those of the memberships.
CellMaterials materials_on(const Mesh& mesh, const CellMaterials& coarse);

}  // namespace fissura
