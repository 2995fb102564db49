#include "fissura/mesh/window.h"

#include "fissura/base/flags.h"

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

void add_layer(const Mesh& mesh, std::vector<char>& flags) {
  flags.resize(mesh.cells.n_local());
  mesh.cells.update_ghosts(flags);
  std::vector<char> is_touched(mesh.nodes.n_local());
  for_each_flagged(flags.data(), mesh.cells.n_local(), [&](int cell) {
    for (int a = 0; a < mesh.nodes_per_cell; ++a) is_touched[mesh.node(cell, a)] = 1;
  });
  mesh.nodes.update_ghosts(is_touched);
  flags.resize(mesh.cells.n_owned());
  const int n = mesh.cells.n_owned();
#pragma omp parallel for
  for (int cell = 0; cell < n; ++cell) {
    int flag = flags[cell] != 0 ? 1 : 0;
    for (int a = 0; a < mesh.nodes_per_cell; ++a) flag |= is_touched[mesh.node(cell, a)];
    flags[cell] = static_cast<char>(flag);
  }
}

}  // namespace fissura
