#include "fissura/mesh/forest.h"

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

#include <functional>
#include <map>

#include "fissura/base/parallel.h"
#include "fissura/mesh/triangulation_walk.h"

namespace fissura {
namespace {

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

/// Adds a child's part to the row of its parent, whose last entry is the least of theirs.
void restrict_to(const RowLayout& layout, const double* row, int child, double* parent) {
  const int last = layout.width() - 1;
  std::vector<char> is_nodal(last);
  for (const int start : layout.nodal_starts()) {
    std::fill_n(&is_nodal[start], layout.n_vertices(), 1);
    parent[start + child] = row[start + child];
  }
  for (int k = 0; k < last; ++k) parent[k] += is_nodal[k] != 0 ? 0 : row[k] / layout.n_vertices();
  parent[last] = child == 0 ? row[last] : std::min(parent[last], row[last]);
}

template <int dim>
class DealForest : public Forest {
 public:
  DealForest(const CoarseMesh& coarse, int global_refinements)
      : coarse_(coarse), first_level_(global_refinements) {
    create_coarse_cells<dim>(coarse, *triangulation_);
    for (int level = 0; level < global_refinements; ++level) {
      triangulation_->refine_global(1);
      if (is_unbalanced()) distributed().repartition();
    }
  }

  Mesh build_mesh() override {
    return make_mesh(walk_owned_cells(*triangulation_, coarse_), coarse_);
  }

  void refine(const std::vector<char>& flags, CellRows& rows, const PartTest& is_too_large,
              double most_cells) override {
    const std::vector<Cell> old_cells = owned_cells(*triangulation_);
    // The test needs the true shape of a part, which only a Mesh has next to a curve.
    const bool goes_on = is_too_large && coarse_.bent_cells.empty();
    std::vector<Part> parts;
    for (int c = 0; c < static_cast<int>(old_cells.size()); ++c)
      if (flags[c] != 0) parts.push_back({old_cells[c], c});
    double n_parts = 0;
    do {
      for (const Part& part : parts) part.cell->set_refine_flag();
      triangulation_->execute_coarsening_and_refinement();
      parts = goes_on ? children_to_split(parts, is_too_large) : std::vector<Part>();
      n_parts = mpi::sum(static_cast<double>(parts.size()));
    } while (n_parts > 0 &&
             triangulation_->n_global_active_cells() + (n_vertices - 1) * n_parts < most_cells);

    if (rows.layout.width() > 0) hand_down(old_cells, rows);
    if (is_unbalanced()) repartition(rows);
  }

  double count_mergeable(const Vector& largest_sizes) const override {
    return (n_vertices - 1) * mpi::sum(static_cast<double>(mergeable(largest_sizes, 1).size()));
  }

  void merge(const Vector& largest_sizes, CellRows& rows) override {
    rows.append("largest_size", largest_sizes);
    while (true) {
      // That also brings each family to one rank.
      if (mpi::size() > 1) repartition(rows);
      const std::vector<Cell> parents = mergeable(rows.values, rows.layout.width());
      if (!mpi::any(!parents.empty())) return;
      merge_children(parents, rows);
    }
  }

 private:
  static constexpr int n_vertices = 1 << dim;
  using Triangulation = dealii::Triangulation<dim>;
  using Distributed = dealii::parallel::distributed::Triangulation<dim>;
  using Cell = typename Triangulation::cell_iterator;

  /// One rank has nothing to share out. Without p4est it gets the same mesh in a third of the time.
  static std::unique_ptr<Triangulation> make_triangulation() {
    if (mpi::size() == 1)
      return std::make_unique<Triangulation>(Triangulation::limit_level_difference_at_vertices);
    return std::make_unique<Distributed>(mpi::communicator, Triangulation::none,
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

  /// By active index, where each owned cell's row starts.
  std::vector<std::size_t> row_starts(const CellRows& rows) const {
    std::vector<std::size_t> starts(triangulation_->n_active_cells());
    std::size_t next = 0;
    for (const Cell& cell : owned_cells(*triangulation_))
      starts[cell->active_cell_index()] = rows.layout.width() * next++;
    return starts;
  }

  static Corners corners_of(const Cell& cell) {
    Corners corners{{}, n_vertices};
    for (const unsigned v : cell->vertex_indices())
      corners.points[v] = to_point<dim>(cell->vertex(v));
    return corners;
  }

  std::vector<Part> children_to_split(const std::vector<Part>& parents,
                                      const PartTest& is_too_large) const {
    std::vector<Part> parts;
    for (const auto& [parent, ancestor] : parents)
      for (const Cell& child : parent->child_iterators()) {
        const Corners corners = corners_of(child);
        if (child->is_active() && is_too_large(ancestor, centroid(coarse_.shape, corners),
                                               cell_size(coarse_.shape, corners)))
          parts.push_back({child, ancestor});
      }
    return parts;
  }

  void hand_down(const std::vector<Cell>& old_cells, CellRows& rows) const {
    const std::size_t width = rows.layout.width();
    const std::vector<std::size_t> starts = row_starts(rows);
    Vector values = zeros(width * n_owned_cells());
    const std::function<void(const Cell&, const double*)> descend = [&](const Cell& cell,
                                                                        const double* row) {
      if (cell->is_active()) {
        std::copy_n(row, width, &values[starts[cell->active_cell_index()]]);
        return;
      }
      Vector inherited(width);
      for (int child = 0; child < n_vertices; ++child) {
        prolong(rows.layout, row, child, inherited.data());
        descend(cell->child(child), inherited.data());
      }
    };
    for_each_part(static_cast<int>(old_cells.size()), n_balanced_parts(),
                  [&](int /*part*/, int first, int last) {
                    for (int c = first; c < last; ++c)
                      descend(old_cells[c], &rows.values[width * c]);
                  });
    rows.values = std::move(values);
  }

  /// The parents of owned cells that may be as large, by the last number of their rows. None of
  /// them touches a finer cell, so that no merge depends on another.
  std::vector<Cell> mergeable(const Vector& rows, std::size_t width) const {
    std::vector<int> finest_level(triangulation_->n_vertices());
    for (const auto& cell : triangulation_->active_cell_iterators())
      for (const unsigned v : cell->vertex_indices())
        if (int& level = finest_level[cell->vertex_index(v)]; !cell->is_artificial())
          level = std::max(level, cell->level());
    Vector largest(triangulation_->n_active_cells());
    const std::vector<Cell> cells = owned_cells(*triangulation_);
    for (std::size_t c = 0; c < cells.size(); ++c)
      largest[cells[c]->active_cell_index()] = rows[width * (c + 1) - 1];
    std::vector<Cell> parents;
    for (const Cell& cell : cells) {
      if (cell->level() <= first_level_ || largest[cell->active_cell_index()] == 0 ||
          cell->parent()->child(0) != cell)
        continue;
      const double size = cell_size(coarse_.shape, corners_of(cell->parent()));
      bool may_merge = true;
      for (const Cell& child : cell->parent()->child_iterators()) {
        may_merge = may_merge && child->is_active() && size <= largest[child->active_cell_index()];
        for (int v = 0; may_merge && v < n_vertices; ++v)
          may_merge = finest_level[child->vertex_index(v)] == child->level();
      }
      if (may_merge) parents.push_back(cell->parent());
    }
    return parents;
  }

  void merge_children(const std::vector<Cell>& parents, CellRows& rows) {
    const std::size_t width = rows.layout.width();
    const std::vector<std::size_t> old_starts = row_starts(rows);
    std::map<Cell, std::size_t> start_of;
    for (const Cell& cell : owned_cells(*triangulation_))
      start_of[cell] = old_starts[cell->active_cell_index()];
    for (const Cell& parent : parents) {
      const std::size_t start = start_of[parent] = rows.values.size();
      rows.values.resize(start + width);
      for (int child = 0; child < n_vertices; ++child) {
        restrict_to(rows.layout, &rows.values[start_of[parent->child(child)]], child,
                    &rows.values[start]);
        parent->child(child)->set_coarsen_flag();
      }
    }
    triangulation_->execute_coarsening_and_refinement();
    Vector values;
    for (const Cell& cell : owned_cells(*triangulation_))
      std::copy_n(&rows.values[start_of.at(cell)], width, std::back_inserter(values));
    rows.values = std::move(values);
    // deal.II may keep a family that it needs for its levels, which must not be asked for again.
    const std::vector<std::size_t> starts = row_starts(rows);
    for (const Cell& parent : parents)
      if (!parent->is_active())
        rows.values[starts[parent->child(0)->active_cell_index()] + width - 1] = 0;
  }

  /// A repartition costs about three iterations, and few meshes last for more than fifty.
  bool is_unbalanced() const {
    constexpr double tolerated_excess = 0.06;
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

  const CoarseMesh& coarse_;
  int first_level_;
  std::unique_ptr<Triangulation> triangulation_ = make_triangulation();
};

}  // namespace

std::unique_ptr<Forest> make_forest(const CoarseMesh& coarse, int global_refinements) {
  if (traits(coarse.shape).is_simplex()) return make_bisection(coarse);
  if (coarse.dim() == 2) return std::make_unique<DealForest<2>>(coarse, global_refinements);
  return std::make_unique<DealForest<3>>(coarse, global_refinements);
}

}  // namespace fissura
