#include "fissura/mesh/window.h"

namespace fissura {

Window::Window(const Mesh& mesh, std::vector<char> is_inside) : has_cell(std::move(is_inside)) {
  has_cell.resize(mesh.cells.n_local());
  mesh.cells.update_ghosts(has_cell);
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    if (has_cell[cell] == 0) continue;
    cells.push_back(cell);
    n_owned_cells += cell < mesh.cells.n_owned() ? 1 : 0;
    if (batches.empty() || batches.back() != cell / n_lanes) batches.push_back(cell / n_lanes);
  }
}

}  // namespace fissura
