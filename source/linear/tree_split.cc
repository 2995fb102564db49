#include "fissura/linear/tree_split.h"

#include <algorithm>
#include <limits>

namespace fissura {

TreeSplit split_tree(const std::vector<Front>& fronts, const Vector& work, int n_threads,
                     const std::function<double(int front)>& gain_above) {
  const int interface = static_cast<int>(fronts.size()) - 1;
  Vector subtree_work = work;
  for (int f = 0; f < interface; ++f)
    if (work[f] > 0) subtree_work[fronts[f].parent] += subtree_work[f];

  TreeSplit split;
  const auto lift = [&](int f) {
    split.above.push_back(f);
    for (const int child : fronts[f].children)
      if (work[child] > 0) split.subtrees.push_back({child, 0});
    std::stable_sort(split.subtrees.begin(), split.subtrees.end(),
                     [&](auto a, auto b) { return subtree_work[a.root] > subtree_work[b.root]; });
  };
  lift(interface);

  // Lifts the root of the heaviest subtree again and again.
  TreeSplit best = split;
  double best_time = std::numeric_limits<double>::infinity();
  double time_above = 0;
  for (int round = 0; round < 16 * n_threads && !split.subtrees.empty(); ++round) {
    Vector loads(n_threads);
    for (TreeSplit::Subtree& subtree : split.subtrees) {
      const auto idlest = std::min_element(loads.begin(), loads.end());
      *idlest += subtree_work[subtree.root];
      subtree.thread = static_cast<int>(idlest - loads.begin());
    }
    if (const double time = time_above + *std::max_element(loads.begin(), loads.end());
        time < 0.99 * best_time) {
      best_time = time;
      best = split;
    }
    const int heaviest = split.subtrees.front().root;
    const double gain = gain_above(heaviest);
    if (n_threads == 1 || gain == 0) break;
    time_above += work[heaviest] / gain;
    split.subtrees.erase(split.subtrees.begin());
    lift(heaviest);
  }
  std::sort(best.above.begin(), best.above.end());
  return best;
}

}  // namespace fissura
