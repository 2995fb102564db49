// Meshes whose cells are all sound, and still do not make the body that their author meant.
#pragma once

#include "fissura/mesh_files/whole_mesh.h"

namespace fissura {

/// A place where pieces that no face joins cover each other.
std::optional<Point> find_overlap(const WholeMesh& mesh, const MeshFaces& faces);

/// A vertex in the middle of an edge of a larger quadrilateral or hexahedron.
std::optional<Point> find_hanging_vertex(const WholeMesh& mesh, const MeshFaces& faces);

}  // namespace fissura
