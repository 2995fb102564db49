// From a cell's nodal displacements to their gradient at a quadrature point, and from a stress or a
// modulus there back to nodal forces or a stiffness. In axisymmetry the entry zz is u_x / x.
#pragma once

#include "fissura/material/solid_law.h"
#include "fissura/mesh/shape_gradients.h"

namespace fissura {

template <int dim, int n_nodes>
class PointGradients {
 public:
  static constexpr int n_unknowns = dim * n_nodes;
  static constexpr int n_entries = dim == 2 ? 5 : 9;  ///< of gradient_entries
  using Nodal = std::array<double, n_unknowns>;
  using Matrix = std::array<Nodal, n_unknowns>;

  /// `hoop_strains` has one for each node, or is null.
  PointGradients(const Mesh& mesh, int cell, int q, const double* hoop_strains)
      : slopes_(ShapeGradients<dim, n_nodes>::in_cell(mesh, cell, q)),
        hoop_strains_(hoop_strains) {}

  Tensor gradient(const double* u) const {
    Tensor sum;
    for (int a = 0; a < n_nodes && u != nullptr; ++a) {
      for (int i = 0; i < dim; ++i)
        for (int j = 0; j < dim; ++j) sum[i][j] += u[dim * a + i] * slopes_[j][a];
      if (dim == 2 && hoop_strains_ != nullptr) sum[2][2] += u[dim * a] * hoop_strains_[a];
    }
    return sum;
  }

  void add_forces(double weight, const Tensor& stress, Nodal& forces) const {
    for (int a = 0; a < n_nodes; ++a) {
      for (int i = 0; i < dim; ++i)
        for (int j = 0; j < dim; ++j) forces[dim * a + i] += weight * stress[i][j] * slopes_[j][a];
      if (dim == 2 && hoop_strains_ != nullptr)
        forces[dim * a] += weight * stress[2][2] * hoop_strains_[a];
    }
  }

  void add_stiffness(double weight, const GradientModulus& modulus, Matrix& matrix) const {
    std::array<Nodal, n_entries> forces{};  // for a unit of each entry
    for (int row = 0; row < n_entries; ++row) {
      Tensor stress;
      for (int k = 0; k < n_entries; ++k)
        stress[gradient_entries[k][0]][gradient_entries[k][1]] = modulus[row][k];
      add_forces(weight, stress, forces[row]);
    }
#pragma GCC unroll 9
    for (int row = 0; row < n_entries; ++row) {
      const int i = gradient_entries[row][0];
      const int j = gradient_entries[row][1];
      const double* const slopes = i < dim ? slopes_[j % dim].data() : hoop_strains_;
      for (int a = 0; a < n_nodes && slopes != nullptr; ++a)
#pragma omp simd
        for (int k = 0; k < n_unknowns; ++k)
          matrix[dim * a + i % dim][k] += slopes[a] * forces[row][k];
    }
  }

 private:
  typename ShapeGradients<dim, n_nodes>::OfCell slopes_;
  const double* hoop_strains_;
};

}  // namespace fissura
