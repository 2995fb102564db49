#include "fissura/mesh/forest.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_tools.h>

#include <functional>
#include <set>

#include "fissura/base/error.h"
#include "fissura/mesh/owned_cells.h"

namespace fissura {
namespace {

template <int dim>
Point to_point(const dealii::Tensor<1, dim>& tensor) {
  Point point;
  for (int d = 0; d < dim; ++d) point[d] = tensor[d];
  return point;
}

template <int dim>
void create_coarse_cells(const CoarseMesh& coarse, dealii::Triangulation<dim>& triangulation) {
  std::vector<dealii::Point<dim>> vertices(coarse.vertices.size());
  for (std::size_t i = 0; i < vertices.size(); ++i)
    for (int d = 0; d < dim; ++d) vertices[i][d] = coarse.vertices[i][d];
  std::vector<dealii::CellData<dim>> cells(coarse.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
    cells[c].vertices.assign(coarse.cells[c].begin(),
                             coarse.cells[c].begin() + traits(coarse.shape).n_vertices);
  dealii::GridTools::consistently_order_cells(cells);
  triangulation.create_triangulation(vertices, cells, {});
}

/// The row of a child, from its parent's.
void prolong(const RowLayout& layout, const double* parent, int child, double* row) {
  std::copy_n(parent, layout.width(), row);
  for (const int start : layout.nodal_starts()) {
    double* const values = row + start;
    for (int bit = 1; bit < layout.n_vertices(); bit *= 2)
      for (int v = 0; v < layout.n_vertices(); ++v)
        if (((v ^ child) & bit) != 0) values[v] = (values[v] + values[v ^ bit]) / 2;
  }
}

template <int dim>
class DealForest : public Forest {
 public:
  DealForest(const CoarseMesh& coarse, int global_refinements) : coarse_(coarse) {
    create_coarse_cells<dim>(coarse, *triangulation_);
    for (int level = 0; level < global_refinements; ++level) {
      triangulation_->refine_global(1);
      if (is_unbalanced()) distributed().repartition();
    }
  }

  Mesh build_mesh() override {
    OwnedCells owned;
    owned.shape = coarse_.shape;
    owned.reference = tabulate();
    walk_cells(owned);
    return make_mesh(std::move(owned), coarse_);
  }

  void refine(const std::vector<char>& flags, CellRows& rows,
              const PartTest& is_too_large) override {
    const std::vector<Cell> old_cells = owned_cells();
    // The caller checks the memory before the mesh grows by much.
    const auto most_cells = 2 * triangulation_->n_global_active_cells();
    // The test needs the true shape of a part, which only a Mesh has next to a curve.
    const bool goes_on = is_too_large && coarse_.bent_cells.empty();
    std::vector<Part> parts;
    for (int c = 0; c < static_cast<int>(old_cells.size()); ++c)
      if (flags[c] != 0) parts.push_back({old_cells[c], c});
    do {
      for (const Part& part : parts) part.cell->set_refine_flag();
      triangulation_->execute_coarsening_and_refinement();
      parts = goes_on ? children_to_split(parts, is_too_large) : std::vector<Part>();
    } while (mpi::any(!parts.empty()) && triangulation_->n_global_active_cells() < most_cells);

    if (rows.layout.width() > 0) hand_down(old_cells, rows);
    if (is_unbalanced()) repartition(rows);
  }

 private:
  using Triangulation = dealii::Triangulation<dim>;
  using Distributed = dealii::parallel::distributed::Triangulation<dim>;
  using Cell = typename Triangulation::cell_iterator;

  /// One rank has nothing to share out. Without p4est it gets the same mesh in a third of the time.
  static std::unique_ptr<Triangulation> make_triangulation() {
    if (mpi::size() == 1)
      return std::make_unique<Triangulation>(Triangulation::limit_level_difference_at_vertices);
    return std::make_unique<Distributed>(MPI_COMM_WORLD, Triangulation::none,
                                         Distributed::no_automatic_repartitioning);
  }
  Distributed& distributed() const { return dynamic_cast<Distributed&>(*triangulation_); }
  std::size_t n_owned_cells() const {
    return mpi::size() == 1 ? triangulation_->n_active_cells()
                            : distributed().n_locally_owned_active_cells();
  }

  /// A descendant of an owned cell of the last mesh. Until a repartition it stays on that rank.
  struct Part {
    Cell cell;
    int ancestor;
  };

  /// In the order in which deal.II numbers their unknowns.
  std::vector<Cell> owned_cells() const {
    std::vector<Cell> cells;
    for (const auto& cell : triangulation_->active_cell_iterators())
      if (cell->is_locally_owned()) cells.emplace_back(cell);
    return cells;
  }

  /// By active index, where each owned cell's row starts.
  std::vector<std::size_t> row_starts(const CellRows& rows) const {
    std::vector<std::size_t> starts(triangulation_->n_active_cells());
    std::size_t next = 0;
    for (const Cell& cell : owned_cells())
      starts[cell->active_cell_index()] = rows.layout.width() * next++;
    return starts;
  }

  std::vector<Part> children_to_split(const std::vector<Part>& parents,
                                      const PartTest& is_too_large) const {
    std::vector<Part> parts;
    for (const auto& [parent, ancestor] : parents)
      for (const Cell& child : parent->child_iterators()) {
        Corners corners{{}, static_cast<int>(child->n_vertices())};
        for (const unsigned v : child->vertex_indices())
          corners.points[v] = to_point<dim>(child->vertex(v));
        if (child->is_active() && is_too_large(ancestor, centroid(coarse_.shape, corners),
                                               cell_size(coarse_.shape, corners)))
          parts.push_back({child, ancestor});
      }
    return parts;
  }

  void hand_down(const std::vector<Cell>& old_cells, CellRows& rows) const {
    const std::size_t width = rows.layout.width();
    const std::vector<std::size_t> starts = row_starts(rows);
    Vector values(width * n_owned_cells());
    const std::function<void(const Cell&, const double*)> descend = [&](const Cell& cell,
                                                                        const double* row) {
      if (cell->is_active()) std::copy_n(row, width, &values[starts[cell->active_cell_index()]]);
      for (unsigned child = 0; child < cell->n_children(); ++child) {
        Vector inherited(width);
        prolong(rows.layout, row, static_cast<int>(child), inherited.data());
        descend(cell->child(child), inherited.data());
      }
    };
    for (std::size_t c = 0; c < old_cells.size(); ++c)
      descend(old_cells[c], &rows.values[width * c]);
    rows.values = std::move(values);
  }

  /// A repartition costs as much as a level of refinement.
  bool is_unbalanced() const {
    constexpr double tolerated_excess = 0.03;
    return mpi::any(static_cast<double>(n_owned_cells()) * mpi::size() >
                    (1 + tolerated_excess) * triangulation_->n_global_active_cells());
  }

  void repartition(CellRows& rows) {
    const std::size_t width = rows.layout.width();
    if (width == 0) return distributed().repartition();
    std::vector<std::size_t> starts = row_starts(rows);
    const auto row_of = [&](const Cell& cell) {
      return reinterpret_cast<char*>(&rows.values[starts[cell->active_cell_index()]]);
    };
    const unsigned handle = distributed().register_data_attach(
        [&](const Cell& cell, auto /*status*/) {
          return std::vector<char>(row_of(cell), row_of(cell) + width * sizeof(double));
        },
        false);
    distributed().repartition();
    starts = row_starts(rows);
    rows.values.resize(width * n_owned_cells());
    distributed().notify_ready_to_unpack(handle,
                                         [&](const Cell& cell, auto /*status*/, const auto& bytes) {
                                           std::copy(bytes.begin(), bytes.end(), row_of(cell));
                                         });
  }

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
    std::vector<char> is_hanging(triangulation_->n_vertices());
    for (const auto& cell : triangulation_->active_cell_iterators()) {
      if (cell->is_artificial()) continue;
      for (const unsigned l : cell->line_indices())
        if (cell->line(l)->has_children()) is_hanging[cell->line(l)->child(0)->vertex_index(1)] = 1;
      if constexpr (dim == 3)
        for (const unsigned f : cell->face_indices())
          if (cell->face(f)->has_children())
            is_hanging[cell->face(f)->child(0)->vertex_index(3)] = 1;
    }
    return is_hanging;
  }

  /// The key, and the supports of the cell's vertices. `node_support` gets its parent's.
  CellTopology locate(const Cell& cell) const {
    CellTopology place{};
    const int n = static_cast<int>(cell->n_vertices());
    if (cell->level() == 0) {
      place.key = {static_cast<std::uint64_t>(cell->index()), 1};
      const auto& given = coarse_.cells[place.key.coarse_cell];
      for (int v = 0; v < n; ++v)
        place.vertex_support[v] =
            1 << (std::find(given.begin(), given.end(), cell->vertex_index(v)) - given.begin());
      return place;
    }
    const Cell parent = cell->parent();
    int child = 0;
    while (parent->child_index(child) != cell->index()) ++child;
    place = locate(parent);
    place.key.path = place.key.path << 3U | child;
    place.node_support = place.vertex_support;
    for (int bit = 1; bit < n; bit *= 2)
      for (int v = 0; v < n; ++v)
        if (((v ^ child) & bit) != 0) place.vertex_support[v] |= place.vertex_support[v ^ bit];
    return place;
  }

  void walk_cells(OwnedCells& owned) const {
    dealii::DoFHandler<dim> nodal(*triangulation_);
    dealii::DoFHandler<dim> cellwise(*triangulation_);
    nodal.distribute_dofs(nodal_element_);
    cellwise.distribute_dofs(cell_element_);
    std::vector<GlobalIndex> node_at(triangulation_->n_vertices());
    std::vector<GlobalIndex> index_of(triangulation_->n_active_cells());
    for (const auto& cell : nodal.active_cell_iterators())
      if (!cell->is_artificial())
        for (const unsigned v : cell->vertex_indices())
          node_at[cell->vertex_index(v)] = cell->vertex_dof_index(v, 0);
    for (const auto& cell : cellwise.active_cell_iterators())
      if (!cell->is_artificial()) index_of[cell->active_cell_index()] = cell->dof_index(0);

    const std::vector<char> is_hanging = hanging_vertices();
    const Partition nodes(static_cast<int>(nodal.n_locally_owned_dofs()), {});
    const Partition cells(static_cast<int>(cellwise.n_locally_owned_dofs()), {});
    const int here = mpi::rank();
    owned.positions.resize(nodes.n_owned());
    std::set<std::pair<GlobalIndex, int>> hanging_faces;
    for (const Cell& cell : owned_cells()) {
      if (cells.local(index_of[cell->active_cell_index()]) !=
          static_cast<int>(owned.topology.size()))
        throw Error("deal.II numbered the cells in an unexpected order");
      CellTopology& topology = owned.topology.emplace_back(locate(cell));
      for (const unsigned v : cell->vertex_indices()) {
        const GlobalIndex vertex = node_at[cell->vertex_index(v)];
        if (nodes.owner(vertex) == here)
          owned.positions[nodes.local(vertex)] = to_point<dim>(cell->vertex(v));
        const bool hangs = is_hanging[cell->vertex_index(v)] != 0;
        owned.vertices.push_back(vertex);
        owned.nodes.push_back(hangs ? node_at[cell->parent()->vertex_index(v)] : vertex);
        if (hangs)
          topology.hanging |= 1 << v;
        else
          topology.node_support[v] = topology.vertex_support[v];
      }
      for (const unsigned f : cell->face_indices()) {
        if (cell->at_boundary(f))
          topology.boundary_faces |= 1 << f;
        else
          add_face(cell, f, index_of, hanging_faces, owned.faces);
      }
    }
  }

  /// Adds each face once, from its coarser side.
  void add_face(Cell cell, unsigned f, const std::vector<GlobalIndex>& index_of,
                std::set<std::pair<GlobalIndex, int>>& hanging_faces,
                std::vector<OwnedCells::Face>& faces) const {
    const auto index = [&](const Cell& c) { return index_of[c->active_cell_index()]; };
    const Cell neighbour = cell->neighbor(f);
    if (neighbour->level() < cell->level()) {
      f = cell->neighbor_of_coarser_neighbor(f).first;
      cell = neighbour;
    } else if (neighbour->is_active()) {
      if (!neighbour->is_locally_owned() || index(cell) < index(neighbour))
        faces.push_back({index(cell), static_cast<int>(f), {index(neighbour)}, 1});
      return;
    }
    OwnedCells::Face face{index(cell), static_cast<int>(f), {}, 1 << (dim - 1)};
    if (!hanging_faces.emplace(face.cell, face.face).second) return;
    for (int i = 0; i < face.n_others; ++i)
      face.others[i] = index(cell->neighbor_child_on_subface(f, i));
    faces.push_back(face);
  }

  const CoarseMesh& coarse_;
  const dealii::FE_Q<dim> nodal_element_{1};
  const dealii::FE_DGQ<dim> cell_element_{0};
  std::unique_ptr<Triangulation> triangulation_ = make_triangulation();
};

}  // namespace

std::unique_ptr<Forest> make_forest(const CoarseMesh& coarse, int global_refinements) {
  if (traits(coarse.shape).is_simplex()) return make_bisection(coarse);
  if (coarse.dim() == 2) return std::make_unique<DealForest<2>>(coarse, global_refinements);
  return std::make_unique<DealForest<3>>(coarse, global_refinements);
}

}  // namespace fissura
