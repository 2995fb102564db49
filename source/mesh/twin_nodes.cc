#include "fissura/mesh/twin_nodes.h"

#include <algorithm>

namespace fissura {
namespace {

/// A node, and the sum of the sectors in which a cell has it.
using Side = std::pair<GlobalIndex, std::uint64_t>;

/// That a rank owns a cell with a vertex there.
struct SideClaim {
  GlobalIndex node;
  std::uint64_t sectors;
  int rank;
  Point position;  ///< if it owns the node
};

/// Zero if no interface can pass through this piece of the coarse cell.
std::uint64_t sectors_of(const CutCell& cut, VertexSet support, int n_vertices) {
  if ((support & ~cut.on_interface) != 0 || support == (1 << n_vertices) - 1) return 0;
  std::uint64_t sum = 0;
  for (int v = 0; v < n_vertices; ++v) sum += contains(support, v) ? cut.sectors[v] : 0;
  return sum;
}

}  // namespace

void make_twins(const std::map<int, CutCell>& cuts, OwnedCells& owned) {
  const int n = traits(owned.shape).n_vertices;
  const Partition nodes(static_cast<int>(owned.positions.size()), {});
  std::map<int, Side> sides;  // by the place in `owned.nodes`
  std::map<Side, SideClaim> own_claims;
  for (const auto& [cell, cut] : cuts)
    for (int v = 0; v < n; ++v) {
      const CellTopology& topology = owned.topology[cell];
      const GlobalIndex node = owned.nodes[cell * n + v];
      const std::uint64_t sectors = sectors_of(cut, topology.node_support[v], n);
      if (sectors == 0) continue;
      sides[cell * n + v] = {node, sectors};
      if (!contains(topology.hanging, v))
        own_claims[{node, sectors}] = {
            node, sectors, mpi::rank(),
            nodes.owns(node) ? owned.positions[nodes.local(node)] : Point()};
    }
  std::vector<SideClaim> claims;
  claims.reserve(own_claims.size());
  for (const auto& [side, claim] : own_claims) claims.push_back(claim);
  claims = mpi::all_gather(claims);

  // The owner's first side keeps the node. Each other side is new, on the first rank that has it.
  std::map<GlobalIndex, SideClaim> kept;
  for (const SideClaim& claim : claims)
    if (nodes.owner(claim.node) == claim.rank) kept.emplace(claim.node, claim);
  std::map<Side, GlobalIndex> twins;
  std::vector<GlobalIndex> ends = mpi::all_gather(std::vector<GlobalIndex>{nodes.n_owned()});
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<GlobalIndex> shifts(mpi::size() + 1);
  for (const SideClaim& claim : claims) {
    const SideClaim& first = kept.at(claim.node);
    // The claims come in the order of the ranks, so all twins so far stand before this one.
    const GlobalIndex index = ends[claim.rank] + static_cast<GlobalIndex>(twins.size());
    if (claim.sectors == first.sectors ||
        !twins.emplace(Side(claim.node, claim.sectors), index).second)
      continue;
    ++shifts[claim.rank + 1];
    if (claim.rank == mpi::rank()) owned.positions.push_back(first.position);
  }
  std::partial_sum(shifts.begin(), shifts.end(), shifts.begin());
  for (std::vector<GlobalIndex>* list : {&owned.vertices, &owned.nodes})
    for (GlobalIndex& node : *list) node += shifts[nodes.owner(node)];
  for (const auto& [place, side] : sides)
    if (const auto twin = twins.find(side); twin != twins.end()) {
      if (owned.vertices[place] == owned.nodes[place]) owned.vertices[place] = twin->second;
      owned.nodes[place] = twin->second;
    }
}

}  // namespace fissura
