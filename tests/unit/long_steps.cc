#include "fissura/solver/long_steps.h"

#include <gtest/gtest.h>

#include <cmath>

namespace fissura {
namespace {

constexpr double rest = 0.2;

/// Iterates on a map that multiplies the distance from `rest` by `rate`, and returns the last one.
double distance_after(LongSteps& steps, int n_iterations, double distance, double rate) {
  Vector value = {rest + distance};
  for (int iteration = 0; iteration < n_iterations; ++iteration) {
    const Vector image = {rest + rate * (value[0] - rest)};
    steps.record(value, image, {});
    value = steps.lengthen(value, image, std::abs(image[0] - value[0])).phase_field;
  }
  return value[0] - rest;
}

TEST(LongSteps, WithCareARunningCrackTakesPlainStepsUntilTheNextStart) {
  const double plain = 1e-3 * std::pow(1.2, 8);
  LongSteps steps(1, 0);
  steps.start();
  steps.take_care();
  EXPECT_NEAR(distance_after(steps, 8, 1e-3, 1.2), plain, 1e-12);
  steps.start();
  EXPECT_GT(distance_after(steps, 8, 1e-3, 1.2), 2 * plain);
}

TEST(LongSteps, AFastCrackTakesPlainStepsAndOnlySmallUpdatesAreMixed) {
  LongSteps steps(1, 0);
  steps.start();
  EXPECT_NEAR(distance_after(steps, 6, 0.1, 1.2), 0.1 * std::pow(1.2, 6), 1e-12);
  steps.interrupt();
  EXPECT_NEAR(distance_after(steps, 4, 0.5, 0.9), 0.5 * std::pow(0.9, 4), 1e-12);
  steps.interrupt();
  EXPECT_NEAR(distance_after(steps, 3, 0.01, 0.9), 0, 1e-5);
}

TEST(LongSteps, TheDisplacementGoesOnWithAFastCrackExceptUnderCare) {
  for (const bool is_careful : {false, true}) {
    LongSteps steps(1, 1);
    steps.start();
    if (is_careful) steps.take_care();
    const Vector* change = nullptr;
    for (const double value : {0.1, 0.2, 0.3}) {
      const Vector before = {value};
      const Vector image = {value + 0.1};
      steps.record(before, image, {10 * value});
      change = steps.lengthen(before, image, 0.1).follower_change;
    }
    ASSERT_EQ(change == nullptr, is_careful);
    if (change == nullptr) continue;
    EXPECT_GT(change->front(), 0.5);
    EXPECT_LE(change->front(), 1);
  }
}

}  // namespace
}  // namespace fissura
