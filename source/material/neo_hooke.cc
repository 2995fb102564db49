// The neo-Hookean solid, with the energy mu/2 (F : F - 3) - mu ln J + lambda/2 (J - 1)^2.
#include "fissura/material/solid_law.h"

namespace fissura {
namespace {

/// Below this J the logarithm goes on as its parabola, since a broken cell may turn inside out.
constexpr double least_volume = 0.05;
/// A half-broken cell has about this bulk modulus, in shear moduli. With that of rubber it could
/// not open, and a crack would be too tough.
constexpr double modulus_with_voids = 10;

struct Logarithm {
  explicit Logarithm(double dilatation) {
    const double base = std::max(dilatation, least_volume - 1);
    const double below = (dilatation - base) / (1 + base);
    value = std::log1p(base) + below - below * below / 2;
    slope = (1 - below) / (1 + base);
    curvature = -1 / ((1 + base) * (1 + base));
  }

  double value;
  double slope;
  double curvature;
};

class NeoHooke : public SolidLaw {
 public:
  explicit NeoHooke(const Lame& lame) : mu_(lame.mu) {
    bulk_modulus = std::max(lame.lambda, 1e-6 * mu_);
    void_compliance = std::max(0.0, 1 / (modulus_with_voids * mu_) - 1 / bulk_modulus);
  }

  Output respond(const Tensor& gradient, const PlasticState& /*before*/) const override {
    const Dilatation dilatation(gradient, true);
    const Logarithm logarithm(dilatation.value());
    double stretch = 0;
    for (int i = 0; i < 3; ++i) stretch += gradient[i][i] + dot(gradient[i], gradient[i]) / 2;
    return {mu_ * (unit_tensor + gradient + -logarithm.slope * dilatation.slope()),
            mu_ * (stretch - logarithm.value)};
  }

  void add_tangent(const Tensor& gradient, const PlasticState& /*before*/, double caution, int n,
                   GradientModulus& modulus) const override {
    const Dilatation dilatation(gradient, true);
    const Logarithm logarithm(dilatation.value());
    dilatation.add_tangent(-mu_ * logarithm.curvature, -(1 - caution) * mu_ * logarithm.slope, n,
                           modulus);
    for (int row = 0; row < n; ++row) modulus[row][row] += mu_;
  }

  /// It is exact: the root of mu (s^2 - 1) + lambda J (J - 1) for J = s area.
  double thickness_strain(double change, bool /*is_finite*/) const override {
    const double half = bulk_modulus * (1 + change) / 2;
    const double square = mu_ + 2 * half * (1 + change);
    return (half + std::sqrt(half * half + mu_ * square)) / square - 1;
  }

 private:
  double mu_;
};

}  // namespace

std::unique_ptr<SolidLaw> make_neo_hooke(const Material& material) {
  return std::make_unique<NeoHooke>(material.lame(false));
}

double neo_hookean_bar_energy(const Material& material, double stress) {
  const auto [lambda, mu] = material.lame(false);
  double energy = 0;
  double low = 1;
  double high = 2 + stress / mu;
  for (int halving = 0; halving < 60; ++halving) {
    const double stretch = (low + high) / 2;
    // The sides are free if mu (a - 1) + lambda J (J - 1) = 0, for the area a = J / stretch.
    const double half = (mu - lambda * stretch) / 2;
    const double area = mu / (half + std::sqrt(half * half + lambda * mu * stretch * stretch));
    const double volume = stretch * area;
    energy = mu * ((stretch * stretch + 2 * area - 3) / 2 - std::log(volume)) +
             lambda / 2 * (volume - 1) * (volume - 1);
    (mu * (stretch - area / stretch) < stress ? low : high) = stretch;
  }
  return energy;
}

}  // namespace fissura
