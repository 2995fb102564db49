#include "fissura/mesh/forest.h"

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>

#include <functional>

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
  std::unique_ptr<Triangulation> triangulation_ = make_triangulation();
};

}  // namespace

std::unique_ptr<Forest> make_forest(const CoarseMesh& coarse, int global_refinements) {
  if (traits(coarse.shape).is_simplex()) return make_bisection(coarse);
  if (coarse.dim() == 2) return std::make_unique<DealForest<2>>(coarse, global_refinements);
  return std::make_unique<DealForest<3>>(coarse, global_refinements);
}

}  // namespace fissura
