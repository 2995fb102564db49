#include "fissura/mesh/periodic_sides.h"

#include <boost/pending/disjoint_sets.hpp>

#include "fissura/base/text.h"
#include "fissura/geometry/box_tree.h"
#include "fissura/geometry/face_crossing.h"

namespace fissura {
namespace {

struct SideFace {
  GlobalIndex cell;
  int face;
  int axis;
  bool is_upper;
  bool is_refined;
  int part;
  Corners corners;
  std::array<GlobalIndex, 4> nodes;  ///< -1 where a vertex hangs

  /// Whether a point lies over it, seen along the axis.
  bool covers(const Point& point) const {
    return FaceCrossing(corners, point, unit_along()).is_inside();
  }
  Point unit_along() const {
    Point direction;
    direction[axis] = 1;
    return direction;
  }
};

std::vector<SideFace> side_faces(const Mesh& mesh, const CoarseMesh& coarse) {
  std::vector<SideFace> faces;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    for (int face = 0; face < mesh.faces_per_cell(); ++face)
      for (int side = 0; side < 2 * mesh.dim && mesh.is_boundary({cell, face}); ++side) {
        const CellTopology& topology = mesh.topology[cell];
        SideFace found{mesh.cells.global(cell),
                       face,
                       side / 2,
                       side % 2 == 1,
                       topology.key.path != 1,
                       topology.origin.part,
                       mesh.corners(cell).face(mesh.shape, face),
                       {}};
        bool is_on_side = true;
        for (int v = 0; v < found.corners.count; ++v) {
          const int vertex = traits(mesh.shape).faces[face][v];
          found.nodes[v] = contains(topology.hanging, vertex)
                               ? -1
                               : mesh.nodes.global(mesh.vertex(cell, vertex));
          is_on_side &= std::abs(found.corners.points[v][found.axis] -
                                 coarse.box[side % 2][found.axis]) < 1e-6 * coarse.extent;
        }
        if (is_on_side) faces.push_back(found);
      }
  return mpi::all_gather(faces);
}

class Pairing {
 public:
  Pairing(const Mesh& mesh, const CoarseMesh& coarse, OwnedCells& owned)
      : mesh_(mesh), coarse_(coarse), owned_(owned), parts_(coarse.in_part.size()) {
    result_.period = coarse.box[1] - coarse.box[0];
    const Point& period = result_.period;
    result_.volume = period[0] * period[1] * (mesh.dim == 2 ? mesh.depth.thickness : period[2]);
  }

  void compare(const SideFace& lower, const SideFace& upper) {
    const bool is_lower_larger =
        FaceGeometry(lower.corners).area > FaceGeometry(upper.corners).area;
    const SideFace& larger = is_lower_larger ? lower : upper;
    const SideFace& smaller = is_lower_larger ? upper : lower;
    const Point centre = smaller.corners.mean();
    if (!larger.covers(centre)) return;
    n_overlaps_[lower.axis] += 1;
    parts_.union_set(lower.part, upper.part);
    const Point shift = result_.period[lower.axis] * lower.unit_along();
    const double rounding = 1e-4 * norm(smaller.corners.points[0] - centre);
    std::vector<std::array<int, 2>> twins;
    bool lies_within = smaller.is_refined;
    for (int a = 0; a < lower.corners.count; ++a) {
      lies_within &= larger.covers(0.999 * smaller.corners.points[a] + 0.001 * centre);
      for (int b = 0; b < upper.corners.count; ++b)
        if (norm(upper.corners.points[b] - lower.corners.points[a] - shift) < rounding)
          twins.push_back({a, b});
    }
    if (static_cast<int>(twins.size()) == lower.corners.count) return join(lower, upper, twins);
    if (!lies_within)
      refuse(text("the faces at ", lower.corners.mean(), " and ", upper.corners.mean(), " differ"));
    if (mesh_.cells.owns(larger.cell))
      result_.coarser_cells.push_back(mesh_.cells.local(larger.cell));
  }

  Periodicity finish() {
    for (int d = 0; d < mesh_.dim; ++d)
      if (n_overlaps_[d] == 0)
        refuse(text("no faces lie opposite each other along ", axis_names[d]));
    for (int part = 0; part < static_cast<int>(coarse_.in_part.size()); ++part)
      if (parts_.find_set(part) != parts_.find_set(0))
        throw InputError(
            coarse_.periodic_place,
            text("the part of the cell at ", coarse_.in_part[part],
                 " is not joined to the rest. Join them: in Gmsh, with BooleanFragments."));
    for (const auto& [node, link] : links_)
      if (const GlobalIndex first = original(node); first != node)
        result_.images.push_back(
            {node, first,
             link.position - result_.image_near(link.position, links_.at(first).position)});
    return std::move(result_);
  }

 private:
  struct Link {
    GlobalIndex towards_original;
    Point position;
  };

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(coarse_.periodic_place,
                     "a periodic cell is a box with the same faces on its opposite sides, but " +
                         cause + ". In Gmsh, mesh them with Periodic Curve or Periodic Surface.");
  }

  GlobalIndex original(GlobalIndex node) const {
    while (links_.at(node).towards_original != node) node = links_.at(node).towards_original;
    return node;
  }

  void join(const SideFace& lower, const SideFace& upper,
            const std::vector<std::array<int, 2>>& twins) {
    for (const SideFace* side : {&lower, &upper}) {
      if (!mesh_.cells.owns(side->cell)) continue;
      const int cell = mesh_.cells.local(side->cell);
      owned_.topology[cell].boundary_faces &= ~(1U << side->face);
      result_.faces.push_back({cell, side->face});
    }
    if (mesh_.cells.owns(lower.cell))
      owned_.faces.push_back({lower.cell, lower.face, {upper.cell}, 1});
    else if (mesh_.cells.owns(upper.cell))
      owned_.faces.push_back({upper.cell, upper.face, {lower.cell}, 1});
    for (const auto& [a, b] : twins) {
      if (lower.nodes[a] < 0 || upper.nodes[b] < 0) continue;
      links_.try_emplace(lower.nodes[a], Link{lower.nodes[a], lower.corners.points[a]});
      links_.try_emplace(upper.nodes[b], Link{upper.nodes[b], upper.corners.points[b]});
      const GlobalIndex first = original(lower.nodes[a]);
      links_.at(original(upper.nodes[b])).towards_original = first;
    }
  }

  const Mesh& mesh_;
  const CoarseMesh& coarse_;
  OwnedCells& owned_;
  Periodicity result_;
  std::map<GlobalIndex, Link> links_;
  boost::disjoint_sets_with_storage<> parts_;
  std::array<int, 3> n_overlaps_{};
};

}  // namespace

Periodicity join_opposite_sides(const Mesh& open, const CoarseMesh& coarse, OwnedCells& owned) {
  const std::vector<SideFace> faces = side_faces(open, coarse);
  std::vector<BoundingBox> boxes;
  boxes.reserve(faces.size());
  for (SideFace face : faces) {
    for (Point& corner : face.corners.points) corner[face.axis] = 0;
    boxes.emplace_back(face.corners, 0);
  }
  const BoxTree tree(boxes);
  Pairing pairing(open, coarse, owned);
  for (std::size_t i = 0; i < faces.size(); ++i)
    for (const int k : faces[i].is_upper ? tree.meeting(boxes[i]) : std::vector<int>())
      if (!faces[k].is_upper && faces[k].axis == faces[i].axis) pairing.compare(faces[k], faces[i]);
  return pairing.finish();
}

}  // namespace fissura
