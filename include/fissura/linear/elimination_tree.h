// The symbolic half of the multifrontal method (Duff and Reid, 1983): which unknowns are eliminated
// together, and in what order.
#pragma once

#include <optional>
#include <vector>

#include "fissura/base/point.h"
#include "fissura/linear/sparse_matrix.h"

namespace fissura {

/// A dense step of the multifrontal method. It eliminates its first `n_pivots` rows, and hands
/// the Schur complement on the others to its parent.
struct Front {
  int n_pivots = 0;
  std::vector<int>
      rows;  ///< places in the elimination order, ascending; the pivots are consecutive
  int parent = -1;
  std::vector<int> children;
  std::vector<int> rows_in_parent;
  /// The matrix entries that it takes: from SparseMatrix::values, to dense::place_in_front.
  std::vector<std::pair<int, int>> entries;
};

/// An order of elimination for this rank's unknowns. Children stand before their parents. The last
/// front is the interface between all ranks: every rank holds it, and on one rank it is empty.
struct EliminationTree {
  /// Marks the fronts from an entity's own to the root.
  void mark_path(int entity, std::vector<char>& marks) const {
    for (int f = front_of_entity[entity]; f >= 0 && marks[f] == 0; f = fronts[f].parent)
      marks[f] = 1;
  }

  std::vector<Front> fronts;
  std::vector<int> place_of_row;     ///< for each owned unknown, its place in the order
  std::vector<int> front_of_entity;  ///< for each owned entity, the front that eliminates it
  int n_places = 0;
};

/// Collective. Nothing if the interface has more than `interface_limit` unknowns.
std::optional<EliminationTree> make_elimination_tree(const SparseMatrix& matrix,
                                                     const std::vector<Point>& positions,
                                                     int interface_limit);

}  // namespace fissura
