#include "fissura/mechanics/stress.h"

#include "fissura/material/solid_law.h"

namespace fissura {
namespace {

Tensor displacement_gradient(const Mesh& mesh, const Vector& displacement, int cell, int q) {
  Tensor gradient;
  for (int a = 0; a < mesh.nodes_per_cell; ++a) {
    const Point shape_gradient = mesh.gradient(cell, q, a);
    for (int i = 0; i < mesh.dim; ++i)
      gradient[i] = gradient[i] + displacement[mesh.dim * mesh.node(cell, a) + i] * shape_gradient;
    if (mesh.depth.is_axisymmetric)
      gradient[2][2] += displacement[mesh.dim * mesh.node(cell, a)] * mesh.hoop_strain(cell, q, a);
  }
  return gradient;
}

/// Under the mixed kernels.
Symmetric<3> stress_of_cell(const Mechanics& mechanics, int cell, double degradation) {
  const double* const parts = &mechanics.response().stresses[12 * static_cast<std::size_t>(cell)];
  Symmetric<3> stress;
  for (int i = 0; i < 6; ++i) stress[i] = degradation * parts[i] + parts[6 + i];
  return stress;
}

}  // namespace

Tensor strained_gradient(const Mechanics& mechanics, const Mesh& mesh, int cell, int q) {
  const auto at = [&](int p) {
    return displacement_gradient(mesh, mechanics.displacement(), cell, p);
  };
  const auto dilatation = [](const Tensor& t) { return t[0][0] + t[1][1] + t[2][2]; };
  Tensor gradient = at(q);
  if (!mechanics.kernels().averages_dilatation(cell)) return gradient;
  double missing = -dilatation(gradient);
  for (int p = 0; p < mesh.points_per_cell; ++p)
    missing += mesh.weight(cell, p) / mesh.volumes[cell] * dilatation(at(p));
  const int n_stretches = mesh.depth.is_axisymmetric ? 3 : mesh.dim;
  for (int i = 0; i < n_stretches; ++i) gradient[i][i] += missing / n_stretches;
  return gradient;
}

Tensor stress_at(const Mechanics& mechanics, int cell, int q, const Tensor& gradient,
                 double degradation) {
  return mechanics.kernels().is_mixed()
             ? whole_tensor(stress_of_cell(mechanics, cell, degradation))
             : mechanics.kernels().stress(cell, q, gradient, degradation);
}

double energy_of_variation(const Mechanics& mechanics, const Mesh& mesh, int cell) {
  const auto work = [](const Tensor& stress, const Tensor& gradient) {
    return dot(stress[0], gradient[0]) + dot(stress[1], gradient[1]) + dot(stress[2], gradient[2]);
  };
  Tensor mean_stress;
  Tensor mean_gradient;
  double sum = 0;
  for (int q = 0; q < mesh.points_per_cell; ++q) {
    const Tensor gradient = strained_gradient(mechanics, mesh, cell, q);
    const Tensor stress = mechanics.kernels().stress(cell, q, gradient, 1);
    const double share = mesh.weight(cell, q) / mesh.volumes[cell];
    sum += share * work(stress, gradient);
    for (int i = 0; i < 3; ++i) {
      mean_stress[i] = mean_stress[i] + share * stress[i];
      mean_gradient[i] = mean_gradient[i] + share * gradient[i];
    }
  }
  return mesh.volumes[cell] * (sum - work(mean_stress, mean_gradient)) / 2;
}

Vector cell_stresses(const Mechanics& mechanics, const Mesh& mesh, const Vector& degradation) {
  const int n = mesh.cells.n_owned();
  Vector result(static_cast<std::size_t>(n) * 6);
  if (mechanics.kernels().is_mixed()) {
    for (int cell = 0; cell < n; ++cell)
      std::copy_n(stress_of_cell(mechanics, cell, degradation[cell]).begin(), 6,
                  &result[6 * static_cast<std::size_t>(cell)]);
    return result;
  }
#pragma omp parallel for
  for (int cell = 0; cell < n; ++cell)
    for (int q = 0; q < mesh.points_per_cell; ++q) {
      const Tensor gradient = strained_gradient(mechanics, mesh, cell, q);
      const Tensor s = mechanics.kernels().stress(cell, q, gradient, degradation[cell]);
      const std::array components = {s[0][0], s[1][1], s[2][2], s[0][1], s[1][2], s[0][2]};
      for (int i = 0; i < 6; ++i)
        result[6 * cell + i] += mesh.weight(cell, q) / mesh.volumes[cell] * components[i];
    }
  for (int cell = 0; cell < n && mechanics.contact() != nullptr; ++cell) {
    const Symmetric<3> carried =
        mechanics.contact()->stress(cell, mechanics.displacement(), mechanics.kernels().inputs);
    for (int i = 0; i < 6; ++i) result[6 * cell + i] += (1 - degradation[cell]) * carried[i];
  }
  return result;
}

}  // namespace fissura
