#include "fissura/linear/tree_split.h"

#include <gtest/gtest.h>

namespace fissura {
namespace {

/// Leaves 0 and 1 under 2, leaves 3 and 4 under 5, both under 6, and the interface 7.
std::vector<Front> twice_halved() {
  const std::vector<int> parents = {2, 2, 6, 5, 5, 6, 7, -1};
  std::vector<Front> fronts(parents.size());
  for (int f = 0; f + 1 < static_cast<int>(parents.size()); ++f) {
    fronts[f].parent = parents[f];
    fronts[parents[f]].children.push_back(f);
  }
  return fronts;
}

using RootsAndThreads = std::vector<std::pair<int, int>>;

void expect_split(const TreeSplit& split, const RootsAndThreads& subtrees,
                  const std::vector<int>& above) {
  RootsAndThreads found;
  found.reserve(split.subtrees.size());
  for (const auto& [root, thread] : split.subtrees) found.emplace_back(root, thread);
  EXPECT_EQ(found, subtrees);
  EXPECT_EQ(split.above, above);
}

double no_faster(int /*front*/) { return 1; }

TEST(TreeSplit, OneThreadTakesTheWholeTree) {
  expect_split(split_tree(twice_halved(), Vector(8, 1.0), 1, no_faster), {{6, 0}}, {7});
}

TEST(TreeSplit, TwoThreadsTakeAHalfEach) {
  expect_split(split_tree(twice_halved(), Vector(8, 1.0), 2, no_faster), {{2, 0}, {5, 1}}, {6, 7});
}

TEST(TreeSplit, FollowsTheFrontsThatAreDue) {
  const Vector work = {0, 0, 0, 4, 5, 1, 1, 1};
  expect_split(split_tree(twice_halved(), work, 2, no_faster), {{4, 0}, {3, 1}}, {5, 6, 7});
}

// Halves of 21 and 3 take 1 + 21, and subtrees of 10, 10 and 3 take 2 + 13.
TEST(TreeSplit, GoesDeeperOnTheHeavySide) {
  const Vector work = {10, 10, 1, 1, 1, 1, 1, 1};
  const auto above_leaves = [](int front) { return front == 2 || front >= 5 ? 1.0 : 0.0; };
  expect_split(split_tree(twice_halved(), work, 2, above_leaves), {{0, 0}, {1, 1}, {5, 0}},
               {2, 6, 7});
}

TEST(TreeSplit, LiftsAChainOnlyIfThreadsShareItsFronts) {
  const Vector work = {1, 0, 8, 0, 0, 0, 8, 1};
  expect_split(split_tree(twice_halved(), work, 2, no_faster), {{6, 0}}, {7});
  const auto shared = [](int front) { return front == 0 ? 0.0 : 2.0; };
  expect_split(split_tree(twice_halved(), work, 2, shared), {{0, 0}}, {2, 6, 7});
}

}  // namespace
}  // namespace fissura
