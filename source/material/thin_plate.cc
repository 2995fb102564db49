#include "fissura/material/thin_plate.h"

#include <algorithm>

namespace fissura {

// By the secant method, kept within a bracket. The bulk modulus rules the slope, so the kink of the
// yield surface hardly slows it.
void find_thickness(const SolidLaw& law, const PlasticState& before, bool is_finite,
                    Tensor& gradient) {
  constexpr int most_steps = 60;
  constexpr double thinnest = 1e-5;
  double& strain = gradient[2][2];
  strain = 0;
  const Dilatation dilatation(gradient, is_finite);
  const double area = dilatation.slope()[2][2];
  if (area < thinnest) {  // the cell is inside out
    strain = thinnest - 1;
    return;
  }
  strain = law.thickness_strain(dilatation.value(), is_finite);
  double low = is_finite ? thinnest - 1 : -HUGE_VAL;
  double high = HUGE_VAL;
  double slope = 1.5 * law.bulk_modulus * area * area;
  std::array<double, 2> last{};  // strain and stress
  for (int step = 0; step < most_steps; ++step) {
    const SolidLaw::Output at = law.respond(gradient, before);
    const double stress = at.stress[2][2] + law.bulk_modulus * dilatation.value() * area;
    const double scale = norm(at.stress[0]) + norm(at.stress[1]);
    if (std::abs(stress) <= 1e-9 * scale) return;
    if (step > 0) slope = (stress - last[1]) / (strain - last[0]);
    last = {strain, stress};
    (stress > 0 ? high : low) = strain;
    double next = strain - stress / slope;
    if (std::abs(next - strain) <= 1e-15 * std::abs(strain)) return;
    if (!(next > low && next < high))
      next = std::isfinite(high - low) ? (low + high) / 2
                                       : strain - std::copysign(1 + std::abs(strain), stress);
    strain = next;
  }
}

void release_thickness(GradientModulus& modulus) {
  constexpr int zz = 4;
  const std::array<double, 9> across = modulus[zz];
  for (int row = 0; row <= zz; ++row)
    for (int column = 0; column <= zz; ++column)
      modulus[row][column] -= across[row] * across[column] / across[zz];
}

}  // namespace fissura
