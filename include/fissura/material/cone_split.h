// A damaged cell that keeps its friction. With the pressure p and the shear
// t = |dev s| / sqrt(2), it keeps the stress that is nearest to the intact one, in energy, within
// the cone t <= m p of Drucker and Prager. The rest is cohesion, and is degraded (De Lorenzis and
// Maurini, 2022). With m = 0 that is the volumetric-deviatoric split. In 2D both are taken in the
// plane, where the cone is that of Mohr and Coulomb with m = sin(angle).
//
// The energy is convex, so a band that shears has an equilibrium in every iteration. The price is
// that the band widens as it slides, by about m.
#pragma once

#include <algorithm>
#include <cmath>

#include "fissura/material/elasticity.h"

namespace fissura {

struct ConeSplit {
  static constexpr bool is_linear = false;

  ConeSplit() = default;
  explicit ConeSplit(const Material& material) {
    // A steeper cone would be too like an open crack to tell the two apart.
    constexpr double steepest = 0.6;
    const auto& criterion = material.mohr_coulomb;
    if (!criterion) return;
    slope = std::min(steepest, (criterion->slope - 1) / (criterion->slope + 1));
    if (const double f = material.friction_coefficient; f > 0)
      slope = std::min(slope, f / std::hypot(1, f));
  }

  template <int dim>
  struct Projection {
    Projection(const Symmetric<dim>& strain, const Lame& lame, double slope)
        : bulk_modulus(lame.lambda + lame.mu * (2.0 / dim)) {
      const double dilatation = trace<dim>(strain);
#pragma GCC unroll 6
      for (int i = 0; i < n_components<dim>; ++i)
        deviator[i] = 2 * lame.mu * (strain[i] - (i < dim ? dilatation / dim : 0));
      shear = std::sqrt(contract<dim>(deviator, deviator) / 2) + 1e-100;
      const double excess = shear + slope * bulk_modulus * dilatation;
      const double slip = (excess > 0 ? excess : 0) / (lame.mu + slope * slope * bulk_modulus);
      const double needed = bulk_modulus * (slope * slip - dilatation);
      pressure = needed > 0 ? needed : 0;
      const double held = slope * pressure / shear;
      share = held < 1 ? held : 1;
    }

    double bulk_modulus;
    Symmetric<dim> deviator;  ///< of the intact stress, like the shear
    double shear;
    double pressure;  ///< that is kept
    double share;     ///< of the deviator, which is kept
  };

  template <int dim>
  SplitStress<dim> stress(const Symmetric<dim>& strain, const Lame& lame) const {
    const Projection<dim> kept(strain, lame, slope);
    // On the cone the tangent turns with the deviator.
    const double turn =
        kept.share * (2 + (kept.deviator[0] + 0.7 * kept.deviator[dim]) / kept.shear);
    SplitStress<dim> result{elastic_stress<dim>(strain, lame),
                            {},
                            0,
                            kept.pressure > 0 ? (kept.share < 1 ? -turn : -7) : 1};
#pragma GCC unroll 6
    for (int i = 0; i < n_components<dim>; ++i) {
      result.kept[i] = kept.share * kept.deviator[i] - (i < dim ? kept.pressure : 0);
      result.degraded[i] -= result.kept[i];
    }
    result.driving_energy = contract<dim>(result.degraded, strain) / 2;
    return result;
  }

  template <int dim>
  Modulus<dim> tangent(const Symmetric<dim>& strain, const Lame& lame) const {
    const Projection<dim> kept(strain, lame, slope);
    if (!(kept.pressure > 0) && trace<dim>(strain) > 0) return elastic_modulus<dim>(lame);
    if (kept.share == 1) return {};
    // What is lost is the stiffness along the normal of the cone, and a share of the other shears.
    const double lost = (1 - kept.share) * lame.mu;
    Modulus<dim> modulus = elastic_modulus<dim>({-lost * (2.0 / dim), lost});
    const auto along = [&](int i) { return kept.deviator[i] / kept.shear; };
    const auto normal = [&](int i) {
      return lame.mu * along(i) + (i < dim ? slope * kept.bulk_modulus : 0);
    };
    for (int i = 0; i < n_components<dim> && slope > 0; ++i)
      for (int j = 0; j < n_components<dim>; ++j)
        modulus[i][j] += normal(i) * normal(j) / (lame.mu + slope * slope * kept.bulk_modulus) -
                         lost * along(i) * along(j);
    return modulus;
  }

  double degraded_across_plane(const Symmetric<2>& strain, const Lame& lame) const {
    const Projection<2> kept(strain, lame, slope);
    return lame.lambda * (trace<2>(strain) + kept.pressure / kept.bulk_modulus);
  }

  double slope = 0;  ///< m
};

}  // namespace fissura
