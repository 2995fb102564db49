// From the sets of a file to the parts of cells that they stand for, which refinement then keeps.
#pragma once

#include "fissura/mesh_files/whole_mesh.h"

namespace fissura {

/// The elements of each of the file's all_groups(). A node set stands for its nodes and for the
/// cells, faces and edges that it covers.
std::vector<std::vector<Element>> elements_of_groups(FileMesh& file,
                                                     const std::vector<Element>& cells,
                                                     const MeshFaces& faces);

/// Adds the file's groups and those of its links to the mesh, and says in each what it lacks.
void locate_groups(WholeMesh& mesh, FileMesh& file, const std::vector<std::vector<Element>>& lists,
                   const std::vector<int>& vertex_of_node, std::vector<std::string>& notes);

}  // namespace fissura
