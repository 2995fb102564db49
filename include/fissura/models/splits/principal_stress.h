// Rankine's criterion as in Wu's cohesive model: the largest principal stress s of the intact
// material drives the crack with <s>^2 / 2E. It has no energy of its own, so it is always hybrid.
// In plane strain E stands for E / (1 - nu^2), the stiffness of a bar under that constraint.
#pragma once

#include <algorithm>

#include "fissura/material/principal_axes.h"

namespace fissura {

struct PrincipalStressDrive : NoSplit {
  template <int dim>
  static SplitStress<dim> stress(const Symmetric<dim>& strain, const Lame& lame) {
    SplitStress<dim> result{elastic_stress<dim>(strain, lame), {}, 0, 0};
    const double tension = std::max(0.0, largest_principal_value<dim>(result.degraded));
    const double bar_compliance =
        ((dim - 1) * lame.lambda + 2 * lame.mu) / (2 * lame.mu * (dim * lame.lambda + 2 * lame.mu));
    result.driving_energy = bar_compliance / 2 * tension * tension;
    return result;
  }
};

template <>
inline constexpr bool is_law_of_plane<PrincipalStressDrive> = true;

}  // namespace fissura
