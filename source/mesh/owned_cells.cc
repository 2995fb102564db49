#include "fissura/mesh/owned_cells.h"

#include <algorithm>
#include <utility>

#include "fissura/base/parallel.h"
#include "fissura/mesh/periodic_sides.h"
#include "fissura/mesh/twin_nodes.h"

namespace fissura {
namespace {

/// The cells across this rank's faces, and those that other ranks know to use one of its nodes.
std::vector<GlobalIndex> needed_cells(const OwnedCells& owned) {
  if (mpi::size() == 1) return {};
  const Partition nodes(static_cast<int>(owned.positions.size()), {});
  const Partition cells(static_cast<int>(owned.topology.size()), {});
  std::vector<std::vector<GlobalIndex>> users(mpi::size());
  for (std::size_t place = 0; place < owned.nodes.size(); ++place)
    if (!nodes.owns(owned.nodes[place]))
      users[nodes.owner(owned.nodes[place])].push_back(
          cells.global(static_cast<int>(place / traits(owned.shape).n_vertices)));
  std::vector<GlobalIndex> needed;
  for (const auto& list : mpi::exchange(users))
    needed.insert(needed.end(), list.begin(), list.end());
  for (const OwnedCells::Face& face : owned.faces)
    for (int i = -1; i < face.n_others; ++i)
      if (const GlobalIndex cell = i < 0 ? face.cell : face.others[i]; !cells.owns(cell))
        needed.push_back(cell);
  return needed;
}

/// The vertices and nodes of the local cells that other ranks own.
std::vector<GlobalIndex> needed_nodes(const OwnedCells& local) {
  if (mpi::size() == 1) return {};
  const Partition nodes(static_cast<int>(local.positions.size()), {});
  std::vector<GlobalIndex> needed;
  for (const std::vector<GlobalIndex>* list : {&local.vertices, &local.nodes})
    std::copy_if(list->begin(), list->end(), std::back_inserter(needed),
                 [&](GlobalIndex node) { return !nodes.owns(node); });
  return needed;
}

void number_locally(const OwnedCells& local, Mesh& mesh) {
  const int n_places = static_cast<int>(local.nodes.size());
  grow(mesh.cell_vertices, n_places);
  grow(mesh.cell_nodes, n_places);
  for_each_part(n_places, n_balanced_parts(), [&](int /*part*/, int first, int last) {
    for (int place = first; place < last; ++place) {
      mesh.cell_vertices[place] = mesh.nodes.local(local.vertices[place]);
      mesh.cell_nodes[place] = mesh.nodes.local(local.nodes[place]);
    }
  });
  const int n_faces = static_cast<int>(local.faces.size());
  grow(mesh.faces, n_faces);
  for_each_part(n_faces, n_balanced_parts(), [&](int /*part*/, int first, int last) {
    for (int f = first; f < last; ++f) {
      const OwnedCells::Face& face = local.faces[f];
      mesh.faces[f] = {{mesh.cells.local(face.cell), face.face}, {}, face.n_others};
      for (int i = 0; i < face.n_others; ++i)
        mesh.faces[f].others[i] = mesh.cells.local(face.others[i]);
    }
  });
}

template <typename T>
void add_ghosts(const Partition& partition, std::vector<T>& values, int width = 1) {
  values.resize(static_cast<std::size_t>(partition.n_local()) * width);
  partition.update_ghosts(values, width);
}

void add_origins(const CoarseMesh& coarse, std::vector<CellTopology>& cells) {
  std::vector<GlobalIndex> coarse_cells;
  coarse_cells.reserve(cells.size());
  for (const CellTopology& cell : cells)
    coarse_cells.push_back(static_cast<GlobalIndex>(cell.key.coarse_cell));
  const std::vector<Origin> origins = coarse.origins.fetch(coarse_cells);
  for (std::size_t cell = 0; cell < cells.size(); ++cell) cells[cell].origin = origins[cell];
}

/// Those that some cells have, by the index of the cell.
std::map<int, CutCell> cuts_of(const std::vector<CellTopology>& cells, const CoarseMesh& coarse) {
  if (coarse.cut_cells.empty()) return {};
  std::vector<int> cut;
  std::vector<GlobalIndex> needed;
  for (int cell = 0; cell < static_cast<int>(cells.size()); ++cell)
    if (const int index = cells[cell].origin.cut_cell;
        index >= 0 && (coarse.has_interfaces || cells[cell].boundary_faces != 0)) {
      cut.push_back(cell);
      needed.push_back(index);
    }
  const std::vector<CutCell> fetched = coarse.cut_cells.fetch(needed);
  std::map<int, CutCell> cuts;
  for (std::size_t k = 0; k < cut.size(); ++k) cuts.emplace_hint(cuts.end(), cut[k], fetched[k]);
  return cuts;
}

void find_lips(const CoarseMesh& coarse, Mesh& mesh) {
  const ShapeTraits& shape = traits(mesh.shape);
  for (const auto& [cell, cut] : cuts_of(mesh.topology, coarse))
    for (int face = 0; face < mesh.faces_per_cell(); ++face) {
      VertexSet support = 0;
      for (const int v : shape.faces[face]) support |= mesh.topology[cell].vertex_support[v];
      for (int parent = 0; parent < mesh.faces_per_cell(); ++parent)
        if (const auto& lip = cut.faces[parent]; lip && support == shape.face_set(parent))
          mesh.lips.push_back({{cell, face}, lip->interface, lip->gap});
    }
}

/// Between a face and its curved surface, as if each edge were a parabola.
double chord_volume(const Corners& straight, const BentCell& map) {
  Corners bent = straight;
  for (int v = 0; v < bent.count; ++v) bent.points[v] = map.bend(straight.points[v]);
  const FaceGeometry face(bent);
  double sags = 0;
  for (int a = 0; a < bent.count; ++a)
    for (int b = 0; b < a; ++b) {
      if (bent.count == 4 && a + b == 3) continue;  // a diagonal
      sags += dot(face.normal, map.bend(0.5 * (straight.points[a] + straight.points[b])) -
                                   0.5 * (bent.points[a] + bent.points[b]));
    }
  return std::abs(sags) * face.area * (bent.count == 2 ? 2.0 / 3 : 1.0 / 3);
}

void follow_curves(const CoarseMesh& coarse, Mesh& mesh) {
  if (coarse.bent_cells.empty()) return;
  std::vector<GlobalIndex> needed;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    if (const int bent = mesh.topology[cell].origin.bent_cell; bent >= 0) needed.push_back(bent);
  std::sort(needed.begin(), needed.end());
  needed.erase(std::unique(needed.begin(), needed.end()), needed.end());
  const std::vector<BentCell> bent_cells = coarse.bent_cells.fetch(needed);
  std::vector<Point> positions = mesh.positions;
  std::vector<char> is_moved(mesh.nodes.n_local());
  mesh.chord_volumes.resize(mesh.cells.n_owned());
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    const int bent = mesh.topology[cell].origin.bent_cell;
    if (bent < 0) continue;
    const BentCell& map =
        bent_cells[std::lower_bound(needed.begin(), needed.end(), bent) - needed.begin()];
    for (int v = 0; v < mesh.nodes_per_cell; ++v)
      if (const int vertex = mesh.vertex(cell, v); std::exchange(is_moved[vertex], 1) == 0)
        positions[vertex] = map.bend(mesh.positions[vertex]);
    for (int face = 0; face < mesh.faces_per_cell(); ++face)
      if (mesh.is_boundary({cell, face}))
        mesh.chord_volumes[cell] += mesh.depth.at(mesh.corners(cell).mean()) *
                                    chord_volume(mesh.corners(cell).face(mesh.shape, face), map);
  }
  mesh.positions = std::move(positions);
  mesh.nodes.update_ghosts(mesh.positions);
  // A hanging vertex has to stay on its coarse neighbour's side.
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    for (int v = 0; v < mesh.nodes_per_cell; ++v) {
      if (!contains(mesh.topology[cell].hanging, v)) continue;
      Point position;
      for (int a = 0; a < mesh.nodes_per_cell; ++a)
        position =
            position + mesh.shape_value_at_vertex(cell, v, a) * mesh.positions[mesh.node(cell, a)];
      mesh.positions[mesh.vertex(cell, v)] = position;
    }
  mesh.nodes.update_ghosts(mesh.positions);
}

Mesh mesh_of(OwnedCells owned, const CoarseMesh& coarse) {
  Mesh mesh;
  mesh.shape = owned.shape;
  mesh.dim = traits(owned.shape).dim;
  mesh.nodes_per_cell = traits(owned.shape).n_vertices;
  mesh.points_per_cell = static_cast<int>(owned.reference.weights.size());
  mesh.reference = owned.reference;
  mesh.depth = coarse.depth;
  mesh.has_twins = coarse.has_interfaces;

  add_origins(coarse, owned.topology);
  if (mesh.has_twins) make_twins(cuts_of(owned.topology, coarse), owned);
  mesh.cells = Partition(static_cast<int>(owned.topology.size()), needed_cells(owned));
  add_ghosts(mesh.cells, owned.vertices, mesh.nodes_per_cell);
  add_ghosts(mesh.cells, owned.nodes, mesh.nodes_per_cell);
  add_ghosts(mesh.cells, owned.topology);
  mesh.topology = std::move(owned.topology);

  mesh.nodes = Partition(static_cast<int>(owned.positions.size()), needed_nodes(owned));
  add_ghosts(mesh.nodes, owned.positions);
  mesh.positions = std::move(owned.positions);

  number_locally(owned, mesh);
  mesh.cells_at_node = Incidence(mesh.cell_nodes, mesh.nodes.n_owned());
  follow_curves(coarse, mesh);
  find_lips(coarse, mesh);
  mesh.compute_geometry();
  return mesh;
}

}  // namespace

Mesh make_mesh(OwnedCells owned, const CoarseMesh& coarse) {
  Periodicity periodicity;
  if (coarse.is_periodic())
    periodicity = join_opposite_sides(mesh_of(owned, coarse), coarse, owned);
  Mesh mesh = mesh_of(std::move(owned), coarse);
  mesh.periodicity = std::move(periodicity);
  return mesh;
}

}  // namespace fissura
