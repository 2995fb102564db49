#include "fissura/phase_field/prescribed_cracks.h"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <optional>
#include <set>

#include "fissura/base/error.h"

namespace fissura {
namespace {

/// What a condition covers inside the body, where the value is that of a crack.
class InnerCrack {
 public:
  InnerCrack(const PhaseFieldBoundary& boundary, double last_load, int n_samples, const Mesh& mesh)
      : boundary_(boundary),
        last_load_(last_load),
        n_samples_(n_samples),
        mesh_(mesh),
        holds_at_(mesh.nodes.n_local()) {
    for (int node = 0; node < mesh.nodes.n_local(); ++node)
      holds_at_[node] = static_cast<char>(holds(mesh.positions[node]));
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
      if (touches(cell)) {
        cells.push_back(cell);
        continue;
      }
      for (int face = 0; face < mesh.faces_per_cell(); ++face) {
        const std::vector<int>& corners = traits(mesh.shape).faces[face];
        if (mesh.is_boundary({cell, face}) ||
            std::any_of(corners.begin(), corners.end(),
                        [&](int v) { return holds_at_[mesh.vertex(cell, v)] == 0; }) ||
            !holds(mesh.corners(cell).face(mesh.shape, face).mean()))
          continue;
        faces.push_back({cell, face});
        is_inside = true;
      }
    }
  }

  std::vector<int> cells;
  std::vector<CellFace> faces;
  /// Otherwise the condition only allows for rounding at the boundary, as in x < 0.001.
  bool is_inside = false;
  /// The cells that it was found in by a single sample. It may have slipped through others.
  int n_grazed = 0;

 private:
  bool holds(const Point& at) const {
    return boundary_.location.where(at, 0) != 0 &&
           std::max(boundary_.value(at, 0), boundary_.value(at, last_load_)) >= broken_phase_field;
  }

  /// A strip that is thinner than the cells still has to cut a chain of them, so edges are sampled.
  bool touches(int cell) {
    if (holds(mesh_.centroids[cell])) return is_inside = true;
    int most_hits = 0;
    bool has_node = false;
    for (const auto& [a, b] : traits(mesh_.shape).edges) {
      const int from = mesh_.vertex(cell, a);
      const int to = mesh_.vertex(cell, b);
      const int n_held_ends = holds_at_[from] + holds_at_[to];
      int n_hits = 0;
      for (int k = 1; k < n_samples_ && n_held_ends < 2 && n_hits < 2; ++k) {
        const double s = 1.0 * k / n_samples_;
        n_hits += holds((1 - s) * mesh_.positions[from] + s * mesh_.positions[to]) ? 1 : 0;
      }
      is_inside |= n_hits > 0 && n_held_ends == 0;
      has_node |= n_held_ends > 0;
      most_hits = std::max(most_hits, n_hits);
    }
    if (most_hits == 1 && !has_node) ++n_grazed;
    return most_hits > 0;
  }

  const PhaseFieldBoundary& boundary_;
  double last_load_;
  int n_samples_;  ///< along an edge
  const Mesh& mesh_;
  std::vector<char> holds_at_;
};

using BrokenFaces = std::map<std::pair<int, int>, double>;  // (cell, face) to the phase field

/// The cells around a node of a crack fall into sectors that the crack parts, and all but one have
/// to open. At a tip there is only one.
std::vector<int> open_around(int node, const BrokenFaces& broken, const Mesh& mesh) {
  const ShapeTraits& shape = traits(mesh.shape);
  std::vector<int> cells;
  std::vector<Point> outer_crack_normals;
  std::vector<std::pair<std::size_t, Point>> outer_faces;
  std::map<std::set<int>, std::size_t> cell_behind;
  const std::size_t outside = mesh.cells_at_node[node].end() - mesh.cells_at_node[node].begin();
  boost::disjoint_sets_with_storage<> sectors(outside + 1);
  for (const int place : mesh.cells_at_node[node]) {
    const int cell = place / mesh.nodes_per_cell;
    const std::size_t index = cells.size();
    cells.push_back(cell);
    for (int face = 0; face < mesh.faces_per_cell(); ++face) {
      if (!contains(shape.face_set(face), place % mesh.nodes_per_cell)) continue;
      const bool is_broken = broken.count({cell, face}) != 0;
      if (mesh.is_boundary({cell, face})) {
        const Point normal = mesh.outward_normal({cell, face});
        if (is_broken) outer_crack_normals.push_back(normal);
        if (!is_broken) outer_faces.emplace_back(index, normal);
      } else if (!is_broken) {
        std::set<int> nodes;
        for (const int v : shape.faces[face]) nodes.insert(mesh.node(cell, v));
        sectors.union_set(index, cell_behind.try_emplace(nodes, index).first->second);
      }
    }
  }
  // A crack on the outer boundary has its tip where the boundary runs on in the same direction.
  for (const auto& [index, normal] : outer_faces)
    for (const Point& crack_normal : outer_crack_normals)
      if (dot(normal, crack_normal) > 0.7) sectors.union_set(index, outside);

  // The side that opens is that of larger x or y, as for the initial cracks.
  std::map<std::size_t, Point> directions;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    Point& direction = directions[sectors.find_set(i)];
    direction = direction + unit(mesh.centroids[cells[i]] - mesh.positions[node]);
  }
  const auto height = [](const auto& sector) { return dot(unit(sector.second), oblique); };
  const std::size_t kept =
      !outer_crack_normals.empty()
          ? sectors.find_set(outside)
          : std::min_element(directions.begin(), directions.end(), [&](auto& a, auto& b) {
              return height(a) < height(b);
            })->first;
  std::vector<int> opened;
  for (std::size_t i = 0; i < cells.size(); ++i)
    if (sectors.find_set(i) != kept) opened.push_back(cells[i]);
  return opened;
}

}  // namespace

Selection select_prescribed(const PhaseFieldBoundary& boundary, double last_load,
                            const CoarseMesh& coarse, const Mesh& mesh) {
  const Expression& where = boundary.location.where;
  const bool may_break =
      boundary.value.uses_position() ||
      std::max(boundary.value({}, 0), boundary.value({}, last_load)) >= broken_phase_field;
  if (!where.uses_position() || !may_break) return select(boundary.location, coarse, mesh);
  std::optional<InnerCrack> inner;
  const auto may_have_gaps = [&](int n_samples) {
    mpi::collectively([&] { inner.emplace(boundary, last_load, n_samples, mesh); });
    return inner && 10 * mpi::count(inner->n_grazed) >
                        mpi::count(static_cast<std::int64_t>(inner->cells.size()));
  };
  if (may_have_gaps(32) && may_have_gaps(1024))
    throw InputError(where.place(),
                     "this strip is too thin to be found in the cells that it crosses. Widen it, "
                     "or give the crack under 'Initial cracks'.");
  if (!inner || !mpi::any(inner->is_inside)) return select(boundary.location, coarse, mesh);

  Selection selection = select_by_position(where, mesh);
  selection.dim = mesh.dim - 1;
  selection.cells = inner->cells;
  selection.faces.insert(selection.faces.end(), inner->faces.begin(), inner->faces.end());
  std::vector<char> has_node(mesh.nodes.n_local());
  for (const int node : selection.nodes) has_node[node] = 1;
  for (const int cell : selection.cells)
    for (int a = 0; a < mesh.nodes_per_cell; ++a) has_node[mesh.node(cell, a)] = 1;
  for (const CellFace& side : inner->faces)
    for (const int a : traits(mesh.shape).faces[side.face]) has_node[mesh.node(side.cell, a)] = 1;
  selection.nodes = marked_nodes(has_node, mesh);
  return selection;
}

std::vector<OpenedCell> cells_that_open(const std::vector<CellFace>& faces, const Expression& value,
                                        double load, const Mesh& mesh) {
  BrokenFaces broken;
  std::map<int, double> nodes;
  mpi::collectively([&] {
    for (const CellFace& side : faces) {
      const double phi = std::min(1.0, value(mesh.face_geometry(side).centre, load));
      if (phi < broken_phase_field) continue;
      broken[{side.cell, side.face}] = phi;
      for (const int v : traits(mesh.shape).faces[side.face])
        if (const int node = mesh.node(side.cell, v); node < mesh.nodes.n_owned())
          nodes[node] = std::max(nodes[node], phi);
    }
  });
  std::vector<std::vector<std::pair<GlobalIndex, double>>> outgoing(mpi::size());
  for (const auto& [node, phi] : nodes)
    for (const int cell : open_around(node, broken, mesh))
      outgoing[mesh.cells.owner(mesh.cells.global(cell))].emplace_back(mesh.cells.global(cell),
                                                                       phi);
  Vector opening(mesh.cells.n_local());
  for (const auto& list : mpi::exchange(outgoing))
    for (const auto& [cell, phi] : list)
      opening[mesh.cells.local(cell)] = std::max(opening[mesh.cells.local(cell)], phi);
  mesh.cells.update_ghosts(opening);
  std::vector<OpenedCell> opened;
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
    if (opening[cell] > 0) opened.push_back({cell, opening[cell]});
  return opened;
}

}  // namespace fissura
