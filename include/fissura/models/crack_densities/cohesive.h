// Wu's cohesive model (2017), whose strength and softening do not depend on l. It pairs the crack
// density w = 2 phi - phi^2 with a degradation of its own,
//
//   g = (1 - phi)^2 / ((1 - phi)^2 + a1 phi (1 + a2 phi + a3 phi^2)).
//
// a1 sets the strength, and a2 and a3 the softening. Wu's fit to Cornelissen's curve for concrete
// has its first slope and its end, and lies up to 0.05 ft above it between. `concrete` is the fit
// by least squares, which stays within 0.02 ft.
#pragma once

#include <algorithm>

#include "fissura/base/point.h"
#include "fissura/material/degradation.h"

namespace fissura {

enum class Softening { linear, cornelissen, concrete };

class CohesiveDegradation {
 public:
  CohesiveDegradation(const Material& material, Softening softening)
      : a1_(4 * irwin_length(material) / (pi * material.length_scale * material.drive_share)),
        a2_(softening == Softening::linear        ? -0.5
            : softening == Softening::cornelissen ? 1.3868
                                                  : 1.178),
        a3_(softening == Softening::linear        ? 0
            : softening == Softening::cornelissen ? 0.9107
                                                  : 3.789) {}

  static double irwin_length(const Material& m) {
    const double strength = m.properties.at("Tensile strength");
    return (m.bar_modulus > 0 ? m.bar_modulus : m.young_modulus) * m.critical_energy_release_rate /
           (strength * strength);
  }

  DegradationValue operator()(double phi) const {
    const double intact = 1 - phi;
    const double q = a1_ * phi * (1 + phi * (a2_ + phi * a3_));
    const double dq = a1_ * (1 + phi * (2 * a2_ + 3 * a3_ * phi));
    const double ddq = a1_ * (2 * a2_ + 6 * a3_ * phi);
    const double inverse = 1 / (intact * intact + q);
    const double secant = (2 * q + intact * dq) * inverse * inverse;
    const double second = (2 * q - intact * intact * ddq) * inverse * inverse +
                          2 * secant * intact * (dq - 2 * intact) * inverse;
    return {intact * intact * inverse, -secant * intact, std::max(secant, second)};
  }

 private:
  double a1_;
  double a2_;
  double a3_;
};

}  // namespace fissura
