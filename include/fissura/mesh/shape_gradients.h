// The gradients of the shape functions at a quadrature point, for loops compiled for one shape.
// They are grad N = J^-T times the gradient on the reference cell.
#pragma once

#include <algorithm>

#include "fissura/mesh/mesh.h"

namespace fissura {

using Lanes = std::array<double, n_lanes>;

/// The first of the two on a unit interval.
inline constexpr double gauss_point = 0.21132486540518713;  // (1 - 1 / sqrt(3)) / 2

template <int dim, int n_nodes>
struct ShapeGradients {
  static constexpr bool is_simplex = n_nodes == dim + 1;
  static constexpr int n_points = is_simplex ? 1 : n_nodes;
  using OfCell = std::array<std::array<double, n_nodes>, dim>;  ///< [direction][node]
  using OfBatch =
      std::array<Lanes, static_cast<std::size_t>(n_nodes) * dim>;  ///< [node][direction]

  static OfCell in_cell(const Mesh& mesh, int cell, int q) {
    const Lanes* const inverse = inverse_jacobian(mesh, cell, q);
    const std::array<Point, 8>& slopes = mesh.reference_gradients[mesh.hanging_pattern[cell]][q];
    OfCell gradient{};
    for (int d = 0; d < dim; ++d)
      for (int r = 0; r < dim; ++r)
        for (int a = 0; a < n_nodes; ++a)
          gradient[d][a] += slopes[a][r] * inverse[r * dim + d][cell % n_lanes];
    return gradient;
  }

  /// In the batch that starts with the cell `first`.
  static void in_batch(const Mesh& mesh, int first, int q, OfBatch& gradient) {
    const Lanes* const inverse = inverse_jacobian(mesh, first, q);
    const int* const patterns = &mesh.hanging_pattern[first];
    if constexpr (is_simplex) {
      gradient = {};
      for (int r = 0; r < dim; ++r)
        for (int d = 0; d < dim; ++d)
#pragma omp simd
          for (int lane = 0; lane < n_lanes; ++lane) {
            gradient[(r + 1) * dim + d][lane] = inverse[r * dim + d][lane];
            gradient[d][lane] -= inverse[r * dim + d][lane];
          }
    } else if (std::accumulate(patterns, patterns + n_lanes, 0) == 0) {
      const std::array<Point, 8>& slopes = mesh.reference.gradients[q];
      map(inverse, gradient, [&](int a, int r, int /*lane*/) { return slopes[a][r]; });
    } else {
      OfBatch slopes;
      for (int lane = 0; lane < n_lanes; ++lane)
        for (int a = 0; a < n_nodes; ++a)
          for (int r = 0; r < dim; ++r)
            slopes[a * dim + r][lane] = mesh.reference_gradients[patterns[lane]][q][a][r];
      map(inverse, gradient, [&](int a, int r, int lane) { return slopes[a * dim + r][lane]; });
    }
  }

  static const Lanes* inverse_jacobian(const Mesh& mesh, int cell, int q) {
    return reinterpret_cast<const Lanes*>(&mesh.inverse_jacobians[mesh.jacobian_index(cell, q)]);
  }

 private:
  /// The chain rule, from `slope(node, direction, lane)` in the reference cell.
  template <typename Slope>
  static void map(const Lanes* inverse, OfBatch& gradient, const Slope& slope) {
    for (int a = 0; a < n_nodes; ++a)
      for (int d = 0; d < dim; ++d) {
#pragma omp simd
        for (int lane = 0; lane < n_lanes; ++lane) {
          double sum = slope(a, 0, lane) * inverse[d][lane];
          for (int r = 1; r < dim; ++r) sum += slope(a, r, lane) * inverse[r * dim + d][lane];
          gradient[a * dim + d][lane] = sum;
        }
      }
  }
};

/// Calls `action` with the dimension and the nodes of a cell, as compile-time constants.
template <typename Action>
auto with_shape(const Mesh& mesh, const Action& action) {
  using std::integral_constant;
  if (mesh.dim == 2)
    return mesh.nodes_per_cell == 3
               ? action(integral_constant<int, 2>(), integral_constant<int, 3>())
               : action(integral_constant<int, 2>(), integral_constant<int, 4>());
  return mesh.nodes_per_cell == 4
             ? action(integral_constant<int, 3>(), integral_constant<int, 4>())
             : action(integral_constant<int, 3>(), integral_constant<int, 8>());
}

}  // namespace fissura
