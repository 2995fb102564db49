#include "fissura/mesh/triangulation_walk.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>

#include "fissura/base/parallel.h"

namespace fissura {
namespace {

template <typename Cell>
void add_owned_cells(const Cell& cell, std::vector<Cell>& cells) {
  if (cell->has_children())
    for (unsigned child = 0; child < cell->n_children(); ++child)
      add_owned_cells(cell->child(child), cells);
  else if (cell->is_locally_owned())
    cells.push_back(cell);
}

/// The global indices of some of a triangulation's vertices or cells.
struct Numbering {
  static constexpr GlobalIndex none = -1;
  std::vector<GlobalIndex> index;
  int n_owned = 0;

  /// Collective. Numbers the owned ones anew, in the order in which they first stand in `order`.
  /// One rank owns all that stand there, and needs no numbers to start from.
  void follow(const std::vector<int>& order) {
    if (mpi::size() == 1) {
      for (const int i : order)
        if (index[i] == none) index[i] = n_owned++;
      return;
    }
    std::vector<GlobalIndex> known = index;
    known.erase(std::remove(known.begin(), known.end(), none), known.end());
    const Partition old(n_owned, std::move(known));
    std::vector<GlobalIndex> renumbered(old.n_local(), none);
    int next = 0;
    for (const int i : order)
      if (const int local = old.local(index[i]); local < n_owned && renumbered[local] == none)
        renumbered[local] = old.global(next++);
    old.update_ghosts(renumbered);
    for (GlobalIndex& number : index)
      if (number != none) number = renumbered[old.local(number)];
  }
};

template <int dim>
class Walk {
 public:
  Walk(const dealii::Triangulation<dim>& triangulation, const CoarseMesh& coarse)
      : triangulation_(triangulation), coarse_(coarse) {}

  OwnedCells run() const {
    OwnedCells owned;
    owned.shape = coarse_.shape;
    owned.reference = tabulate();
    walk_cells(owned);
    return owned;
  }

 private:
  static constexpr int n_vertices = 1 << dim;
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;

  ReferenceElement tabulate() const {
    const dealii::QGauss<dim> rule(2);
    ReferenceElement reference{rule.get_weights(), {}, {}};
    reference.values.resize(rule.size());
    reference.gradients.resize(rule.size());
    for (unsigned q = 0; q < rule.size(); ++q)
      for (unsigned v = 0; v < nodal_element_.n_dofs_per_cell(); ++v) {
        reference.values[q][v] = nodal_element_.shape_value(v, rule.point(q));
        reference.gradients[q][v] = to_point<dim>(nodal_element_.shape_grad(v, rule.point(q)));
      }
    return reference;
  }

  /// The centres of those edges and faces of active cells that a neighbour has refined.
  std::vector<char> hanging_vertices() const {
    std::vector<char> is_hanging(triangulation_.n_vertices());
    for (int level = 0; level + 1 < static_cast<int>(triangulation_.n_levels()); ++level)
      for (const unsigned vertex : collect<unsigned>(
               triangulation_.n_raw_cells(level), [&](int index, std::vector<unsigned>&vertices) {
                 add_hanging_vertices({&triangulation_, level, index}, vertices);
               }))
        is_hanging[vertex] = 1;
    return is_hanging;
  }

  static void add_hanging_vertices(const dealii::CellAccessor<dim>& cell,
                                   std::vector<unsigned>& vertices) {
    if (!cell.used() || !cell.is_active() || cell.is_artificial()) return;
    for (const unsigned f : cell.face_indices()) {
      const auto face = cell.face(f);
      if (face->has_children())
        vertices.push_back(face->child(0)->vertex_index(n_vertices / 2 - 1));
      if constexpr (dim == 3)
        for (unsigned l = 0; l < 4 && f < 4; ++l)  // four faces have all twelve edges
          if (const auto line = face->line(l); line->has_children())
            vertices.push_back(line->child(0)->vertex_index(1));
    }
  }

  /// The key, and the supports of the cell's vertices. `node_support` gets its parent's.
  CellTopology locate(const Cell& cell) const {
    if (cell->level() > 0) return locate_child(cell, locate(cell->parent()));
    CellTopology place{};
    place.key = {static_cast<std::uint64_t>(cell->index()), 1};
    const auto& given = coarse_.cells[place.key.coarse_cell];
    for (int v = 0; v < n_vertices; ++v)
      place.vertex_support[v] =
          1 << (std::find(given.begin(), given.end(), cell->vertex_index(v)) - given.begin());
    return place;
  }

  /// The same, from the place of its parent.
  static CellTopology locate_child(const Cell& cell, CellTopology place) {
    const Cell parent = cell->parent();
    int child = 0;
    while (parent->child_index(child) != cell->index()) ++child;
    place.key.path = place.key.path << 3U | child;
    place.node_support = place.vertex_support;
    for (int bit = 1; bit < n_vertices; bit *= 2)
      for (int v = 0; v < n_vertices; ++v)
        if (((v ^ child) & bit) != 0) place.vertex_support[v] |= place.vertex_support[v ^ bit];
    return place;
  }

  /// By vertex and by active index. deal.II settles which rank owns what.
  std::pair<Numbering, Numbering> distribute() const {
    Numbering nodes{std::vector(triangulation_.n_vertices(), Numbering::none)};
    Numbering cells{std::vector(triangulation_.n_active_cells(), Numbering::none)};
    if (mpi::size() == 1) return {std::move(nodes), std::move(cells)};
    dealii::DoFHandler<dim> nodal(triangulation_);
    dealii::DoFHandler<dim> cellwise(triangulation_);
    nodal.distribute_dofs(nodal_element_);
    cellwise.distribute_dofs(cell_element_);
    nodes.n_owned = static_cast<int>(nodal.n_locally_owned_dofs());
    cells.n_owned = static_cast<int>(cellwise.n_locally_owned_dofs());
    for (const auto& cell : nodal.active_cell_iterators()) {
      if (cell->is_artificial()) continue;
      cells.index[cell->active_cell_index()] =
          typename dealii::DoFHandler<dim>::active_cell_iterator(&triangulation_, cell->level(),
                                                                 cell->index(), &cellwise)
              ->dof_index(0);
      for (const unsigned v : cell->vertex_indices())
        nodes.index[cell->vertex_index(v)] = cell->vertex_dof_index(v, 0);
    }
    return {std::move(nodes), std::move(cells)};
  }

  void walk_cells(OwnedCells& owned) const {
    const std::vector<Cell> cells = owned_cells(triangulation_);
    const int n = static_cast<int>(cells.size());
    std::vector<int> active_indices(n);
    std::vector<int> vertices = zeros<int>(cells.size() * n_vertices);
#pragma omp parallel for
    for (int c = 0; c < n; ++c) {
      active_indices[c] = cells[c]->active_cell_index();
      for (int v = 0; v < n_vertices; ++v) vertices[c * n_vertices + v] = cells[c]->vertex_index(v);
    }
    auto [nodes, numbers] = distribute();
    nodes.follow(vertices);
    numbers.follow(active_indices);
    const std::vector<GlobalIndex>& node_at = nodes.index;
    const std::vector<GlobalIndex>& index_of = numbers.index;

    const Partition own_nodes(nodes.n_owned, {});
    owned.positions.resize(nodes.n_owned);
    for (std::size_t vertex = 0; vertex < node_at.size(); ++vertex)
      if (node_at[vertex] != Numbering::none && own_nodes.owns(node_at[vertex]))
        owned.positions[own_nodes.local(node_at[vertex])] =
            to_point<dim>(triangulation_.get_vertices()[vertex]);

    const std::vector<char> is_hanging = hanging_vertices();
    grow(owned.topology, n);
    grow(owned.vertices, vertices.size());
    grow(owned.nodes, vertices.size());
    using Face = OwnedCells::Face;
    owned.faces = collect_ranges<Face>(n, [&](int first, int last, std::vector<Face>& faces) {
      faces.reserve(static_cast<std::size_t>(dim + 1) * (last - first));
      Cell parent;
      CellTopology parents_place{};
      for (int c = first; c < last; ++c) {
        const Cell& cell = cells[c];
        if (cell->level() > 0 &&
            (parent.state() != dealii::IteratorState::valid || cell->parent() != parent))
          parents_place = locate(parent = cell->parent());
        CellTopology& topology = owned.topology[c] =
            cell->level() > 0 ? locate_child(cell, parents_place) : locate(cell);
        for (int v = 0, place = c * n_vertices; v < n_vertices; ++v, ++place) {
          owned.nodes[place] = owned.vertices[place] = node_at[vertices[place]];
          if (is_hanging[vertices[place]] != 0) {
            owned.nodes[place] = node_at[parent->vertex_index(v)];
            topology.hanging |= 1 << v;
          } else {
            topology.node_support[v] = topology.vertex_support[v];
          }
        }
        for (int f = 0; f < 2 * dim; ++f) {
          if (cell->at_boundary(f))
            topology.boundary_faces |= 1 << f;
          else
            add_face(cell, f, index_of, faces);
        }
      }
    });
  }

  /// Adds each face once, from its coarser side. If another rank has that, the first of our cells
  /// on the finer side stands in.
  static void add_face(const Cell& cell, int f, const std::vector<GlobalIndex>& index_of,
                       std::vector<OwnedCells::Face>& faces) {
    const auto index = [&](const Cell& c) { return index_of[c->active_cell_index()]; };
    const Cell neighbour = cell->neighbor(f);
    const bool is_finer = neighbour->level() < cell->level();
    if (!is_finer && neighbour->is_active()) {
      if (!neighbour->is_locally_owned() || index(cell) < index(neighbour))
        faces.push_back({index(cell), f, {index(neighbour)}, 1});
      return;
    }
    if (is_finer && neighbour->is_locally_owned()) return;
    const Cell& coarser = is_finer ? neighbour : cell;
    OwnedCells::Face face{
        index(coarser),
        is_finer ? static_cast<int>(cell->neighbor_of_coarser_neighbor(f).first) : f,
        {},
        n_vertices / 2};
    bool is_due = !is_finer;
    for (int i = 0; i < face.n_others; ++i) {
      const Cell other = coarser->neighbor_child_on_subface(face.face, i);
      if (!is_due && other->is_locally_owned() && other != cell) return;
      is_due |= other == cell;
      face.others[i] = index(other);
    }
    faces.push_back(face);
  }

  const dealii::Triangulation<dim>& triangulation_;
  const CoarseMesh& coarse_;
  const dealii::FE_Q<dim> nodal_element_{1};
  const dealii::FE_DGQ<dim> cell_element_{0};
};

}  // namespace

template <int dim>
std::vector<typename dealii::Triangulation<dim>::cell_iterator> owned_cells(
    const dealii::Triangulation<dim>& triangulation) {
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;
  return collect<Cell>(triangulation.n_cells(0), [&](int coarse, std::vector<Cell>& cells) {
    add_owned_cells(Cell(&triangulation, 0, coarse), cells);
  });
}

template <int dim>
OwnedCells walk_owned_cells(const dealii::Triangulation<dim>& triangulation,
                            const CoarseMesh& coarse) {
  return Walk<dim>(triangulation, coarse).run();
}

template std::vector<dealii::Triangulation<2>::cell_iterator> owned_cells(
    const dealii::Triangulation<2>&);
template std::vector<dealii::Triangulation<3>::cell_iterator> owned_cells(
    const dealii::Triangulation<3>&);
template OwnedCells walk_owned_cells(const dealii::Triangulation<2>&, const CoarseMesh&);
template OwnedCells walk_owned_cells(const dealii::Triangulation<3>&, const CoarseMesh&);

}  // namespace fissura
