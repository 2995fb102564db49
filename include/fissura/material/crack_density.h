// The area of crack per volume that a phase field stands for,
//
//   (w(phi) / l + l |grad phi|^2) / c,   w = xi phi + (1 - xi) phi^2,
//
// where c = 4 times the integral of sqrt(w) gives a developed crack its sharp area (Wu, 2017).
// With xi > 0 the material has an elastic limit.
#pragma once

#include "fissura/material/material.h"

namespace fissura {

struct CrackDensity {
  double value(double phi) const { return (xi + (1 - xi) * phi) * phi; }
  double slope(double phi) const { return xi + curvature() * phi; }
  double curvature() const { return 2 * (1 - xi); }

  /// The factor of w in the fracture energy.
  double resistance(const Material& m) const {
    return m.critical_energy_release_rate / (c * m.length_scale);
  }
  /// The factor of |grad phi|^2 / 2 in the fracture energy: Gc l for AT2.
  double diffusivity(const Material& m) const {
    return 2 * m.critical_energy_release_rate * m.length_scale / c;
  }

  double xi = 0;
  double c = 2;
};

}  // namespace fissura
