#include "fissura/system/bearings.h"

#include <algorithm>
#include <map>

#include "fissura/geometry/thinning.h"
#include "fissura/mechanics/contact.h"

namespace fissura {
namespace {

/// Of the body's stoutness. In a Brazilian disc of rock, the pressure of a line load has fallen
/// below the compressive strength at that distance.
constexpr double reach_of_bearing = 0.25;

/// Collective. Where bearings act on this rank's cells.
std::vector<Point> bearing_places(const MechanicalLoading& loading, const CoarseMesh& coarse,
                                  const Mesh& mesh) {
  std::vector<Point> places;
  for (const MechanicalBoundary& boundary : loading.boundaries) {
    if (boundary.tool) {
      // A ball is an indenter, and a platen on a flat face has a pressure that is bounded.
      const Contact contact(boundary, coarse, mesh);
      if (contact.conforms || boundary.tool->shape == Tool::Shape::ball) continue;
      for (const Contact::Node& node : contact.nodes)
        if (contact.is_first(node)) places.push_back(mesh.positions[node.node]);
    } else if (const Selection selection = select(boundary.location, coarse, mesh);
               selection.dim < mesh.dim - 1 &&
               (is_set(boundary.displacement) || !boundary.loads.empty())) {
      for (const int node : selection.nodes) places.push_back(mesh.positions[node]);
    }
  }
  return places;
}

}  // namespace

bool may_crush(const CellMaterials& materials) {
  return mpi::any(std::any_of(materials.kinds.begin(), materials.kinds.end(),
                              [](const Material& kind) { return kind.mohr_coulomb.has_value(); }));
}

CellMaterials spared_at_bearings(CellMaterials materials, const MechanicalLoading& loading,
                                 const CoarseMesh& coarse, const Mesh& mesh) {
  if (!may_crush(materials)) return materials;
  const double reach = reach_of_bearing * coarse.stoutness;
  const Vicinity vicinity(mpi::all_gather(bearing_places(loading, coarse, mesh)), reach);
  std::map<int, int> spared_kinds;
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    const std::optional<MohrCoulomb> criterion = materials[cell].mohr_coulomb;
    if (!criterion || !vicinity.reaches(mesh.centroids[cell], reach)) continue;
    const auto [entry, is_new] = spared_kinds.try_emplace(materials.kind_of_cell[cell],
                                                          static_cast<int>(materials.kinds.size()));
    // It keeps its friction, or a crack that reaches the bearing would leave a fluid under it.
    if (is_new)
      materials.kinds.emplace_back(Material(materials[cell])).mohr_coulomb =
          MohrCoulomb{criterion->slope, 0};
    materials.kind_of_cell[cell] = entry->second;
  }
  return materials;
}

}  // namespace fissura
