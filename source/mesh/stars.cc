#include "fissura/mesh/stars.h"

#include <algorithm>

namespace fissura {

void add_stars(Mesh& mesh) {
  struct Span {
    GlobalIndex first = 0;
    GlobalIndex size = 0;
  };
  std::vector<Span> spans(mesh.nodes.n_local());
  std::vector<GlobalIndex> ends;
  for (int node = 0; node < mesh.nodes.n_owned(); ++node) {
    const auto first = static_cast<GlobalIndex>(ends.size());
    for (const int place : mesh.cells_at_node[node])
      for (int a = 0; a < mesh.nodes_per_cell; ++a)
        ends.push_back(mesh.nodes.global(mesh.node(place / mesh.nodes_per_cell, a)));
    std::sort(ends.begin() + first, ends.end());
    ends.erase(std::unique(ends.begin() + first, ends.end()), ends.end());
    spans[node] = {first, static_cast<GlobalIndex>(ends.size()) - first};
  }
  const auto n_owned = static_cast<int>(ends.size());
  const Partition owned(n_owned, {});
  for (Span& span : spans)
    if (span.size > 0) span.first = owned.global(static_cast<int>(span.first));
  mesh.nodes.update_ghosts(spans);

  std::vector<GlobalIndex> needed;
  for (int node = mesh.nodes.n_owned(); node < mesh.nodes.n_local(); ++node)
    for (GlobalIndex k = 0; k < spans[node].size; ++k) needed.push_back(spans[node].first + k);
  Stars stars{Partition(n_owned, std::move(needed)), {}, {}, {}};
  ends.resize(stars.rays.n_local());
  stars.rays.update_ghosts(ends);

  const Partition narrow = mesh.nodes;
  mesh.add_ghost_nodes(ends);
  // One more, so that it is not empty on a rank without nodes.
  stars.first_ray.resize(mesh.nodes.n_local() + 1);
  stars.n_rays.resize(mesh.nodes.n_local());
  for (int old = 0; old < narrow.n_local(); ++old) {
    if (spans[old].size == 0) continue;
    const int node = mesh.nodes.local(narrow.global(old));
    stars.first_ray[node] = stars.rays.local(spans[old].first);
    stars.n_rays[node] = static_cast<int>(spans[old].size);
  }
  for (const GlobalIndex end : ends) stars.ends.push_back(mesh.nodes.local(end));
  mesh.stars = std::move(stars);
}

}  // namespace fissura
