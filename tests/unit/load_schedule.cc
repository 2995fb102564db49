#include "fissura/system/load_schedule.h"

#include <gtest/gtest.h>

namespace fissura {
namespace {

TEST(LoadSchedule, ShortensLastStepsAndUnloads) {
  const std::vector<LoadLeg> legs = {{0.4, 1}, {0.75, -0.25}, {5, 0}};
  std::vector<double> loads;
  for (auto point = next_load(legs, {}); point; point = next_load(legs, *point))
    loads.push_back(point->load);
  EXPECT_EQ(loads, (std::vector{0.4, 0.8, 1.0, 0.25, -0.25, 0.0}));
  EXPECT_EQ(count_steps(legs), 6);
  EXPECT_EQ(next_load(legs, {0, 0.5})->load, 0.8);
}

TEST(LoadSchedule, RoundingAddsNoStep) {
  EXPECT_EQ(count_steps({{1e-4, 0.00525}, {1e-5, 0.00575}}), 53 + 50);
  EXPECT_EQ(count_steps({{0.1, 0.3}, {0.1, 0.7}}), 7);
}

}  // namespace
}  // namespace fissura
