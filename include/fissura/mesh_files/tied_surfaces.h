// Makes one body of parts whose surfaces a deck ties. Their cells are split until they share their
// faces, so forces, cracks and fluxes pass as anywhere else, and no solver knows of the tie.
#pragma once

#include "fissura/mesh_files/file_mesh.h"

namespace fissura {

/// `groups` has the elements of the file's all_groups(). Returns false if the nodes of a tie do not
/// match, and the cells are no simplices. Throws an InputError if the surfaces cannot be joined.
bool join_tied_surfaces(FileMesh& file, std::vector<Element>& cells,
                        std::vector<std::vector<Element>>& groups);

}  // namespace fissura
