// Nested dissection by straight cuts. In a plane it makes as good a factor as a graph partitioner,
// in a fraction of the time. That counts where a mesh or a window lasts for only a few solves.
#pragma once

#include "fissura/base/point.h"
#include "fissura/linear/sparse_matrix.h"

namespace fissura {

struct Dissection {
  /// A separator, or what is too small to cut. No part couples to any but those below and above it.
  struct Part {
    int end;     ///< in `order`
    int parent;  ///< -1 for none
  };
  std::vector<int> order;   ///< of the entities
  std::vector<Part> parts;  ///< each right after all that are below it
};

/// Of some owned entities, by the couplings among them.
Dissection dissect(const SparseMatrix& matrix, const std::vector<int>& entities,
                   const std::vector<Point>& positions);

}  // namespace fissura
