#include "fissura/mesh/facing_faces.h"

#include <boost/pending/disjoint_sets.hpp>

#include "fissura/geometry/box_tree.h"
#include "fissura/geometry/face_crossing.h"

namespace fissura {
namespace {

struct OuterFace {
  OuterFace(const WholeMesh& mesh, int cell, int face) : cell(cell), face(face) {
    const FaceGeometry geometry(corners(mesh));
    centre = geometry.centre;
    normal = std::copysign(1.0, dot(geometry.normal, centre - mesh.corners(cell).mean())) *
             geometry.normal;
    size = std::pow(geometry.area, 1.0 / (mesh.dim() - 1));
  }
  Corners corners(const WholeMesh& mesh) const { return mesh.corners(cell).face(mesh.shape, face); }

  int cell;
  int face;
  Point centre;
  Point normal;
  double size;
};

}  // namespace

Gaps find_gaps(const WholeMesh& mesh, const MeshFaces& mesh_faces) {
  boost::disjoint_sets_with_storage<> pieces(mesh.n_cells());
  for (const auto& [a, b] : mesh_faces.neighbours) pieces.union_set(a, b);
  std::vector<OuterFace> faces;
  std::vector<BoundingBox> boxes;
  for (const auto& [cell, face] : mesh_faces.boundary) {
    const OuterFace& outer = faces.emplace_back(mesh, cell, face);
    boxes.emplace_back(outer.corners(mesh), 1e-6 * outer.size);
  }
  const BoxTree tree(boxes);

  // Small strains close no wider gap.
  const double widest = 0.02 * mesh.extent();
  Gaps gaps;
  for (const OuterFace& from : faces) {
    // The chords of two meshes of one curve overlap a little.
    const double deepest = 0.2 * from.size;
    const Corners ray{{from.centre - deepest * from.normal, from.centre + widest * from.normal}, 2};
    std::optional<FacingFace> nearest;
    for (const int index : tree.meeting({ray, 0})) {
      const OuterFace& to = faces[index];
      if (dot(from.normal, to.normal) > -0.8) continue;
      const bool is_apart = pieces.find_set(from.cell) != pieces.find_set(to.cell);
      const FaceCrossing crossing(to.corners(mesh), from.centre, from.normal);
      const double gap = crossing.distance;
      if (!crossing.is_inside() || gap < (is_apart ? -deepest : -1e-6 * from.size) || gap > widest)
        continue;
      if (is_apart && gap < 1e-3 * from.size) gaps.unjoined = gaps.unjoined.value_or(from.centre);
      if (!nearest || gap < nearest->gap) nearest = {to.cell, to.face, gap};
    }
    if (nearest)
      gaps.faces.insert(gaps.faces.end(), {*nearest, {from.cell, from.face, nearest->gap}});
  }
  return gaps;
}

}  // namespace fissura
