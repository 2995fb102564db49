#include "fissura/system/materials.h"

#include "fissura/base/text.h"

namespace fissura {

CellMaterials materials_of_memberships(const Problem& problem, const CoarseMesh& coarse) {
  CellMaterials materials;
  if (problem.material) materials.kinds.push_back(*problem.material);
  materials.kind_of_cell.assign(coarse.in_membership.size(), problem.material ? 0 : -1);
  for (const RegionMaterial& entry : problem.regions) {
    for (const int membership : memberships_of(entry.region, coarse))
      materials.kind_of_cell[membership] = static_cast<int>(materials.kinds.size());
    materials.kinds.push_back(entry.material);
  }
  for (std::size_t i = 0; i < coarse.in_membership.size(); ++i)
    if (materials.kind_of_cell[i] < 0)
      throw InputError(problem.place, text("the cell at ", coarse.in_membership[i],
                                           " has no material. Complete 'subsection Material', "
                                           "which holds outside the named regions."));
  return materials;
}

CellMaterials materials_on(const Mesh& mesh, const CellMaterials& coarse) {
  CellMaterials materials{coarse.kinds, {}};
  for (const CellTopology& cell : mesh.topology)
    materials.kind_of_cell.push_back(coarse.kind_of_cell[cell.origin.membership]);
  return materials;
}

}  // namespace fissura
