// A mean over the cells at a node couples all the nodes of those cells. So an owned node's row of
// the matrix reaches one ring further than its cells do, and needs the stars of its ghost
// neighbours.
#pragma once

#include "fissura/mesh/mesh.h"

namespace fissura {

/// Collective. Fills Mesh::stars, and adds the ghosts that they need.
void add_stars(Mesh& mesh);

}  // namespace fissura
