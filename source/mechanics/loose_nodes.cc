#include "fissura/mechanics/loose_nodes.h"

#include <algorithm>

#include "fissura/mechanics/tied_node.h"

namespace fissura {

Vector LooseNodes::forces(const Vector& degradation, const std::vector<char>& is_held,
                          const Mesh& mesh) {
  // With more, a node's share of a load stores next to no energy in its own cells.
  constexpr double least_stiffness = 1e-4;
  const int dim = mesh.dim;
  const int n = mesh.nodes_per_cell;
  Vector given = given_;
  bool has_force = false;
  for (int node = 0; node < mesh.nodes.n_owned(); ++node) {
    const Incidence::Range places = mesh.cells_at_node[node];
    if (std::none_of(places.begin(), places.end(),
                     [&](int place) { return degradation[place / n] >= least_stiffness; }))
      is_loose_[node] = 1;
    has_force |= is_loose_[node] != 0 && norm(nodal_value(given, node, dim)) > 0;
  }
  if (!mpi::any(has_force)) return given;
  mesh.nodes.update_ghosts(is_loose_);

  const auto for_each_neighbour = [&](int node, const auto& action) {
    for (const int place : mesh.cells_at_node[node])
      for (int a = 0; a < n; ++a) action(mesh.node(place / n, a));
  };
  Vector shares(given.size());
  for (int node = 0; node < mesh.nodes.n_owned(); ++node) {
    int n_firm = 0;
    if (is_loose_[node] != 0)
      for_each_neighbour(node, [&](int other) { n_firm += 1 - is_loose_[other]; });
    for (int row = dim * node; n_firm > 0 && row < dim * (node + 1); ++row)
      if (is_held[row] == 0) shares[row] = std::exchange(given[row], 0) / n_firm;
  }
  mesh.nodes.update_ghosts(shares, dim);
  for (int node = 0; node < mesh.nodes.n_owned(); ++node)
    if (is_loose_[node] == 0)
      for_each_neighbour(node, [&](int other) {
        for (int d = 0; d < dim; ++d) given[dim * node + d] += shares[dim * other + d];
      });
  return given;
}

}  // namespace fissura
