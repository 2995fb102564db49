// Wu's cohesive model (2017), whose strength and softening do not depend on l. It pairs the crack
// density w = 2 phi - phi^2 with a degradation of its own,
//
//   g = (1 - phi)^2 / ((1 - phi)^2 + a1 phi P(phi)).
//
// a1 sets the strength, and the shape P the softening.
#pragma once

#include <algorithm>

#include "fissura/base/point.h"
#include "fissura/material/degradation.h"

namespace fissura {

/// P and its derivatives.
struct SofteningShape {
  double value;
  double slope;
  double curvature;
};

/// P = 1 + a2 phi + a3 phi^2
struct PolynomialShape {
  SofteningShape operator()(double phi) const {
    return {1 + phi * (a2 + phi * a3), a2 + 2 * a3 * phi, 2 * a3};
  }

  double a2;
  double a3;
};

inline constexpr PolynomialShape linear_shape = {-0.5, 0};
/// Wu's fit to Cornelissen's curve for concrete has its first slope and its end, and lies up to
/// 0.05 ft above it between.
inline constexpr PolynomialShape cornelissen_shape = {1.3868, 0.9107};
/// The fit by least squares, which stays within 0.02 ft.
inline constexpr PolynomialShape concrete_shape = {1.178, 3.789};

inline double irwin_length(const Material& m) {
  const double strength = m.properties.at("Tensile strength");
  return (m.bar_modulus > 0 ? m.bar_modulus : m.young_modulus) * m.critical_energy_release_rate /
         (strength * strength);
}

template <typename Shape>
class CohesiveDegradation {
 public:
  CohesiveDegradation(const Material& material, Shape shape)
      : a1_(4 * irwin_length(material) / (pi * material.length_scale * material.drive_share)),
        shape_(std::move(shape)) {}

  DegradationValue operator()(double phi) const {
    const double intact = 1 - phi;
    const SofteningShape p = shape_(phi);
    const double q = a1_ * phi * p.value;
    const double dq = a1_ * (p.value + phi * p.slope);
    const double ddq = a1_ * (2 * p.slope + phi * p.curvature);
    const double inverse = 1 / (intact * intact + q);
    const double secant = (2 * q + intact * dq) * inverse * inverse;
    const double second = (2 * q - intact * intact * ddq) * inverse * inverse +
                          2 * secant * intact * (dq - 2 * intact) * inverse;
    return {intact * intact * inverse, -secant * intact, std::max(secant, second)};
  }

 private:
  double a1_;
  Shape shape_;
};

}  // namespace fissura
