// Which fronts of an elimination tree a thread can take on its own (Geist and Ng, 1989). Changes
// cluster at a crack, so the split has to follow the fronts that are due.
#pragma once

#include <functional>
#include <vector>

#include "fissura/linear/elimination_tree.h"

namespace fissura {

struct TreeSplit {
  struct Subtree {
    int root;
    int thread;
  };
  std::vector<Subtree> subtrees;  ///< the heaviest first
  std::vector<int> above;         ///< children first, and the interface last
};

/// The split that should finish first. `work` is 0 for a front that is not due, and then for all
/// below it. `gain_above` is how many times as fast a front goes above the subtrees as in one, or 0
/// if it cannot stand there.
TreeSplit split_tree(const std::vector<Front>& fronts, const Vector& work, int n_threads,
                     const std::function<double(int front)>& gain_above);

}  // namespace fissura
