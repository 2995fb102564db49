#include "fissura/material/logarithmic_strain.h"

namespace fissura {
namespace {

/// Added to the square of each stretch, so that a flat cell of a crack has a finite energy.
constexpr double least_square = 1e-8;

/// C - I
Symmetric<3> squared_stretch(const Tensor& gradient) {
  return symmetric_part(2 * gradient + product(transposed(gradient), gradient));
}

}  // namespace

LogarithmicStrain::LogarithmicStrain(const Tensor& gradient) : frame_(squared_stretch(gradient)) {
  for (int a = 0; a < 3; ++a) {
    stretched_[a] = frame_.directions[a] + times(gradient, frame_.directions[a]);
    const double excess = std::max(frame_.values[a], -1.0);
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

Symmetric<3> LogarithmicStrain::in_frame(const Symmetric<3>& tensor) const {
  return symmetric_part(
      product(frame_.directions, product(whole_tensor(tensor), transposed(frame_.directions))));
}

Tensor LogarithmicStrain::piola_stress(const Symmetric<3>& stress) const {
  Symmetric<3> second = in_frame(stress);
  for (int i = 0; i < 6; ++i) second[i] *= 2 * slopes_[i];
  return product(transposed(stretched_), product(whole_tensor(second), frame_.directions));
}

Symmetric<3> LogarithmicStrain::rate_of_stretch(int entry) const {
  const auto [i, j] = gradient_entries[entry];
  Symmetric<3> change;
  for (int a = 0; a < 3; ++a)
    for (int b = a; b < 3; ++b)
      change[component<3>(a, b)] =
          stretched_[a][i] * frame_.directions[b][j] + stretched_[b][i] * frame_.directions[a][j];
  return change;
}

Symmetric<3> LogarithmicStrain::rate(int entry) const {
  Symmetric<3> change = rate_of_stretch(entry);
  for (int i = 0; i < 6; ++i) change[i] *= slopes_[i];
  return change;
}

double LogarithmicStrain::second_difference(int a, int b, int c) const {
  const auto [first, last] = std::minmax({a, b, c});
  const int middle = a + b + c - first - last;
  const double sum = squares_[a] + squares_[b] + squares_[c];
  const double range = squares_[first] - squares_[last];
  if (range < 1e-4 * sum) return -2.25 / (sum * sum);
  return (slopes_[component<3>(first, middle)] - slopes_[component<3>(middle, last)]) / range;
}

void LogarithmicStrain::add_geometric_stiffness(const Symmetric<3>& stress, double caution, int n,
                                                GradientModulus& modulus) const {
  const Tensor turned = whole_tensor(in_frame(stress));
  Tensor second;  // Piola's second stress
  std::array<Tensor, 3> weights;
  for (int a = 0; a < 3; ++a)
    for (int b = a; b < 3; ++b) {
      const double exact = 2 * slopes_[component<3>(a, b)] * turned[a][b];
      second[a][b] = second[b][a] =
          (1 - caution) * exact + (a == b ? caution * std::abs(exact) : 0);
      for (int c = 0; c < 3; ++c)
        weights[c][a][b] = weights[c][b][a] =
            2 * (1 - caution) * turned[a][b] * second_difference(a, c, b);
    }
  second = product(transposed(frame_.directions), product(second, frame_.directions));

  std::array<Symmetric<3>, 9> rates;
  for (int row = 0; row < n; ++row) rates[row] = rate_of_stretch(row);
  for (int row = 0; row < n; ++row) {
    Tensor weighted = whole_tensor(rates[row]);
    for (int c = 0; c < 3; ++c) weighted[c] = times(weights[c], weighted[c]);
    const Symmetric<3> conjugate = symmetric_part(weighted);
    const auto [i, j] = gradient_entries[row];
    for (int column = 0; column < n; ++column) {
      const auto [k, l] = gradient_entries[column];
      modulus[row][column] += contract<3>(conjugate, rates[column]) + (i == k ? second[j][l] : 0);
    }
  }
}

}  // namespace fissura
