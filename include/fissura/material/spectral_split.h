// The split of Miehe, Welschinger and Hofacker: lambda/2 (tr+ e)^2 + mu e+ : e+ is degraded,
// where e+ has the positive principal strains.
#pragma once

#include <algorithm>

#include "fissura/material/principal_axes.h"

namespace fissura {

struct SpectralSplit {
  static constexpr bool is_linear = false;

  static double positive_part(double a) { return a > 0 ? a : 0; }
  static double negative_part(double a) { return a < 0 ? a : 0; }
  /// (max(a, 0) - max(b, 0)) / (a - b), which is 0 or 1 unless their signs differ.
  static double slope(double a, double b) {
    return (positive_part(a) + positive_part(b)) / (std::abs(a) + std::abs(b) + 1e-300);
  }

  template <int dim>
  static SplitStress<dim> stress(const Symmetric<dim>& strain, const Lame& lame) {
    // Not const, or GCC keeps it in memory, and does not vectorise.
    PrincipalParts<dim> parts = principal_parts<dim>(strain);
    const double high = parts.mean + parts.radius;
    const double low = parts.mean - parts.radius;
    const double dilatation = trace<dim>(strain);
    const double share = slope(high, low);
    // Each part by itself, so that it is exactly zero where it should be.
    const double stretch = (positive_part(high) + positive_part(low)) / 2;
    const double squeeze = (negative_part(high) + negative_part(low)) / 2;
    const double shear = 2 * lame.mu;
    const double tension = shear * stretch + lame.lambda * positive_part(dilatation);
    const double pressure = shear * squeeze + lame.lambda * negative_part(dilatation);
    SplitStress<dim> result;
#pragma GCC unroll 6
    for (int i = 0; i < n_components<dim>; ++i) {
      result.degraded[i] = shear * share * parts.deviator[i] + (i < dim ? tension : -0.0);
      result.kept[i] = shear * (1 - share) * parts.deviator[i] + (i < dim ? pressure : -0.0);
      if constexpr (dim == 3) {
        result.degraded[i] += shear * (positive_part(parts.lone) - stretch) * parts.projector[i];
        result.kept[i] += shear * (negative_part(parts.lone) - squeeze) * parts.projector[i];
      }
    }
    result.driving_energy = contract<dim>(result.degraded, strain) / 2;
    result.branch = (dilatation > 0 ? 4.0 : 0.0) + (high > 0 ? 1.0 : 0.0) + (low > 0 ? 1.0 : 0.0) +
                    (parts.lone > 0 ? 1.0 : 0.0) + 0.5 * share;
    if constexpr (dim == 3) result.branch += 0.5 * slope(parts.lone, parts.mean);
    return result;
  }

  /// 2 mu times the sum of slope(e_a, e_b) P_a,ik P_b,jl over the projectors, made symmetric.
  template <int dim>
  static Modulus<dim> tangent(const Symmetric<dim>& strain, const Lame& lame) {
    const PrincipalParts<dim> parts = principal_parts<dim>(strain);
    const std::array values = {parts.mean + parts.radius, parts.mean - parts.radius, parts.lone};
    // A deviator that is only rounding has no direction.
    const double inverse = 1 / (parts.radius + 1e-12 * std::abs(parts.lone) + 1e-300);
    std::array<Symmetric<dim>, 3> projectors = {{{}, {}, parts.projector}};
    for (int i = 0; i < n_components<dim>; ++i) {
      projectors[0][i] = ((i < dim ? 1 : 0) - parts.projector[i] + inverse * parts.deviator[i]) / 2;
      projectors[1][i] = projectors[0][i] - inverse * parts.deviator[i];
    }
    constexpr std::array<std::array<int, 2>, 6> pairs = {
        {{0, 0}, {1, 1}, {dim == 2 ? 0 : 2, dim - 1}, {0, 1}, {1, 2}, {0, 2}}};
    Modulus<dim> modulus = elastic_modulus<dim>({trace<dim>(strain) > 0 ? lame.lambda : 0, 0});
    for (int a = 0; a < dim; ++a) {
      const Symmetric<dim>& p = projectors[a];
      Symmetric<dim> q{};
      for (int b = 0; b < dim; ++b)
        for (int i = 0; i < n_components<dim>; ++i)
          q[i] += lame.mu * slope(values[a], values[b]) * projectors[b][i];
#pragma GCC unroll 6
      for (int row = 0; row < n_components<dim>; ++row)
#pragma GCC unroll 6
        for (int column = row; column < n_components<dim>; ++column) {
          const auto [i, j] = pairs[row];
          const auto [k, l] = pairs[column];
          modulus[row][column] += p[component<dim>(i, k)] * q[component<dim>(j, l)] +
                                  p[component<dim>(i, l)] * q[component<dim>(j, k)];
          modulus[column][row] = modulus[row][column];
        }
    }
    return modulus;
  }

  /// In plane stress, the strain at which the stress across the plane is zero, over the plane's
  /// dilatation. The two have opposite signs, so one of them is degraded, unless lambda is
  /// negative.
  static double thinning(double dilatation, const Lame& lame, double g) {
    const double share = lame.lambda > 0 ? g : 1;
    const double lambda = lame.lambda * (dilatation > 0 ? share : 1);
    return -lambda / (lambda + 2 * lame.mu * (dilatation > 0 ? 1 : share) + 1e-300);
  }
  static double strain_across_plane(const Symmetric<2>& strain, const Lame& lame, double g) {
    return thinning(trace<2>(strain), lame, g) * trace<2>(strain);
  }

  /// With that strain, the plane has the law of two dimensions with another lambda.
  struct Thinned {
    double lambda;
    // What the strain across the plane adds.
    double degraded_energy;
    double kept_energy;
  };
  static Thinned thinned(double dilatation, const Lame& lame, double g) {
    const double ratio = thinning(dilatation, lame, g);
    const double across = ratio * dilatation;
    const double lambda = lame.lambda * (1 + ratio);
    return {lambda,
            across * (lame.mu * positive_part(across) + lambda / 2 * positive_part(dilatation)),
            across * (lame.mu * negative_part(across) + lambda / 2 * negative_part(dilatation))};
  }

  static double degraded_across_plane(const Symmetric<2>& strain, const Lame& lame) {
    return lame.lambda * std::max(0.0, trace<2>(strain));
  }
};

}  // namespace fissura
