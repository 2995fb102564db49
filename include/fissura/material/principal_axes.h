// The principal values and directions of a symmetric tensor, a = sum of a_i n_i n_i, for the splits
// that need them. They are found without a branch, for vector loops.
#pragma once

#include <cmath>

#include "fissura/material/elasticity.h"

namespace fissura {

/// cos(acos(q) / 3) for q from 0 to 1, which is the largest root of 4 c^3 - 3 c = q. It is the
/// polynomial through 16 Chebyshev points, and errs by 5e-15. Estrin's scheme sums it in four
/// rounds, where Newton's method would wait for one division after the other.
inline double cosine_of_third(double q) {
  const double x = q - 0.5;
  const double x2 = x * x;
  const double x4 = x2 * x2;
  const auto cubic = [x, x2](double a, double b, double c, double d) {
    return (a + b * x) + (c + d * x) * x2;
  };
  const double low =
      cubic(0.9396926207859132, 0.13164361454489656, -0.025725655952824132, 0.00885323964802675) +
      x4 * cubic(-3.73832430800672e-3, 1.7572612965426e-3, -8.826464977026e-4, 4.637839372585e-4);
  const double high =
      cubic(-2.517189303245e-4, 1.400816349316e-4, -8.00251106265e-5, 4.61428776633e-5) +
      x4 * cubic(-2.45745188392e-5, 1.44600381107e-5, -1.40653156567e-5, 8.4874259869e-6);
  return low + x4 * x4 * high;
}

/// a = lone P + mean (I - P) + deviator. In 3D, P projects on the direction whose principal value
/// lies furthest from the other two, and in 2D it is zero. The other two are mean +- radius.
/// Nothing here divides by their difference, so they may coincide.
template <int dim>
struct PrincipalParts {
  double lone;
  Symmetric<dim> projector;
  double mean;
  double radius;
  Symmetric<dim> deviator;
};

template <int dim>
inline PrincipalParts<dim> principal_parts(const Symmetric<dim>& tensor) {
  PrincipalParts<dim> parts;
  parts.mean = trace<dim>(tensor) * (1.0 / dim);
  Symmetric<dim>& d = parts.deviator;
#pragma GCC unroll 6
  for (int i = 0; i < n_components<dim>; ++i) d[i] = tensor[i] - (i < dim ? parts.mean : 0);
  if constexpr (dim == 3) {
    // The principal values of a = d / size are 2 c, with 4 c^3 - 3 c = det(a) / 2.
    const double size = std::sqrt(contract<dim>(d, d) * (1.0 / 6));
    const double scale = 1 / (size + 1e-100);
    Symmetric<dim> a;
#pragma GCC unroll 6
    for (int i = 0; i < 6; ++i) a[i] = scale * d[i];
    Symmetric<dim> cofactors = {a[1] * a[2] - a[4] * a[4], a[0] * a[2] - a[5] * a[5],
                                a[0] * a[1] - a[3] * a[3], a[4] * a[5] - a[3] * a[2],
                                a[3] * a[5] - a[4] * a[0], a[3] * a[4] - a[5] * a[1]};
    const double determinant = a[0] * cofactors[0] + a[3] * cofactors[3] + a[5] * cofactors[5];
    const double c = cosine_of_third(std::abs(determinant) / 2);
    const double x = determinant < 0 ? -2 * c : 2 * c;
    const double inverse = 1 / (3 * x * x - 3);
#pragma GCC unroll 6
    for (int i = 0; i < 6; ++i) {
      parts.projector[i] = inverse * (cofactors[i] + x * a[i] + (i < dim ? x * x : 0));
      d[i] -= size * x * (1.5 * parts.projector[i] - (i < dim ? 0.5 : 0));
    }
    parts.lone = parts.mean + size * x;
    parts.mean -= size * x / 2;
  } else {
    parts.lone = parts.projector[0] = parts.projector[1] = parts.projector[2] = 0;
  }
  parts.radius = std::sqrt(contract<dim>(d, d) / 2);
  return parts;
}

/// The first is not below the second. The third may be anywhere, and is zero in 2D.
template <int dim>
inline std::array<double, 3> principal_values(const Symmetric<dim>& tensor) {
  const double mean = trace<dim>(tensor) * (1.0 / dim);
  Symmetric<dim> a;
#pragma GCC unroll 6
  for (int i = 0; i < n_components<dim>; ++i) a[i] = tensor[i] - (i < dim ? mean : 0);
  if constexpr (dim == 2) {
    const double radius = std::sqrt(contract<dim>(a, a) / 2);
    return {mean + radius, mean - radius, 0};
  } else {
    // As in principal_parts(), without the directions.
    const double size = std::sqrt(contract<dim>(a, a) * (1.0 / 6));
    const double scale = 1 / (size + 1e-100);
    const double determinant = a[0] * (a[1] * a[2] - a[4] * a[4]) -
                               a[3] * (a[3] * a[2] - a[4] * a[5]) +
                               a[5] * (a[3] * a[4] - a[1] * a[5]);
    const double c = cosine_of_third(std::abs(determinant) / 2 * scale * (scale * scale));
    const double half = size * (determinant < 0 ? -c : c);
    const double radius = size * std::sqrt(std::abs(3 - 3 * c * c));
    return {mean - half + radius, mean - half - radius, mean + 2 * half};
  }
}

/// The largest principal value, without a branch, for vector loops. In 3D it loses half its digits
/// where the two largest coincide.
template <int dim>
inline double largest_principal_value(const Symmetric<dim>& tensor) {
  const double mean = trace<dim>(tensor) * (1.0 / dim);
  Symmetric<dim> a;
#pragma GCC unroll 6
  for (int i = 0; i < n_components<dim>; ++i) a[i] = tensor[i] - (i < dim ? mean : 0);
  if constexpr (dim == 2) {
    return mean + std::sqrt(contract<dim>(a, a) / 2);
  } else {
    // It is mean + 2 radius c, where c is the largest root of 4 c^3 - 3 c = det(a / radius) / 2.
    const double radius = std::sqrt(contract<dim>(a, a) * (1.0 / 6));
    const double scale = 1 / (radius + 1e-100);
    const double determinant = a[0] * (a[1] * a[2] - a[4] * a[4]) -
                               a[3] * (a[3] * a[2] - a[4] * a[5]) +
                               a[5] * (a[3] * a[4] - a[1] * a[5]);
    // By way of half the angle, whose cosine is never negative.
    const double c =
        cosine_of_third(std::sqrt(std::abs(0.5 + determinant / 4 * scale * (scale * scale))));
    return mean + 2 * radius * (2 * c * c - 1);
  }
}

}  // namespace fissura
