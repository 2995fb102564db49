// The law at a point of a solid that may yield, stretch far, or keep its volume. Its energy is
//
//   W(H) + bulk modulus / 2 (dilatation)^2
//
// for the gradient H of the displacement. The dilatation is tr H at small strain and else J - 1.
// The cells take its mean against locking (see MeanPressure), so a law only gives W. Within a step,
// W includes the plastic work, and the stress derives from it (Ortiz and Stainier, 1999).
#pragma once

#include "fissura/base/tensor.h"
#include "fissura/material/elasticity.h"

namespace fissura {

/// The entries of a gradient, in an order in which a plane body has only the first five.
inline constexpr std::array<std::array<int, 2>, 9> gradient_entries = {
    {{0, 0}, {0, 1}, {1, 0}, {1, 1}, {2, 2}, {0, 2}, {1, 2}, {2, 0}, {2, 1}}};
/// A second derivative by those.
using GradientModulus = std::array<std::array<double, 9>, 9>;

struct PlasticState {
  /// At finite strain it is Fp^-1 - I, for the part Fp of F = Fe Fp that is made symmetric.
  Symmetric<3> strain{};
  double equivalent_strain = 0;
};

/// One object serves all points of one material. Threads call it at the same time.
class SolidLaw {
 public:
  virtual ~SolidLaw() = default;

  struct Output {
    Tensor stress;  ///< dW / dH
    double elastic_energy = 0;
    double plastic_work = 0;  ///< in this step
    double yield_stress = 0;  ///< if it flows
    double flow = 0;          ///< the plastic strain of this step
  };
  virtual Output respond(const Tensor& gradient, const PlasticState& before) const = 0;

  /// Adds the second derivative of W, for the first `n` entries. Where a stress turns with the
  /// body, that may not be definite. A `caution` of 1 leaves out all that could make it so.
  virtual void add_tangent(const Tensor& gradient, const PlasticState& before, double caution,
                           int n, GradientModulus& modulus) const = 0;

  /// In plane stress, a first guess of the gradient's entry zz. `change` is that of the area.
  virtual double thickness_strain(double change, bool is_finite) const {
    return is_finite ? -change / (1 + change) : -change;
  }

  // A law that yields is kept from step to step by its elastic strain, which is in space.
  virtual Symmetric<3> elastic_strain(const Tensor& /*gradient*/,
                                      const PlasticState& /*before*/) const {
    return {};
  }
  /// The reverse. It needs no thickness of a plate.
  virtual PlasticState state_with(const Tensor& /*gradient*/,
                                  const Symmetric<3>& /*elastic_strain*/,
                                  double /*equivalent_strain*/, bool /*plane_stress*/) const {
    return {};
  }

  double bulk_modulus = 0;
  /// Damage adds this compliance times (1 - g)^2 / g to the volume, as its voids would.
  double void_compliance = 0;
};

std::unique_ptr<SolidLaw> make_hooke(const Material& material);
/// It need not yield.
std::unique_ptr<SolidLaw> make_von_mises(const Material& material, bool is_finite);
std::unique_ptr<SolidLaw> make_neo_hooke(const Material& material);

/// The energy of a neo-Hookean bar under this force per unloaded area.
double neo_hookean_bar_energy(const Material& material, double stress);

inline Symmetric<3> symmetric_part(const Tensor& a) {
  return {a[0][0],
          a[1][1],
          a[2][2],
          (a[0][1] + a[1][0]) / 2,
          (a[1][2] + a[2][1]) / 2,
          (a[0][2] + a[2][0]) / 2};
}

inline Tensor whole_tensor(const Symmetric<3>& a) {
  return {Point(a[0], a[3], a[5]), Point(a[3], a[1], a[4]), Point(a[5], a[4], a[2])};
}

inline Symmetric<3> deviator_of(Symmetric<3> a) {
  const double mean = trace<3>(a) / 3;
  for (int i = 0; i < 3; ++i) a[i] -= mean;
  return a;
}

/// The change of volume for a gradient, and its derivatives.
struct Dilatation {
  Dilatation(const Tensor& gradient, bool is_finite) : gradient(gradient), is_finite(is_finite) {}

  /// Without the rounding of a difference from 1.
  double value() const {
    const double linear = gradient[0][0] + gradient[1][1] + gradient[2][2];
    if (!is_finite) return linear;
    const Tensor minors = cofactor(gradient);
    return linear + minors[0][0] + minors[1][1] + minors[2][2] + dot(gradient[0], minors[0]);
  }
  Tensor slope() const { return is_finite ? cofactor(unit_tensor + gradient) : unit_tensor; }

  /// Adds `stiffness` times the square of the slope, and `stress` times the second derivative.
  void add_tangent(double stiffness, double stress, int n, GradientModulus& modulus) const {
    const Tensor first = slope();
    const auto sign = [](int a, int b) { return (a + 1) % 3 == b ? 1 : -1; };
    for (int row = 0; row < n; ++row)
      for (int column = 0; column < n; ++column) {
        const auto [i, j] = gradient_entries[row];
        const auto [k, l] = gradient_entries[column];
        modulus[row][column] += stiffness * first[i][j] * first[k][l];
        if (is_finite && i != k && j != l)
          modulus[row][column] +=
              stress * sign(i, k) * sign(j, l) *
              (unit_tensor[3 - i - k][3 - j - l] + gradient[3 - i - k][3 - j - l]);
      }
  }

  const Tensor& gradient;
  bool is_finite;
};

}  // namespace fissura
