// Sums the cells' forces at the owned nodes. It goes cell by cell, since a loop over the cells at a
// node ends where the processor cannot foresee it.
#pragma once

#include "fissura/mechanics/cell_kernels.h"

namespace fissura {

class InternalForces {
 public:
  /// Keeps the reference.
  explicit InternalForces(const Mesh& mesh) : mesh_(mesh) {}

  /// The owned unknowns come first in the result, which is the same on any number of threads.
  Vector& sum(const CellResponse& response, const Vector& degradation);

 private:
  /// A thread's range of nodes, and the cells at them.
  struct Part {
    int first_node;
    int last_node;
    std::vector<int> cells;
  };

  void share_among_threads();
  template <int dim, int n_nodes, bool keeps>
  void sum_part(int index, const CellResponse& response, const Vector& degradation);

  const Mesh& mesh_;
  std::vector<Part> parts_;
  Vector forces_;
};

}  // namespace fissura
