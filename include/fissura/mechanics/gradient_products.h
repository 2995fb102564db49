// G_ik = sum over points of weight dN_a/dx_i dN_b/dx_k, of which an isotropic stiffness is made.
#pragma once

#include <algorithm>
#include <cmath>

#include "fissura/linear/registers.h"
#include "fissura/mesh/shape_gradients.h"

namespace fissura {

/// A refined box has few different cells, and so those that are alike share a table.
template <int dim, int n_nodes>
class GradientProducts {
  using Gradients = ShapeGradients<dim, n_nodes>;

 public:
  /// [a][i][k][b]
  using OfCell = std::array<std::array<typename Gradients::OfCell, dim>, n_nodes>;

  /// Keeps the reference.
  explicit GradientProducts(const Mesh& mesh) : mesh_(mesh) {}

  void tabulate() {
    if (!mesh_.is_affine) return;
    constexpr std::size_t most_models = 16;  // of a hanging pattern
    std::vector<std::vector<int>> models(mesh_.reference_gradients.size());
    table_of_cell_.assign(mesh_.cells.n_local(), -1);
    for (int cell = 0; cell < mesh_.cells.n_local(); ++cell) {
      std::vector<int>& known = models[mesh_.hanging_pattern[cell]];
      const auto model = std::find_if(known.rbegin(), known.rend(),
                                      [&](int other) { return are_alike(cell, other); });
      if (model != known.rend()) {
        table_of_cell_[cell] = table_of_cell_[*model];
      } else if (known.size() < most_models) {
        known.push_back(cell);
        table_of_cell_[cell] = static_cast<int>(tables_.size());
        integrate<2 * sizeof(double)>(cell, tables_.emplace_back());
      }
    }
  }

  /// From a table, or else in `room`.
  template <int bytes>
  const OfCell& of(int cell, OfCell& room) const {
    if (!table_of_cell_.empty() && table_of_cell_[cell] >= 0) return tables_[table_of_cell_[cell]];
    integrate<bytes>(cell, room);
    return room;
  }

 private:
  /// But for the rounding of their vertices.
  bool are_alike(int cell, int other) const {
    constexpr double rounding = 1e-12;
    const Lanes* const first = Gradients::inverse_jacobian(mesh_, cell, 0);
    const Lanes* const second = Gradients::inverse_jacobian(mesh_, other, 0);
    double distance = 0;
    double size = 0;
    for (int k = 0; k < dim * dim; ++k) {
      distance += std::abs(first[k][cell % n_lanes] - second[k][other % n_lanes]);
      size += std::abs(first[k][cell % n_lanes]);
    }
    return distance <= rounding * size;
  }

  template <int bytes>
  void integrate(int cell, OfCell& products) const {
    using OfNodes = Registers<double, n_nodes, std::min<int>(bytes, n_nodes * sizeof(double))>;
    std::array<typename Gradients::OfCell, Gradients::n_points> gradients;
    for (int q = 0; q < Gradients::n_points; ++q) gradients[q] = Gradients::in_cell(mesh_, cell, q);
    for (int a = 0; a < n_nodes; ++a) {
      std::array<OfNodes, std::size_t{dim} * dim> sums{};
      for (int q = 0; q < Gradients::n_points; ++q)
#pragma GCC unroll 9
        for (int ik = 0; ik < dim * dim; ++ik)
          sums[ik].add(mesh_.weight(cell, q) * gradients[q][ik / dim][a],
                       OfNodes::load(gradients[q][ik % dim].data()));
#pragma GCC unroll 9
      for (int ik = 0; ik < dim * dim; ++ik) sums[ik].store(products[a][ik / dim][ik % dim].data());
    }
  }

  const Mesh& mesh_;
  std::vector<int> table_of_cell_;  ///< or -1
  std::vector<OfCell> tables_;
};

}  // namespace fissura
