// The way from the nodal displacements of a batch of cells to the strain at each quadrature point,
// and back from the stresses there to the nodal forces. Loops over the lanes are innermost, and all
// inside them is unrolled, or GCC would not vectorise them.
#pragma once

#include <cmath>

#include "fissura/material/elasticity.h"
#include "fissura/mesh/shape_gradients.h"

namespace fissura {

/// It works in the reference cell. There a simplex's derivatives are the differences along its
/// edges. Those of a quadrilateral or hexahedron are the same, interpolated between parallel edges
/// one direction after the other (sum factorisation).
template <int dim, int n_nodes>
class PointStrains {
  static constexpr bool is_simplex = n_nodes == dim + 1;
  static constexpr int n_edges = is_simplex ? 1 : n_nodes / 2;  ///< in each direction
  using OnEdges = std::array<Lanes, n_edges>;

 public:
  using NodalLanes = std::array<Lanes, static_cast<std::size_t>(n_nodes) * dim>;
  using TensorLanes = std::array<Lanes, n_components<dim>>;
  /// [reference direction][component]: the derivatives of a field, or what works on them.
  using Slopes = std::array<std::array<OnEdges, dim>, dim>;

  /// Keeps the reference.
  explicit PointStrains(const Mesh& mesh)
      : mesh_(mesh), shares_(mesh.reference_gradients.size()), hangs_(mesh.n_batches()) {
    for (int cell = 0; !is_simplex && cell < mesh.cells.n_local(); ++cell) {
      std::vector<Share>& shares = shares_[mesh.hanging_pattern[cell]];
      if (mesh.hanging_pattern[cell] == 0) continue;
      hangs_[cell / n_lanes] = 1;
      if (!shares.empty()) continue;
      for (int v = 0; v < n_nodes; ++v)
        for (int a = 0; a < n_nodes; ++a)
          if (const double share = mesh.shape_value_at_vertex(cell, v, a) - (a == v ? 1 : 0);
              share != 0)
            shares.push_back({v, a, share});
    }
  }

  /// In the batch that starts with the cell `first`, from the nodes' displacements to the
  /// vertices'.
  void to_vertices(int first, NodalLanes& u) const {
    if (has_hanging(first)) hang<false>(first, u);
  }
  void to_nodes(int first, NodalLanes& forces) const {
    if (has_hanging(first)) hang<true>(first, forces);
  }

  /// It changes `u` into that at the vertices.
  void differentiate(int first, NodalLanes& u, Slopes& slopes) const {
    to_vertices(first, u);
    for_each_edge([&](int r, int i, int edge, int low, int high) {
#pragma omp simd
      for (int lane = 0; lane < n_lanes; ++lane)
        slopes[r][i][edge][lane] = u[high][lane] - u[low][lane];
    });
    interpolate(slopes);
  }

  void strain_at(int first, int q, const Slopes& slopes, TensorLanes& strain) const {
    const Lanes* const inverse = ShapeGradients<dim, n_nodes>::inverse_jacobian(mesh_, first, q);
#pragma GCC unroll 3
    for (int i = 0; i < dim; ++i)
#pragma GCC unroll 3
      for (int j = i; j < dim; ++j) {
#pragma omp simd
        for (int lane = 0; lane < n_lanes; ++lane) {
          double sum = 0;
#pragma GCC unroll 3
          for (int r = 0; r < dim; ++r) {
            sum += slopes[r][i][edge_at(q, r)][lane] * inverse[r * dim + j][lane];
            if (i != j) sum += slopes[r][j][edge_at(q, r)][lane] * inverse[r * dim + i][lane];
          }
          strain[component<dim>(i, j)][lane] = i == j ? sum : sum / 2;
        }
      }
  }

  /// `stress` has its point's weight. The points come in order, and the first of an edge sets it.
  void add_stress(int first, int q, const TensorLanes& stress, Slopes& fluxes) const {
    const Lanes* const inverse = ShapeGradients<dim, n_nodes>::inverse_jacobian(mesh_, first, q);
#pragma GCC unroll 3
    for (int r = 0; r < dim; ++r)
#pragma GCC unroll 3
      for (int i = 0; i < dim; ++i) {
        Lanes& flux = fluxes[r][i][edge_at(q, r)];
        const Lanes& before = (q >> r & 1) != 0 ? flux : nothing;
#pragma omp simd
        for (int lane = 0; lane < n_lanes; ++lane) {
          double sum = before[lane];
#pragma GCC unroll 3
          for (int j = 0; j < dim; ++j)
            sum += stress[component<dim>(i, j)][lane] * inverse[r * dim + j][lane];
          flux[lane] = sum;
        }
      }
  }

  void integrate(int first, Slopes& fluxes, NodalLanes& forces) const {
    interpolate(fluxes);  // which is its own transpose
    for_each_edge([&](int r, int i, int edge, int low, int high) {
#pragma omp simd
      for (int lane = 0; lane < n_lanes; ++lane) {
        const double flux = fluxes[r][i][edge][lane];
        forces[low][lane] = (r == 0 ? 0 : forces[low][lane]) - flux;
        forces[high][lane] = (r == 0 || is_simplex ? 0 : forces[high][lane]) + flux;
      }
    });
    to_nodes(first, forces);
  }

 private:
  /// What a node adds to a vertex, beyond the value of that vertex's own node.
  struct Share {
    int vertex;
    int node;
    double share;
  };
  static constexpr Lanes nothing{};

  /// Vertices and points are numbered by their bits, with x as the lowest.
  static constexpr int edge_at(int q, int r) { return (q >> (r + 1) << r) | (q & ((1 << r) - 1)); }

  /// `action` also gets the places of the edge's two ends among the nodal values.
  template <typename Action>
  static void for_each_edge(const Action& action) {
#pragma GCC unroll 3
    for (int r = 0; r < dim; ++r)
#pragma GCC unroll 4
      for (int edge = 0; edge < n_edges; ++edge) {
        const int low = (edge >> r << (r + 1)) | (edge & ((1 << r) - 1));
        const int high = is_simplex ? r + 1 : low + (1 << r);
#pragma GCC unroll 3
        for (int i = 0; i < dim; ++i) action(r, i, edge, low * dim + i, high * dim + i);
      }
  }

  static void interpolate(Slopes& slopes) {
#pragma GCC unroll 9
    for (int k = 0; k < dim * dim; ++k)
#pragma GCC unroll 2
      for (int bit = 1; bit < n_edges; bit *= 2)
#pragma GCC unroll 4
        for (int edge = 0; edge < n_edges; ++edge) {
          if ((edge & bit) != 0) continue;
          OnEdges& values = slopes[k / dim][k % dim];
#pragma omp simd
          for (int lane = 0; lane < n_lanes; ++lane) {
            const double shift = gauss_point * (values[edge | bit][lane] - values[edge][lane]);
            values[edge][lane] += shift;
            values[edge | bit][lane] -= shift;
          }
        }
  }

  bool has_hanging(int first) const { return !is_simplex && hangs_[first / n_lanes] != 0; }

  /// From the nodes to the vertices, or for forces back.
  template <bool is_back>
  [[gnu::noinline]] void hang(int first, NodalLanes& values) const {
    for (int lane = 0; lane < n_lanes; ++lane) {
      const std::vector<Share>& shares = shares_[mesh_.hanging_pattern[first + lane]];
      if (shares.empty()) continue;
      std::array<double, std::tuple_size_v<NodalLanes>> before;
      for (std::size_t k = 0; k < before.size(); ++k) before[k] = values[k][lane];
      for (const auto& [vertex, node, share] : shares)
        for (int i = 0; i < dim; ++i)
          values[(is_back ? node : vertex) * dim + i][lane] +=
              share * before[(is_back ? vertex : node) * dim + i];
    }
  }

  const Mesh& mesh_;
  std::vector<std::vector<Share>> shares_;  ///< for each hanging pattern
  std::vector<char> hangs_;                 ///< for each batch, whether any of its vertices does
};

}  // namespace fissura
