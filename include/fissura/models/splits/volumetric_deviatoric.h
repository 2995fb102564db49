// The split of Amor, Marigo and Maurini: kappa/2 (tr- e)^2 is kept, and the rest is degraded.
// In 2D the deviator is the in-plane one and kappa = lambda + mu (Sargado et al., appendix).
#pragma once

#include <algorithm>

#include "fissura/material/elasticity.h"

namespace fissura {

struct VolumetricDeviatoricSplit {
  static constexpr bool is_linear = false;

  template <int dim>
  static SplitStress<dim> stress(const Symmetric<dim>& strain, const Lame& lame) {
    const double dilatation = trace<dim>(strain);
    const double compression = dilatation > 0 ? 0 : dilatation;
    SplitStress<dim> result{elastic_stress<dim>(strain, lame), {}, 0, dilatation > 0 ? 1.0 : 0.0};
    for (int i = 0; i < dim; ++i) {
      result.kept[i] = (lame.lambda + lame.mu * (2.0 / dim)) * compression;
      result.degraded[i] -= result.kept[i];
    }
    result.driving_energy = contract<dim>(result.degraded, strain) / 2;
    return result;
  }

  template <int dim>
  static Modulus<dim> tangent(const Symmetric<dim>& strain, const Lame& lame) {
    return elastic_modulus<dim>(
        {trace<dim>(strain) > 0 ? lame.lambda : -lame.mu * (2.0 / dim), lame.mu});
  }

  static double degraded_across_plane(const Symmetric<2>& strain, const Lame& lame) {
    return lame.lambda * std::max(0.0, trace<2>(strain));
  }
};

template <>
inline constexpr bool is_law_of_plane<VolumetricDeviatoricSplit> = true;

}  // namespace fissura
