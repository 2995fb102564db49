#include "fissura/mesh/facing_faces.h"

#include <boost/pending/disjoint_sets.hpp>

#include "fissura/geometry/box_tree.h"

namespace fissura {
namespace {

struct OuterFace {
  OuterFace(const WholeMesh& mesh, int cell, int face)
      : cell(cell), vertices(&traits(mesh.shape).faces[face]) {
    const Corners own = corners(mesh);
    const FaceGeometry geometry(own);
    centre = own.mean();
    normal = std::copysign(1.0, dot(geometry.normal, centre - mesh.corners(cell).mean())) *
             geometry.normal;
    size = std::pow(geometry.area, 1.0 / (mesh.dim() - 1));
  }
  Corners corners(const WholeMesh& mesh) const {
    Corners result;
    for (const int v : *vertices)
      result.points[result.count++] = mesh.vertices[mesh.cells[cell][v]];
    return result;
  }

  int cell;
  const std::vector<int>* vertices;
  Point centre;
  Point normal;
  double size;
};

/// Where the normal through the centre of `from` meets `to`, if it does.
std::optional<FacingFaces> look_across(const OuterFace& from, const OuterFace& to,
                                       const WholeMesh& mesh) {
  const Corners target = to.corners(mesh);
  // A line is the foot of an upright triangle, and a quadrilateral is two triangles.
  for (int first = 0; first < std::max(1, target.count - 2); ++first) {
    const Point* const p = &target.points[first];
    const Point along = p[1] - p[0];
    const Point across = target.count == 2 ? Point(0, 0, 1) : p[2] - p[0];
    const Point offset = from.centre - p[0];
    const double determinant = dot(cross(along, across), from.normal);
    const double s = dot(cross(offset, across), from.normal) / determinant;
    const double r = dot(cross(along, offset), from.normal) / determinant;
    if (!(std::min({s, r, 1 - s - r}) > -1e-9)) continue;
    FacingFaces pair{{{{from.cell, {}}, {to.cell, {}}}},
                     from.centre,
                     from.normal,
                     -dot(cross(along, across), offset) / determinant};
    for (const int v : *from.vertices) pair.sides[0].weights[v] = 1.0 / target.count;
    for (int v = 0; v < std::min(3, target.count); ++v)
      pair.sides[1].weights[(*to.vertices)[first + v]] = std::array{1 - s - r, s, r}[v];
    return pair;
  }
  return {};
}

/// Every rank holds the slits, and sums their openings after each step.
void thin_out(std::vector<FacingFaces>& slits) {
  constexpr std::size_t most = 10000;
  if (slits.size() <= most) return;
  for (std::size_t i = 0; i < most; ++i) slits[i] = slits[i * slits.size() / most];
  slits.resize(most);
  slits.shrink_to_fit();
}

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
    std::optional<FacingFaces> nearest;
    for (const int index : tree.meeting({ray, 0})) {
      const OuterFace& to = faces[index];
      if (dot(from.normal, to.normal) > -0.8) continue;
      const bool is_apart = pieces.find_set(from.cell) != pieces.find_set(to.cell);
      const std::optional<FacingFaces> pair = look_across(from, to, mesh);
      if (!pair || pair->gap < (is_apart ? -deepest : -1e-6 * from.size) || pair->gap > widest)
        continue;
      if (is_apart && pair->gap < 1e-3 * from.size) {
        gaps.unjoined = gaps.unjoined.value_or(from.centre);
      } else if (!nearest || pair->gap < nearest->gap) {
        nearest = pair;
      }
    }
    if (nearest) gaps.slits.push_back(*nearest);
  }
  thin_out(gaps.slits);
  return gaps;
}

}  // namespace fissura
