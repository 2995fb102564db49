// In a parallelogram the strain at the Gauss points is e0 +- e1 +- e2, and in a parallelepiped it
// has seven such modes. A linear law's stress has the same form, and products of different modes
// cancel in the integrals. So the modes give exactly what the points would, with half the work.
#pragma once

#include "fissura/material/elasticity.h"
#include "fissura/mesh/shape_gradients.h"

namespace fissura {

/// One lane of a batch: the loop over the lanes goes around it, so all here is unrolled. The bits
/// of a mode are the reference directions in which it changes sign.
template <int dim>
class Parallelotope {
 public:
  static constexpr int n_vertices = 1 << dim;
  static constexpr int n_modes = n_vertices - 1;
  using NodalLanes = std::array<Lanes, static_cast<std::size_t>(n_vertices) * dim>;
  using Modes = std::array<Symmetric<dim>, n_modes>;

  Parallelotope(const double* inverse_jacobian, int lane) : lane_(lane) {
#pragma GCC unroll 9
    for (int k = 0; k < dim * dim; ++k)
      gradients_[k / dim][k % dim] = 2.0 / n_vertices * inverse_jacobian[k * n_lanes + lane];
  }

  /// From the displacements of the vertices.
  Modes strain(const NodalLanes& u) const {
    Modes modes;
    std::array<AtVertices, dim> amplitudes;
#pragma GCC unroll 3
    for (int i = 0; i < dim; ++i) {
#pragma GCC unroll 8
      for (int v = 0; v < n_vertices; ++v) amplitudes[i][v] = u[v * dim + i][lane_];
      transform<false>(amplitudes[i]);
#pragma GCC unroll 8
      for (int v = 0; v < n_vertices; ++v) amplitudes[i][v] *= scale(v);
    }
#pragma GCC unroll 7
    for (int mode = 0; mode < n_modes; ++mode)
#pragma GCC unroll 9
      for (int k = 0; k < dim * dim; ++k) {
        const int i = k / dim;
        const int j = k % dim;
        if (j < i) continue;
        double sum = nothing;
#pragma GCC unroll 3
        for (int r = 0; r < dim; ++r) {
          const int from = mode | 1 << r;
          if (from == mode) continue;
          sum += amplitudes[i][from] * gradients_[r][j];
          if (i != j) sum += amplitudes[j][from] * gradients_[r][i];
        }
        modes[mode][component<dim>(i, j)] = i == j ? sum : sum / 2;
      }
    return modes;
  }

  /// The forces on the vertices, of `stress` in this much volume.
  void integrate(const Modes& stress, double volume, NodalLanes& forces) const {
#pragma GCC unroll 3
    for (int i = 0; i < dim; ++i) {
      AtVertices works;
#pragma GCC unroll 8
      for (int from = 0; from < n_vertices; ++from) {
        double sum = nothing;
#pragma GCC unroll 9
        for (int k = 0; k < dim * dim; ++k)
          if (const int r = k / dim; (from >> r & 1) != 0)
            sum += stress[from ^ 1 << r][component<dim>(i, k % dim)] * gradients_[r][k % dim];
        works[from] = from == 0 ? nothing : volume * scale(from) * sum;
      }
      transform<true>(works);
#pragma GCC unroll 8
      for (int v = 0; v < n_vertices; ++v) forces[v * dim + i][lane_] = works[v];
    }
  }

  /// From the modes to the points.
  static std::array<Symmetric<dim>, n_vertices> at_points(const Modes& modes) {
    std::array<Symmetric<dim>, n_vertices> values;
#pragma GCC unroll 6
    for (int i = 0; i < n_components<dim>; ++i) {
      AtVertices line;
#pragma GCC unroll 8
      for (int mode = 0; mode < n_vertices; ++mode)
        line[mode] = mode < n_modes ? modes[mode][i] : nothing;
      transform<true>(line);
#pragma GCC unroll 8
      for (int q = 0; q < n_vertices; ++q) values[q][i] = line[q];
    }
    return values;
  }

 private:
  using AtVertices = std::array<double, n_vertices>;
  static constexpr double nothing = -0.0;  ///< unlike +0, the compiler may leave it out of a sum

  /// The spacing of the Gauss points, for each direction but the one that is differentiated.
  static constexpr double scale(int mode) {
    constexpr double spacing = 1 - 2 * gauss_point;
    return mode == 7 ? spacing * spacing : (mode & (mode - 1)) != 0 ? spacing : 1;
  }

  /// Walsh's: the sum and the difference along each direction, or its transpose.
  template <bool is_back>
  static void transform(AtVertices& values) {
#pragma GCC unroll 3
    for (int r = 0; r < dim; ++r)
#pragma GCC unroll 8
      for (int v = 0; v < n_vertices; ++v) {
        const int bit = 1 << r;
        if ((v & bit) != 0) continue;
        const double low = values[v];
        const double high = values[v | bit];
        values[v] = is_back ? low - high : low + high;
        values[v | bit] = is_back ? low + high : high - low;
      }
  }

  int lane_;
  /// Of the reference coordinates, over the number of edges in a direction.
  std::array<std::array<double, dim>, dim> gradients_;
};

}  // namespace fissura
