// The model of Kumar, Francfort and Lopez-Pamies, in the explicit form of Kamarei and others
// (2024). Damage starts at Drucker and Prager's strength surface as l vanishes, and a long crack
// runs at Gc. It is AT1, the whole stress is degraded, and with the intact energy W and stress s
//
//   H = (W where I1(s) >= 0  +  (1 - phi) (a1 I1(s) + a2 sqrt(J2(s))) / 2) / delta.
#pragma once

#include <algorithm>
#include <cmath>

#include "fissura/material/elasticity.h"

namespace fissura {

struct StrengthSurface : NoSplit {
  StrengthSurface() = default;
  StrengthSurface(const Material& material, double tensile, double compressive, bool plane_stress)
      : across(plane_stress ? 0 : material.poisson_ratio) {
    const double root = std::sqrt(3.0);
    const double hydrostatic = 2 * tensile * compressive / (3 * (compressive - tensile));
    const double bulk_modulus = material.young_modulus / (3 * (1 - 2 * material.poisson_ratio));
    // The energies at the two strengths, each over its stress.
    const double in_tension = tensile / (2 * material.young_modulus);
    const double under_suction = hydrostatic / (2 * bulk_modulus);
    const double toughness = material.critical_energy_release_rate / (8 * material.length_scale);
    const double delta = (tensile + (1 + 2 * root) * hydrostatic) / ((8 + 3 * root) * hydrostatic) *
                             1.5 * toughness / (in_tension * tensile) +
                         0.4;
    share_of_energy = 1 / delta;
    of_trace = (toughness / hydrostatic - 2 * under_suction / (3 * delta)) / 2;
    of_shear = root / 2 *
               ((3 / tensile - 1 / hydrostatic) * toughness +
                2 * (under_suction / 3 - in_tension) / delta);
  }

  /// I1 and sqrt(J2).
  template <int dim>
  std::array<double, 2> invariants(const Symmetric<dim>& stress) const {
    const double third = dim == 2 ? across * trace<dim>(stress) : 0;
    const double first = trace<dim>(stress) + third;
    const double square = contract<dim>(stress, stress) + third * third - first * first / 3;
    return {first, std::sqrt((square > 0 ? square : 0) / 2)};
  }

  template <int dim>
  double driving_fall(const Symmetric<dim>& stress) const {
    const std::array<double, 2> both = invariants<dim>(stress);
    return of_trace * both[0] + of_shear * both[1];
  }

  template <int dim>
  SplitStress<dim> stress(const Symmetric<dim>& strain, const Lame& lame) const {
    SplitStress<dim> result{elastic_stress<dim>(strain, lame), {}, 0, 0};
    const std::array<double, 2> both = invariants<dim>(result.degraded);
    // W fades out just below I1 = 0. With a jump there, rounding would decide in pure shear.
    const double fading = 2 + 100 * both[0] / (both[1] + 1e-300);
    const double share = fading > 1 ? 1 : fading > 0 ? fading : 0;
    result.driving_energy = share * share_of_energy * contract<dim>(result.degraded, strain) / 2 +
                            driving_fall<dim>(result.degraded);
    return result;
  }

  double across = 0;  ///< the stress across the plane, over the trace of that in it
  double share_of_energy = 0;
  double of_trace = 0;
  double of_shear = 0;
};

template <>
inline constexpr bool has_driving_fall<StrengthSurface> = true;

}  // namespace fissura
