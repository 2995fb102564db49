// The split of Vicentini, Zolesi, Carrara, Maurini and De Lorenzis (2024). It keeps
//
//   psi- = (1 + gamma) K / 2 (tr- e)^2,
//
// so that with gamma > 0 a pressure holds damage back. K and the trace are always those of a solid.
// In plane stress that has the strain across the plane of the intact material.
#pragma once

#include "fissura/material/elasticity.h"

namespace fissura {

struct StarConvexSplit {
  static constexpr bool is_linear = false;

  /// From the ratio of the compressive to the tensile strength.
  static double gamma_of(double ratio, double nu) {
    return (2 * (1 + nu) - 3 / (ratio * ratio)) / (1 - 2 * nu);
  }

  StarConvexSplit() = default;
  StarConvexSplit(double gamma, const Lame& solid, bool plane_stress) {
    const double thinning = plane_stress ? 2 * solid.mu / (solid.lambda + 2 * solid.mu) : 1;
    kept_modulus = (1 + gamma) * (solid.lambda + 2 * solid.mu / 3) * thinning * thinning;
  }

  template <int dim>
  SplitStress<dim> stress(const Symmetric<dim>& strain, const Lame& lame) const {
    const double dilatation = trace<dim>(strain);
    const double compression = dilatation > 0 ? 0 : dilatation;
    SplitStress<dim> result{elastic_stress<dim>(strain, lame), {}, 0, dilatation > 0 ? 1.0 : 0.0};
    for (int i = 0; i < dim; ++i) {
      result.kept[i] = kept_modulus * compression;
      result.degraded[i] -= result.kept[i];
    }
    result.driving_energy = contract<dim>(result.degraded, strain) / 2;
    return result;
  }

  template <int dim>
  Modulus<dim> tangent(const Symmetric<dim>& strain, const Lame& lame) const {
    return elastic_modulus<dim>(
        {lame.lambda - (trace<dim>(strain) > 0 ? 0 : kept_modulus), lame.mu});
  }

  double degraded_across_plane(const Symmetric<2>& strain, const Lame& lame) const {
    return lame.lambda * trace<2>(strain) - kept_modulus * std::min(0.0, trace<2>(strain));
  }

  double kept_modulus = 0;
};

}  // namespace fissura
