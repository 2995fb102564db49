// The principal values and directions of a symmetric tensor, a = sum of a_i n_i n_i, for the splits
// that need them.
#pragma once

#include <cmath>

#include "fissura/material/elasticity.h"

namespace fissura {

template <int dim>
struct PrincipalAxes {
  std::array<double, dim> values;
  std::array<std::array<double, dim>, dim> directions;  ///< one to a row

  /// The symmetric part of the outer product of directions a and b.
  Symmetric<dim> dyad(int a, int b) const {
    Symmetric<dim> result;
    for (int i = 0; i < dim; ++i)
      for (int j = i; j < dim; ++j)
        result[component<dim>(i, j)] =
            (directions[a][i] * directions[b][j] + directions[a][j] * directions[b][i]) / 2;
    return result;
  }
};

/// Jacobi's rotations, which keep the directions orthonormal at repeated eigenvalues.
/// In 2D the first rotation is exact.
template <int dim>
PrincipalAxes<dim> principal_axes(Symmetric<dim> a) {
  PrincipalAxes<dim> axes{};
  for (int i = 0; i < dim; ++i) axes.directions[i][i] = 1;
  const double negligible = 1e-30 * contract<dim>(a, a);
  const auto rotate = [](double& x, double& y, double cosine, double sine) {
    const double old_x = x;
    x = cosine * x - sine * y;
    y = sine * old_x + cosine * y;
  };
  for (bool rotated = true; rotated;) {
    rotated = false;
    for (int p = 0; p < dim; ++p)
      for (int q = p + 1; q < dim; ++q) {
        double& shear = a[component<dim>(p, q)];
        if (!(shear * shear > negligible)) continue;
        const double theta = (a[q] - a[p]) / (2 * shear);
        const double tangent =
            std::copysign(1.0, theta) / (std::abs(theta) + std::sqrt(theta * theta + 1));
        const double cosine = 1 / std::sqrt(tangent * tangent + 1);
        a[p] -= tangent * shear;
        a[q] += tangent * shear;
        shear = 0;
        if constexpr (dim == 3)
          rotate(a[component<dim>(3 - p - q, p)], a[component<dim>(3 - p - q, q)], cosine,
                 tangent * cosine);
        for (int i = 0; i < dim; ++i)
          rotate(axes.directions[p][i], axes.directions[q][i], cosine, tangent * cosine);
        rotated = true;
      }
  }
  for (int i = 0; i < dim; ++i) axes.values[i] = a[i];
  return axes;
}

/// The largest principal value, without a branch, for vector loops. In 3D it loses half its digits
/// where the two largest coincide.
template <int dim>
inline double largest_principal_value(const Symmetric<dim>& tensor) {
  const double mean = trace<dim>(tensor) / dim;
  Symmetric<dim> a;
#pragma GCC unroll 6
  for (int i = 0; i < n_components<dim>; ++i) a[i] = tensor[i] - (i < dim ? mean : 0);
  if constexpr (dim == 2) {
    return mean + std::sqrt(contract<dim>(a, a) / 2);
  } else {
    // It is mean + 2 radius c, where c is the largest root of 4 c^3 - 3 c = det(a / radius) / 2.
    const double radius = std::sqrt(contract<dim>(a, a) / 6);
    const double scale = 1 / (radius + 1e-100);
#pragma GCC unroll 6
    for (double& entry : a) entry *= scale;
    const double determinant = a[0] * (a[1] * a[2] - a[4] * a[4]) -
                               a[3] * (a[3] * a[2] - a[4] * a[5]) +
                               a[5] * (a[3] * a[4] - a[1] * a[5]);
    // For y = sqrt(c + 1) that is 2 y^3 - 3 y = s, which has no double root to slow Newton's
    // method.
    const double s = std::sqrt(std::abs(1 + determinant / 2));
    double y = std::sqrt(1.5) + s * (std::sqrt(2.0) - std::sqrt(1.5)) / std::sqrt(2.0);
#pragma GCC unroll 3
    for (int step = 0; step < 3; ++step) y = (4 * y * y * y + s) / (6 * y * y - 3);
    return mean + 2 * radius * (y * y - 1);
  }
}

}  // namespace fissura
