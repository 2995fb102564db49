// A small part of the mesh, in which the iteration goes on while the rest of the body waits.
#pragma once

#include "fissura/mesh/mesh.h"

namespace fissura {

struct Window {
  /// Collective. `is_inside` has a flag for each owned cell.
  Window(const Mesh& mesh, std::vector<char> is_inside);

  std::vector<char> has_cell;  ///< for each local cell
  std::vector<int> cells;      ///< the local ones, ascending
  int n_owned_cells = 0;
  std::vector<int> batches;  ///< that hold them
};

/// Collective. Flags the owned cells that share a node with a flagged one.
void add_layer(const Mesh& mesh, std::vector<char>& flags);

}  // namespace fissura
