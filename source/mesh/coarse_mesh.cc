#include "fissura/mesh/coarse_mesh.h"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>

#include "fissura/base/machine.h"
#include "fissura/mesh/graph_partition.h"
#include "fissura/mesh/two_point_error.h"

namespace fissura {
namespace {

/// Numbers the cells' labels from 0, in the order of the cells. Returns each one's first cell.
std::vector<int> renumber(std::vector<Origin>& origins, int Origin::*label) {
  std::map<int, int> numbers;
  std::vector<int> first_cells;
  for (int cell = 0; cell < static_cast<int>(origins.size()); ++cell) {
    const auto [entry, is_new] = numbers.try_emplace(origins[cell].*label, numbers.size());
    if (is_new) first_cells.push_back(cell);
    origins[cell].*label = entry->second;
  }
  return first_cells;
}

void find_parts(const WholeMesh& whole, std::vector<Origin>& origins, CoarseMesh& coarse) {
  boost::disjoint_sets_with_storage<> sets(whole.vertices.size());
  for (const auto& cell : whole.cells)
    for (int v = 1; v < traits(whole.shape).n_vertices; ++v) sets.union_set(cell[0], cell[v]);
  for (int cell = 0; cell < whole.n_cells(); ++cell)
    origins[cell].part = static_cast<int>(sets.find_set(whole.cells[cell][0]));
  for (const int cell : renumber(origins, &Origin::part))
    coarse.in_part.push_back(whole.corners(cell).mean());
}

/// Each piece of a group parts its cell from those of the same membership that lack it.
void find_memberships(WholeMesh& whole, std::vector<Origin>& origins, CoarseMesh& coarse) {
  const auto n_arrays = static_cast<std::ptrdiff_t>(whole.arrays.size()) / whole.n_cells();
  const auto values_in = [&](int cell) {
    return Vector(whole.arrays.begin() + n_arrays * cell,
                  whole.arrays.begin() + n_arrays * (cell + 1));
  };
  std::map<Vector, int> by_values;
  for (int cell = 0; cell < whole.n_cells(); ++cell)
    origins[cell].membership =
        by_values.try_emplace(values_in(cell), by_values.size()).first->second;
  int n_labels = static_cast<int>(by_values.size());
  for (Group& group : whole.groups) {
    std::sort(group.pieces.begin(), group.pieces.end(), [](const auto& a, const auto& b) {
      return std::pair(a.cell, a.vertices) < std::pair(b.cell, b.vertices);
    });
    std::map<std::pair<int, VertexSet>, int> labels;
    for (const Group::Piece& piece : group.pieces) {
      int& label = origins[piece.cell].membership;
      const auto [entry, is_new] = labels.try_emplace({label, piece.vertices}, n_labels);
      n_labels += static_cast<int>(is_new);
      label = entry->second;
    }
  }
  const std::vector<int> first_cells = renumber(origins, &Origin::membership);
  for (const int cell : first_cells) {
    coarse.in_membership.push_back(whole.corners(cell).mean());
    for (const double value : values_in(cell)) coarse.arrays.push_back(value);
  }
  for (const Group& group : whole.groups) {
    Group& kept = coarse.groups.emplace_back(Group{group.name,
                                                   group.number,
                                                   group.dim,
                                                   group.n_elements,
                                                   {},
                                                   group.reference_point,
                                                   group.is_link,
                                                   group.lack});
    for (const auto& [cell, vertices] : group.pieces)
      if (const int membership = origins[cell].membership; first_cells[membership] == cell)
        kept.pieces.push_back({membership, vertices});
  }
}

/// Fills in the facts about the body, and returns those about its cells.
std::vector<Origin> survey(WholeMesh& whole, CoarseMesh& coarse) {
  coarse.shape = whole.shape;
  coarse.extent = whole.extent();
  coarse.box.fill(whole.vertices[0]);
  for (const Point& vertex : whole.vertices)
    for (int d = 0; d < 3; ++d) {
      coarse.box[0][d] = std::min(coarse.box[0][d], vertex[d]);
      coarse.box[1][d] = std::max(coarse.box[1][d], vertex[d]);
    }
  coarse.fingerprint = whole.fingerprint;
  coarse.plane = whole.plane;
  coarse.why_groups_are_empty = whole.why_groups_are_empty;
  const std::vector<char> is_poor = find_poor_patches(whole);
  std::vector<Origin> origins(whole.n_cells());
  for (int cell = 0; cell < whole.n_cells(); ++cell) {
    origins[cell].is_in_poor_patch = is_poor[cell] != 0;
    if (!whole.bent_cells.empty()) origins[cell].bent_cell = whole.bent_cell_of[cell];
    for (const auto& [a, b] : traits(whole.shape).edges)
      coarse.longest_edge = std::max(
          coarse.longest_edge,
          norm(whole.vertices[whole.cells[cell][a]] - whole.vertices[whole.cells[cell][b]]));
  }
  find_parts(whole, origins, coarse);
  find_memberships(whole, origins, coarse);
  return origins;
}

double stoutness(const WholeMesh& whole, const MeshFaces& faces) {
  double volume = 0;  // by Gauss's theorem
  double surface = 0;
  for (const auto& [cell, face] : faces.boundary) {
    const FaceGeometry side(whole.corners(cell).face(whole.shape, face));
    const double sign =
        std::copysign(1.0, dot(side.normal, side.centre - whole.corners(cell).mean()));
    volume += sign * side.area * dot(side.normal, side.centre - whole.vertices[0]) / whole.dim();
    surface += side.area;
  }
  return 2 * volume / surface;
}

/// A mesh that adapts is cut into ranges of its order, in which refinement keeps it balanced.
std::vector<std::vector<CoarseMesh::Simplex>> deal_simplices(const WholeMesh& whole,
                                                             const MeshFaces& faces,
                                                             bool is_adaptive) {
  const std::vector<int> owners =
      is_adaptive ? partition_in_order(whole.n_cells(), mpi::size())
                  : partition_graph(whole.n_cells(), faces.neighbours, mpi::size());
  std::vector<std::vector<CoarseMesh::Simplex>> shares(mpi::size());
  for (int cell = 0; cell < whole.n_cells(); ++cell) {
    auto& simplex = shares[owners[cell]].emplace_back(CoarseMesh::Simplex{cell, {}, {}});
    for (int v = 0; v < traits(whole.shape).n_vertices; ++v) {
      simplex.vertices[v] = whole.cells[cell][v];
      simplex.points[v] = whole.vertices[simplex.vertices[v]];
    }
  }
  return shares;
}

void broadcast(CoarseMesh& mesh) {
  mpi::broadcast_value(mesh.shape);
  mpi::broadcast_value(mesh.extent);
  mpi::broadcast_value(mesh.longest_edge);
  mpi::broadcast_value(mesh.stoutness);
  mpi::broadcast_value(mesh.least_radius);
  mpi::broadcast(mesh.fingerprint);
  mpi::broadcast(mesh.plane);
  mpi::broadcast(mesh.why_groups_are_empty);
  mpi::broadcast(mesh.in_membership);
  mpi::broadcast(mesh.arrays);
  mpi::broadcast_value(mesh.box);
  mpi::broadcast(mesh.in_part);
  mpi::broadcast(mesh.notches);
  mpi::broadcast_value(mesh.unjoined);
  mpi::broadcast_value(mesh.has_slits);
  mpi::broadcast(mesh.vertices);
  mpi::broadcast(mesh.cells);
  std::size_t n_groups = mesh.groups.size();
  mpi::broadcast_value(n_groups);
  mesh.groups.resize(n_groups);
  for (Group& group : mesh.groups) {
    mpi::broadcast(group.name);
    mpi::broadcast(group.number);
    mpi::broadcast_value(group.dim);
    mpi::broadcast_value(group.n_elements);
    mpi::broadcast(group.pieces);
    mpi::broadcast_value(group.reference_point);
    mpi::broadcast_value(group.is_link);
    mpi::broadcast(group.lack);
  }
}

}  // namespace

CoarseMesh share_out(WholeMesh whole, bool is_adaptive,
                     const std::vector<InterfaceLocation>& interfaces) {
  CoarseMesh coarse;
  coarse.has_interfaces = !interfaces.empty();
  std::vector<CutCell> cut_cells;
  std::vector<Origin> origins;
  std::vector<std::vector<CoarseMesh::Simplex>> simplices(mpi::size());
  mpi::on_root([&] {
    origins = survey(whole, coarse);
    const MeshFaces faces = find_faces(whole);
    const Gaps gaps = find_gaps(whole, faces);
    coarse.unjoined = gaps.unjoined;
    coarse.has_slits = !gaps.faces.empty();
    cut_cells = find_cuts(whole, faces, gaps, interfaces, coarse, origins);
    coarse.notches = find_notches(whole, faces, coarse.least_radius);
    coarse.stoutness = stoutness(whole, faces);
    if (traits(whole.shape).is_simplex()) {
      simplices = deal_simplices(whole, faces, is_adaptive);
    } else {
      coarse.vertices = std::move(whole.vertices);
      coarse.cells = std::move(whole.cells);
    }
  });
  broadcast(coarse);
  coarse.origins = SharedTable(origins);
  coarse.bent_cells = SharedTable(whole.bent_cells);
  coarse.cut_cells = SharedTable(cut_cells);
  coarse.own_simplices = std::move(mpi::exchange(simplices)[0]);
  return coarse;
}

double cell_limit(int dim) {
  constexpr double most_per_rank = 2e7;  // local indices have 32 bits
  return mpi::size() * std::min(most_per_rank, memory_per_rank() / (dim == 2 ? 1500 : 2500));
}

CoarseMesh load_coarse_mesh(const MeshSource& source, bool is_adaptive,
                            const std::vector<InterfaceLocation>& interfaces) {
  const std::array<double, 2> limits = {cell_limit(2), cell_limit(3)};
  WholeMesh mesh;
  mpi::on_root([&] { mesh = load_whole_mesh(source, limits); });
  CoarseMesh coarse = share_out(std::move(mesh), is_adaptive, interfaces);
  if (coarse.dim() == 2) coarse.depth = source.depth;
  if (source.is_periodic) coarse.periodic_place = source.place;
  release_free_memory();
  return coarse;
}

}  // namespace fissura
