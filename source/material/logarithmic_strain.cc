#include "fissura/material/logarithmic_strain.h"

#include "fissura/material/principal_frame.h"

namespace fissura {
namespace {

/// Added to the square of each stretch, so that a flat cell of a crack has a finite energy.
constexpr double least_square = 1e-8;

}  // namespace

LogarithmicStrain::LogarithmicStrain(const Tensor& gradient, const Symmetric<3>& unflow) {
  const Tensor back = whole_tensor(unflow);
  const Tensor elastic = gradient + back + product(gradient, back);  // Fe - I
  const PrincipalFrame frame(symmetric_part(2 * elastic + product(transposed(elastic), elastic)));
  for (int a = 0; a < 3; ++a) {
    unloaded_[a] = frame.directions[a] + times(back, frame.directions[a]);
    stretched_[a] = frame.directions[a] + times(elastic, frame.directions[a]);
    const double excess = std::max(frame.values[a], -1.0);
    squares_[a] = 1 + least_square + excess;
    logarithms_[a] = std::log1p(excess / (1 + least_square)) / 2;
  }
  for (int a = 0; a < 3; ++a)
    for (int b = a; b < 3; ++b) {
      const double sum = squares_[a] + squares_[b];
      const double spread = (squares_[a] - squares_[b]) / sum;
      slopes_[component<3>(a, b)] = spread < 1e-3
                                        ? (1 + spread * spread / 3) / sum
                                        : (logarithms_[a] - logarithms_[b]) / (spread * sum);
    }
}

Tensor LogarithmicStrain::piola_stress(const Point& stresses) const {
  Tensor scaled;
  for (int a = 0; a < 3; ++a) scaled[a] = 2 * slopes_[a] * stresses[a] * unloaded_[a];
  return product(transposed(stretched_), scaled);
}

Symmetric<3> LogarithmicStrain::in_space(const Point& values) const {
  Tensor scaled;
  for (int a = 0; a < 3; ++a)
    scaled[a] = values[a] / (dot(stretched_[a], stretched_[a]) + 1e-100) * stretched_[a];
  return symmetric_part(product(transposed(stretched_), scaled));
}

Symmetric<3> LogarithmicStrain::rate_of_stretch(int entry) const {
  const auto [i, j] = gradient_entries[entry];
  Symmetric<3> change;
  for (int a = 0; a < 3; ++a)
    for (int b = a; b < 3; ++b)
      change[component<3>(a, b)] =
          stretched_[a][i] * unloaded_[b][j] + stretched_[b][i] * unloaded_[a][j];
  return change;
}

Symmetric<3> LogarithmicStrain::rate(int entry) const {
  Symmetric<3> change = rate_of_stretch(entry);
  for (int i = 0; i < 6; ++i) change[i] *= slopes_[i];
  return change;
}

double LogarithmicStrain::second_difference(int a, int b, int c) const {
  const double sum = squares_[a] + squares_[b] + squares_[c];
  const double range = squares_[a] - squares_[c];
  if (range < 1e-4 * sum) return -2.25 / (sum * sum);
  return (slopes_[component<3>(a, b)] - slopes_[component<3>(b, c)]) / range;
}

void LogarithmicStrain::add_geometric_stiffness(const Point& stresses, double caution, int n,
                                                GradientModulus& modulus) const {
  Tensor scaled;
  Symmetric<3> weights;
  for (int a = 0; a < 3; ++a) {
    const double exact = 2 * slopes_[a] * stresses[a];
    scaled[a] = ((1 - caution) * exact + caution * std::abs(exact)) * unloaded_[a];
    for (int b = a; b < 3; ++b)
      weights[component<3>(a, b)] = (1 - caution) * (stresses[a] * second_difference(a, a, b) +
                                                     stresses[b] * second_difference(a, b, b));
  }
  const Tensor second = product(transposed(unloaded_), scaled);  // Piola's second stress

  std::array<Symmetric<3>, 9> rates;
  for (int row = 0; row < n; ++row) rates[row] = rate_of_stretch(row);
  for (int row = 0; row < n; ++row) {
    Symmetric<3> weighted = rates[row];
    for (int i = 0; i < 6; ++i) weighted[i] *= weights[i];
    const auto [i, j] = gradient_entries[row];
    for (int column = 0; column < n; ++column) {
      const auto [k, l] = gradient_entries[column];
      modulus[row][column] += contract<3>(weighted, rates[column]) + (i == k ? second[j][l] : 0);
    }
  }
}

}  // namespace fissura
