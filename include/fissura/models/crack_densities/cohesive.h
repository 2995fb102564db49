// Wu's cohesive model (2017), whose strength and softening do not depend on l. It pairs the crack
// density w = 2 phi - phi^2 with a degradation of its own,
//
//   g = (1 - phi)^2 / ((1 - phi)^2 + a1 phi (1 + a2 phi + a3 phi^2)).
//
// a1 sets the strength, and a2 and a3 are Wu's fits to the softening laws.
#pragma once

#include <algorithm>

#include "fissura/base/point.h"
#include "fissura/material/degradation.h"

namespace fissura {

enum class Softening { linear, cornelissen };

class CohesiveDegradation {
 public:
  CohesiveDegradation(const Material& material, Softening softening)
      : a1_(4 * irwin_length(material) / (pi * material.length_scale)),
        a2_(softening == Softening::linear ? -0.5 : 1.3868),
        a3_(softening == Softening::linear ? 0 : 0.9107) {}

  static double irwin_length(const Material& m) {
    const double strength = m.properties.at("Tensile strength");
    return m.young_modulus * m.critical_energy_release_rate / (strength * strength);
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
