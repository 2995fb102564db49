#include "fissura/solver/relapses.h"

#include <gtest/gtest.h>

namespace fissura {
namespace {

/// The iterations that call for holding the cracks, in a step that converges in its last one.
/// Forces are shares of the largest so far.
std::vector<std::size_t> calls_in_step(const std::vector<ForceBalance>& iterations) {
  Relapses relapses;
  std::vector<std::size_t> calls;
  for (std::size_t k = 0; k < iterations.size(); ++k)
    if (relapses.call_for_holding(iterations[k], 1, k + 1 == iterations.size())) calls.push_back(k);
  return calls;
}

TEST(Relapses, ABodyThatCarriesLoadAgainHasHealed) {
  EXPECT_EQ(calls_in_step({{0.01, 1}, {0.04, 0.002}, {13, 1.2}, {0.01, 0.1}, {0, 0.19}}),
            std::vector<std::size_t>{4});
}

TEST(Relapses, ABodyThatStaysBrokenHasNot) {
  EXPECT_TRUE(calls_in_step({{0.01, 1}, {0.2, 0.01}, {0.01, 1e-5}, {0, 0.001}}).empty());
}

TEST(Relapses, ACrackThatStopsHasNot) {
  EXPECT_TRUE(calls_in_step({{0.01, 1}, {2, 0.5}, {0.1, 0.2}, {0, 0.3}}).empty());
}

TEST(Relapses, NorHasOneThatAToolMeets) {
  EXPECT_TRUE(calls_in_step({{0.5, 0}, {0.1, 0.4}, {0, 0.5}}).empty());
}

TEST(Relapses, CirclesCallOnceAtTheFifth) {
  std::vector<ForceBalance> iterations;
  for (int round = 0; round < 8; ++round)
    iterations.insert(iterations.end(), {{5, 1}, {4, 1}, {0.01, 0.001}});
  iterations.push_back({0, 0.5});
  EXPECT_EQ(calls_in_step(iterations), std::vector<std::size_t>{12});
}

}  // namespace
}  // namespace fissura
