#include <utility>

#include "fissura/phase_field/space.h"

namespace fissura {

NodalSpace make_nodal_space(const std::vector<CellFace>& sites, const Mesh& mesh,
                            const CrackDensity& density, const CellMaterials& materials) {
  PhaseFieldSpace elements = make_finite_element_space(mesh, density, materials, {});
  elements.matrix->values = std::move(elements.diffusion);
  const auto& faces = traits(mesh.shape).faces;
  const auto append_nodes = [&](int unknown, std::vector<int>& nodes) {
    const auto [cell, face] = sites[unknown];
    for (int a = 0; face < 0 && a < mesh.nodes_per_cell; ++a) nodes.push_back(mesh.node(cell, a));
    for (int k = 0; face >= 0 && k < mesh.dim; ++k)
      nodes.push_back(mesh.node(cell, faces[face][k]));
  };
  return {std::move(elements.partition), std::move(elements.matrix),
          compress_rows(static_cast<int>(sites.size()), append_nodes)};
}

}  // namespace fissura
