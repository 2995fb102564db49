// A mesh file has no geometry, and on its straight faces each vertex of a hole would become a
// corner that concentrates stress. So the curves are found from the nodes: from the mid-side nodes
// of second-order cells, or else as a smooth boundary through the vertices.
#pragma once

#include "fissura/mesh_files/file_mesh.h"

namespace fissura {

/// `boundary` has the cell and the face of each outer face. `middles` is FileMesh::middles.
CurvedEdges implied_curves(const std::vector<Point>& nodes, const std::vector<Element>& cells,
                           const std::vector<std::pair<int, int>>& boundary,
                           const std::map<std::pair<int, int>, int>& middles);

}  // namespace fissura
