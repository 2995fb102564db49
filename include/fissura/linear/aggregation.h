// The first step of multigrid's coarsening: it groups nodes or cells whose coupling is strong,
// |a_ij| > theta sqrt(a_ii a_jj).
#pragma once

#include <vector>

#include "fissura/linear/sparse_matrix.h"

namespace fissura {

/// Small groups of this rank's entities that hold together. None spans a crack.
struct Aggregates {
  static constexpr int none = -1;  ///< for an entity that is coupled strongly to no other

  int count = 0;
  std::vector<int> of_entity;  ///< for each local entity; a ghost has its owner's number
};

/// Collective. The aggregation of Vanek, Mandel and Brezina, on each rank by itself.
/// A higher threshold makes smaller aggregates, and so dearer cycles: 0.1 takes 20% longer on
/// prm/tension.prm. With none, aggregates would span cracks.
Aggregates aggregate(const SparseMatrix& matrix, double threshold = 0.02);

}  // namespace fissura
