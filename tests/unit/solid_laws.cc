#include <gtest/gtest.h>

#include <random>

#include "fissura/material/flow_curve.h"
#include "fissura/material/thin_plate.h"

namespace fissura {
namespace {

Material metal_that_hardens() {
  Material material{200, 0.3};
  auto curve = std::make_shared<FlowCurve>();
  curve->add(0, 2);
  curve->add(10, 50);
  material.plasticity = {curve};
  return material;
}

Tensor random_gradient(std::mt19937& random, double size, int n_entries) {
  std::uniform_real_distribution<double> uniform(-size, size);
  Tensor gradient;
  for (int k = 0; k < n_entries; ++k)
    gradient[gradient_entries[k][0]][gradient_entries[k][1]] = uniform(random);
  return gradient;
}

/// With these, Newton's method converges quadratically.
void expect_derivatives(const SolidLaw& law, const Tensor& gradient, const PlasticState& state) {
  constexpr double h = 1e-6;
  const Tensor stress = law.respond(gradient, state).stress;
  GradientModulus modulus{};
  law.add_tangent(gradient, state, 0, 9, modulus);
  for (int column = 0; column < 9; ++column) {
    const auto [k, l] = gradient_entries[column];
    Tensor change;
    change[k][l] = h;
    const SolidLaw::Output above = law.respond(gradient + change, state);
    const SolidLaw::Output below = law.respond(gradient + -1 * change, state);
    EXPECT_NEAR(
        stress[k][l],
        (above.elastic_energy + above.plastic_work - below.elastic_energy - below.plastic_work) /
            (2 * h),
        1e-5);
    for (int row = 0; row < 9; ++row) {
      const auto [i, j] = gradient_entries[row];
      EXPECT_NEAR(modulus[row][column], (above.stress[i][j] - below.stress[i][j]) / (2 * h), 1e-4);
    }
  }
}

TEST(SolidLaws, StressAndTangentDeriveFromTheEnergy) {
  std::mt19937 random(5);
  const Material metal = metal_that_hardens();
  for (const auto& law :
       {make_von_mises(metal, false), make_von_mises(metal, true), make_von_mises({200, 0.3}, true),
        make_neo_hooke({3, 0.45}), make_hooke({3, 0.45})})
    for (int trial = 0; trial < 40; ++trial) {
      const int n = trial % 2 == 0 ? 9 : 5;
      const Tensor first = random_gradient(random, 0.3, n);
      const PlasticState state = law->state_with(first, law->elastic_strain(first, {}),
                                                 law->respond(first, {}).flow, false);
      expect_derivatives(*law, first + random_gradient(random, 0.1, n), state);
      expect_derivatives(*law, 0.01 * trial * Tensor{Point(2), Point(0, -1), Point(0, 0, -1)}, {});
    }
}

TEST(SolidLaws, AMetalThatHasFlowedTurnsWithItsStress) {
  std::mt19937 random(6);
  const std::unique_ptr<SolidLaw> law = make_von_mises(metal_that_hardens(), true);
  const Tensor gradient = random_gradient(random, 0.4, 9);
  const SolidLaw::Output flowed = law->respond(gradient, {});
  const PlasticState state =
      law->state_with(gradient, law->elastic_strain(gradient, {}), flowed.flow, false);
  const Tensor rotation = {Point(0, -1, 0), Point(0.6, 0, -0.8), Point(0.8, 0, 0.6)};
  const SolidLaw::Output turned =
      law->respond(product(rotation, unit_tensor + gradient) + -1 * unit_tensor, state);
  EXPECT_GT(flowed.flow, 0.1);
  EXPECT_EQ(turned.flow, 0);
  for (int i = 0; i < 3; ++i)
    EXPECT_LT(norm(turned.stress[i] - product(rotation, flowed.stress)[i]), 1e-4);
}

TEST(SolidLaws, APlateHasNoStressAcrossIt) {
  std::mt19937 random(7);
  for (const auto& law : {make_von_mises(metal_that_hardens(), true), make_neo_hooke({3, 0.499})})
    for (int trial = 0; trial < 40; ++trial) {
      Tensor gradient = random_gradient(random, 0.45, 4);
      find_thickness(*law, {}, true, gradient);
      const Dilatation dilatation(gradient, true);
      EXPECT_NEAR(law->respond(gradient, {}).stress[2][2],
                  -law->bulk_modulus * dilatation.value() * dilatation.slope()[2][2], 1e-7);
    }
}

}  // namespace
}  // namespace fissura
