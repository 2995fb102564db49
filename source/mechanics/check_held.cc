#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <map>

#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/linear/rigid_body_modes.h"
#include "fissura/mechanics/loads.h"

namespace fissura {
namespace {

/// The connected parts of the body.
struct Parts {
  explicit Parts(const CoarseMesh& coarse) {
    boost::disjoint_sets_with_storage<> sets(coarse.vertices.size());
    for (const auto& cell : coarse.cells)
      for (int v = 1; v < traits(coarse.shape).n_vertices; ++v) sets.union_set(cell[0], cell[v]);
    std::map<std::size_t, int> numbers;
    for (int cell = 0; cell < coarse.n_cells(); ++cell) {
      const auto [entry, is_new] = numbers.try_emplace(sets.find_set(coarse.cells[cell][0]),
                                                       static_cast<int>(numbers.size()));
      if (is_new) inside.push_back(coarse.corners(cell).mean());
      of_cell.push_back(entry->second);
    }
  }
  std::vector<int> of_cell;
  std::vector<Point> inside;
};

/// The first mode that the supports cannot tell from a mix of the earlier ones, or -1.
int first_free_mode(double* gram, int n) {
  double scale = 0;
  for (int p = 0; p < n; ++p) scale = std::max(scale, gram[p * n + p]);
  for (int p = 0; p < n; ++p) {
    if (!(gram[p * n + p] > 1e-12 * scale)) return p;
    for (int i = p + 1; i < n; ++i)
      for (int j = p + 1; j < n; ++j)
        gram[i * n + j] -= gram[i * n + p] * gram[p * n + j] / gram[p * n + p];
  }
  return -1;
}

}  // namespace

void check_held(const Loads& loads, const CoarseMesh& coarse, const Mesh& mesh,
                const std::string& place) {
  const Parts parts(coarse);
  const int n = n_rigid_body_modes(mesh.dim);
  const double extent = coarse.extent();
  Vector gram(parts.inside.size() * n * n);
  for (int node = 0; node < mesh.nodes.n_owned(); ++node)
    for (int d = 0; d < mesh.dim; ++d) {
      if (loads.is_fixed()[mesh.dim * node + d] == 0) continue;
      const int part =
          parts.of_cell[mesh.topology[*mesh.cells_at_node[node].begin() / mesh.nodes_per_cell]
                            .key.coarse_cell];
      const Point position = (1 / extent) * (mesh.positions[node] - parts.inside[part]);
      std::array<double, n_rigid_body_modes(3)> motion{};
      if (mesh.dim == 3)
        motion = rigid_body_modes<3>(position)[d];
      else
        std::copy_n(rigid_body_modes<2>(position)[d].begin(), n, motion.begin());
      for (int i = 0; i < n; ++i)
        for (int j = 0; j < n; ++j) gram[(part * n + i) * n + j] += motion[i] * motion[j];
    }
  mpi::sum_in_place(gram.data(), gram.size());
  for (std::size_t part = 0; part < parts.inside.size(); ++part) {
    const int mode = first_free_mode(&gram[part * n * n], n);
    if (mode < 0) continue;
    const std::string body = parts.inside.size() == 1
                                 ? "the body"
                                 : text("the part of the body at ", parts.inside[part],
                                        ", which shares no node with the rest,");
    const char* const other_cure =
        parts.inside.size() == 1
            ? ""
            : " If the parts should be one, join them: in Gmsh, with BooleanFragments.";
    throw InputError(
        place,
        mode < mesh.dim
            ? text(body, " is free to move rigidly along ", axis_names[mode],
                   ". Set 'Displacement ", axis_names[mode], "' on one of its boundaries.",
                   other_cure)
            : text(body, " is free to rotate rigidly. Prescribe a displacement at a further point.",
                   other_cure));
  }
}

}  // namespace fissura
