// Sums K_ai,bk = weight dN_a/dx_j C_ijkl dN_b/dx_l over the points, in the rows that changed.
#pragma once

#include <omp.h>

#include <algorithm>
#include <cstdint>
#include <limits>

#include "fissura/base/error.h"
#include "fissura/base/flags.h"
#include "fissura/base/instructions.h"
#include "fissura/linear/registers.h"
#include "fissura/linear/sparse_matrix.h"
#include "fissura/material/elasticity.h"
#include "fissura/mechanics/cell_kernels.h"
#include "fissura/mechanics/gradient_products.h"

namespace fissura {

/// See CellKernels::assemble.
struct AssemblyTask {
  const CellStates& states;
  const std::optional<Amendment>& amendment;
  const std::vector<char>& is_fixed;
  SparseMatrix& matrix;
};

template <int dim, int n_nodes>
class StiffnessAssembly {
 public:
  using Gradients = ShapeGradients<dim, n_nodes>;

  /// Keeps the references to `mesh` and to `averages`, which tells the cells that take their mean
  /// dilatation.
  StiffnessAssembly(const Mesh& mesh, const SparseMatrix& matrix, const std::vector<char>& averages)
      : mesh_(mesh), averages_(averages), products_(mesh) {
    const int n = mesh.nodes.n_owned();
    if (matrix.row_start[n] == n) return;  // explicit steps have no matrix
    offsets_.resize(mesh.cell_nodes.size());
    for (int node = 0; node < n; ++node)
      if (matrix.row_length(node) > dim * std::numeric_limits<Offset>::max())
        throw Error("a node has over 65,535 neighbours. Mesh the body again.");
    if constexpr (!Gradients::is_simplex) products_.tabulate();
#pragma omp parallel
    {
      std::vector<Offset> offset_of(mesh.nodes.n_local());  // in the present row
#pragma omp for
      for (int node = 0; node < n; ++node) {
        for (int k = matrix.row_start[node]; k < matrix.row_start[node + 1]; ++k)
          offset_of[matrix.columns[k]] = static_cast<Offset>(k - matrix.row_start[node]);
        for (const int place : mesh.cells_at_node[node])
          for (int b = 0; b < n_nodes; ++b)
            offsets_[place][b] = offset_of[mesh.cell_nodes[place - place % n_nodes + b]];
      }
    }
  }

  /// `tangent(cell, gradients, swelling, state)` gives C at a point.
  template <typename Tangent>
  void assemble(const Tangent& tangent, const AssemblyTask& task) const {
    assemble_rows(
        [&](const Change& change, const auto& is_due) {
          vectorised([&](auto) { add_cell(change, tangent, is_due, task.matrix); });
        },
        task);
  }

  /// The same for g times Hooke's law with `lame(cell)`, in a fraction of the time. Cells that take
  /// their mean dilatation still need the tangent.
  template <typename LameOf, typename Tangent>
  void assemble_isotropic(const LameOf& lame, const Tangent& tangent,
                          const AssemblyTask& task) const {
    const auto add = [&](const Change& change, const auto& is_due) {
      vectorised([&](auto bytes) {
        if (averages_[change.cell] != 0) return add_cell(change, tangent, is_due, task.matrix);
        double g = 0;
        change.for_each_state(
            [&](double sign, const CellState& state) { g += sign * state.degradation; });
        const Lame intact = lame(change.cell);
        add_isotropic_cell<bytes()>(change.cell, {g * intact.lambda, g * intact.mu}, is_due,
                                    task.matrix);
      });
    };
    assemble_rows(add, task);
  }

  /// The same from `stiffness(cell, state)`, the cell's matrix by node and direction.
  template <typename Stiffness>
  void assemble_matrices(const Stiffness& stiffness, const AssemblyTask& task) const {
    SparseMatrix& matrix = task.matrix;
    const auto add = [&](const Change& change, const auto& is_due) {
      const int cell = change.cell;
      change.for_each_state([&](double sign, const CellState& state) {
        const auto entries = stiffness(cell, state);
        for (int a = 0; a < n_nodes; ++a) {
          const int node = mesh_.node(cell, a);
          for (int i = 0; i < dim && is_due(node); ++i) {
            double* const values =
                &matrix.values[matrix.first_value(node) + i * matrix.row_length(node)];
            for (int k = 0; k < n_unknowns; ++k)
              values[dim * offsets_[cell * n_nodes + a][k / dim] + k % dim] +=
                  sign * entries[a * dim + i][k];
          }
        }
      });
    };
    assemble_rows(add, task);
  }

 private:
  static constexpr int n_unknowns = n_nodes * dim;

  /// A cell's stiffness in its present state, less that in an earlier one if there are two.
  struct Change {
    int cell;
    int n_states;
    std::array<CellState, 2> states;

    template <typename Action>
    void for_each_state(const Action& action) const {
#pragma GCC unroll 1
      for (int k = n_states - 1; k >= 0; --k) action(k == 0 ? 1.0 : -1.0, states[k]);
    }
  };

  template <typename AddCell>
  void assemble_rows(const AddCell& add, const AssemblyTask& task) const {
    const std::vector<int> nodes = due_rows(task);
    // Each thread takes a range of the rows, and visits each of their cells once.
    const int n_parts = omp_get_max_threads();
#pragma omp parallel for
    for (int part = 0; part < n_parts; ++part) {
      const int* const first = nodes.data() + nodes.size() * part / n_parts;
      const int* const last = nodes.data() + nodes.size() * (part + 1) / n_parts;
      if (first == last) continue;
      const auto is_due = [&](int node) {
        return node >= *first && node <= last[-1] && task.matrix.changed[node] != 0;
      };
      if (task.amendment)
        amend(add, is_due, task);
      else
        sum_anew(add, is_due, first, last, task);
      for (const int* node = first; node != last; ++node)
        apply_supports(*node, task.is_fixed, task.matrix);
    }
  }

  /// In order. Those of an amendment have to be marked as changed too.
  std::vector<int> due_rows(const AssemblyTask& task) const {
    std::vector<int> nodes;
    std::vector<char> is_amended(task.amendment ? mesh_.nodes.n_local() : 0);
    if (task.amendment)
      for (const int cell : task.amendment->cells)
        for (int a = 0; a < n_nodes; ++a) is_amended[mesh_.node(cell, a)] = 1;
    for_each_flagged(task.amendment ? is_amended.data() : task.matrix.changed.data(),
                     mesh_.nodes.n_owned(), [&](int node) { nodes.push_back(node); });
    return nodes;
  }

  template <typename AddCell, typename IsDue>
  void amend(const AddCell& add, const IsDue& is_due, const AssemblyTask& task) const {
    const auto& [cells, earlier] = *task.amendment;
    for (std::size_t k = 0; k < cells.size(); ++k)
      if (const int* const own = &mesh_.cell_nodes[static_cast<std::size_t>(cells[k]) * n_nodes];
          std::any_of(own, own + n_nodes, is_due))
        add({cells[k], 2, {task.states.at(cells[k], n_unknowns), earlier.at(k, n_unknowns)}},
            is_due);
  }

  template <typename AddCell, typename IsDue>
  void sum_anew(const AddCell& add, const IsDue& is_due, const int* first, const int* last,
                const AssemblyTask& task) const {
    SparseMatrix& matrix = task.matrix;
    for (const int* node = first; node != last; ++node)
      std::fill_n(&matrix.values[matrix.first_value(*node)], dim * matrix.row_length(*node), 0.0);
    for (const int* node = first; node != last; ++node)
      for (const int place : mesh_.cells_at_node[*node]) {
        const int cell = place / n_nodes;
        bool is_done = false;
        for (int b = 0; b < n_nodes; ++b)
          is_done |= mesh_.node(cell, b) < *node && is_due(mesh_.node(cell, b));
        if (!is_done) add({cell, 1, {task.states.at(cell, n_unknowns)}}, is_due);
      }
  }

  using Offset = std::uint16_t;
  static constexpr int n_points = Gradients::n_points;

  using OfCell = typename Gradients::OfCell;
  using AtPoints = std::array<OfCell, n_points>;

  /// What the mean dilatation adds to each normal strain, for a unit of each nodal displacement.
  [[gnu::noinline]] AtPoints swelling_of(int cell, const AtPoints& gradients) const {
    AtPoints swelling;
    for (int d = 0; d < dim; ++d)
      for (int a = 0; a < n_nodes; ++a) {
        double mean = 0;
        for (int q = 0; q < n_points; ++q)
          mean += mesh_.weight(cell, q) / mesh_.volumes[cell] * gradients[q][d][a];
        for (int q = 0; q < n_points; ++q) swelling[q][d][a] = (mean - gradients[q][d][a]) / dim;
      }
    return swelling;
  }

  /// The terms that it adds to row (a, i), in Hughes's B-bar method.
  [[gnu::noinline]] static void add_swelling(const Modulus<dim>& modulus, const OfCell& gradient,
                                             const OfCell& swelling, int a, int i, OfCell& row) {
    Symmetric<dim> stress{};  // C : I
    for (int j = 0; j < dim; ++j)
      for (int kl = 0; kl < n_components<dim>; ++kl) stress[kl] += modulus[j][kl];
    double work = swelling[i][a] * trace<dim>(stress);
    for (int j = 0; j < dim; ++j) work += gradient[j][a] * stress.at(component<dim>(i, j));
    for (int k = 0; k < dim; ++k)
      for (int b = 0; b < n_nodes; ++b) {
        row[k][b] += work * swelling[k][b];
        for (int l = 0; l < dim; ++l)
          row[k][b] += swelling[i][a] * stress[component<dim>(k, l)] * gradient[l][b];
      }
  }

  /// The stress for a unit of each nodal displacement: [component][direction][node].
  using UnitStresses = std::array<OfCell, n_components<dim>>;

  static void find_unit_stresses(const Modulus<dim>& modulus, const OfCell& gradient,
                                 UnitStresses& stresses) {
#pragma GCC unroll 6
    for (int ij = 0; ij < n_components<dim>; ++ij)
#pragma GCC unroll 3
      for (int k = 0; k < dim; ++k)
#pragma omp simd
        for (int b = 0; b < n_nodes; ++b) {
          double sum = 0;
#pragma GCC unroll 3
          for (int l = 0; l < dim; ++l) sum += modulus[ij][component<dim>(k, l)] * gradient[l][b];
          stresses[ij][k][b] = sum;
        }
  }

  template <typename Tangent, typename IsDue>
  void add_cell(const Change& change, const Tangent& tangent, const IsDue& is_due,
                SparseMatrix& matrix) const {
    const int cell = change.cell;
    AtPoints gradients;
    for (int q = 0; q < n_points; ++q) gradients[q] = Gradients::in_cell(mesh_, cell, q);
    const bool averages = n_points > 1 && averages_[cell] != 0;
    AtPoints swelling;
    if (averages) swelling = swelling_of(cell, gradients);
    std::array<Modulus<dim>, n_points> moduli{};
    change.for_each_state([&](double sign, const CellState& state) {
      for (int q = 0; q < n_points; ++q) {
        const Modulus<dim> modulus =
            tangent(cell, gradients[q], averages ? &swelling[q] : nullptr, state);
        for (int i = 0; i < n_components<dim>; ++i)
          for (int j = 0; j < n_components<dim>; ++j)
            moduli[q][i][j] += sign * mesh_.weight(cell, q) * modulus[i][j];
      }
    });
    std::array<UnitStresses, n_points> stresses;
    for (int q = 0; q < n_points; ++q) find_unit_stresses(moduli[q], gradients[q], stresses[q]);
    for (int a = 0; a < n_nodes; ++a) {
      if (!is_due(mesh_.node(cell, a))) continue;
#pragma GCC unroll 3
      for (int i = 0; i < dim; ++i) {
        OfCell row{};  // [k][b]
        for (int q = 0; q < n_points; ++q)
#pragma GCC unroll 3
          for (int k = 0; k < dim; ++k)
#pragma GCC unroll 3
            for (int j = 0; j < dim; ++j)
#pragma omp simd
              for (int b = 0; b < n_nodes; ++b)
                row[k][b] += gradients[q][j][a] * stresses[q][component<dim>(i, j)][k][b];
        for (int q = 0; averages && q < n_points; ++q)
          add_swelling(moduli[q], gradients[q], swelling[q], a, i, row);
        add_row(cell, a, i, row, matrix);
      }
    }
  }

  /// K_ik = lambda G_ik + mu (G_ki + tr(G) delta_ik)
  template <int bytes, typename IsDue>
  void add_isotropic_cell(int cell, const Lame& lame, const IsDue& is_due,
                          SparseMatrix& matrix) const {
    using OfNodes = Registers<double, n_nodes, std::min<int>(bytes, n_nodes * sizeof(double))>;
    typename GradientProducts<dim, n_nodes>::OfCell room;
    const auto& products = products_.template of<bytes>(cell, room);
    for (int a = 0; a < n_nodes; ++a) {
      if (!is_due(mesh_.node(cell, a))) continue;
      const auto product = [&](int i, int k) { return OfNodes::load(products[a][i][k].data()); };
#pragma GCC unroll 3
      for (int i = 0; i < dim; ++i) {
        OfCell row;
#pragma GCC unroll 3
        for (int k = 0; k < dim; ++k) {
          OfNodes sum{};
          sum.add(lame.lambda, product(i, k));
          sum.add(lame.mu, product(k, i));
          for (int d = 0; i == k && d < dim; ++d) sum.add(lame.mu, product(d, d));
          sum.store(row[k].data());
        }
        add_row(cell, a, i, row, matrix);
      }
    }
  }

  void add_row(int cell, int a, int i, const OfCell& row, SparseMatrix& matrix) const {
    const int node = mesh_.node(cell, a);
    const std::array<Offset, n_nodes>& offsets = offsets_[cell * n_nodes + a];
    double* const values = &matrix.values[matrix.first_value(node) + i * matrix.row_length(node)];
    for (int b = 0; b < n_nodes; ++b)
      for (int k = 0; k < dim; ++k) values[dim * offsets[b] + k] += row[k][b];
  }

  static void apply_supports(int node, const std::vector<char>& is_fixed, SparseMatrix& matrix) {
    const int* const neighbours = &matrix.columns[matrix.row_start[node]];
    const int length = matrix.row_length(node);
    double* const values = &matrix.values[matrix.first_value(node)];
    for (int b = 0; b < length / dim; ++b)
      for (int k = 0; k < dim; ++k)
        for (int i = 0; i < dim; ++i) {
          const int row = dim * node + i;
          const int column = dim * neighbours[b] + k;
          if (column != row && (is_fixed[column] | is_fixed[row]) != 0)
            values[i * length + dim * b + k] = 0;
        }
    if (length == dim)  // a hanging vertex
      for (int i = 0; i < dim; ++i) values[i * length + i] = 1;
  }

  const Mesh& mesh_;
  const std::vector<char>& averages_;
  GradientProducts<dim, n_nodes> products_;
  /// For each place in cell_nodes, where the cell's nodes stand in that node's row.
  std::vector<std::array<Offset, n_nodes>> offsets_;
};

}  // namespace fissura
