// Gives a deck's rigid links, equations and springs their meaning, whichever format they came in.
#pragma once

#include "fissura/mesh_files/file_mesh.h"

namespace fissura {

/// Equations become links, or ties if they are those of hanging nodes. Links that join nodes in one
/// place make them one, and rigid ones that share a node become one. Each link that is left has its
/// `point`, and so has each set that holds just its node. Whatever else is stiff is a fault.
void resolve_connections(FileMesh& mesh);

/// The last part of that: it gives the links and the sets their points.
void mark_reference_points(FileMesh& mesh);

}  // namespace fissura
