#include "fissura/mesh_files/tied_surfaces.h"

#include <algorithm>
#include <utility>

#include "fissura/base/text.h"
#include "fissura/mesh_files/seam.h"

namespace fissura {
namespace {

void join_matching_nodes(const Seam& seam, Patch& patch) {
  for (const int node : seam.nodes(Seam::coarse)) {
    const double size = patch[patch.having({node}, Seam::coarse)[0]].size;
    if (const auto spot = seam.find(patch.positions[node], size, Seam::fine);
        spot && spot->between.size() == 1 && !seam.has(node, Seam::fine) &&
        !seam.has(spot->between[0], Seam::coarse))
      patch.replace_node(node, spot->between[0]);
  }
}

/// Takes out again most of the nodes at which edges have crossed, which are those from `first_new`.
void improve_cells(const Seam& seam, Patch& patch, int first_new) {
  constexpr int most_rounds = 6;
  const std::set<int> nodes = seam.nodes(Seam::fine);
  for (const int side : {Seam::coarse, Seam::fine})
    for (const int face : patch.having({}, side)) patch.remove(face);
  bool has_changed = true;
  for (int round = 0; round < most_rounds && std::exchange(has_changed, false); ++round)
    for (auto node = nodes.rbegin(); node != nodes.rend(); ++node)
      has_changed |= patch.collapse(*node, *node >= first_new);
}

[[noreturn]] void refuse(const FileMesh::Tie& tie, const Point& place) {
  throw InputError(tie.place, text("the tied surfaces cannot be joined at ", place,
                                   ", where their cells differ too much for their curve or their "
                                   "gap. Mesh them more alike there, or merge the parts."));
}

}  // namespace

bool join_tied_surfaces(FileMesh& file, std::vector<Element>& cells,
                        std::vector<std::vector<Element>>& groups) {
  std::vector<std::vector<Element>*> lists = {&cells};
  for (std::vector<Element>& group : groups) lists.push_back(&group);
  const ShapeTraits& shape = traits(cells[0].shape);
  const bool has_simplices = shape.is_simplex();
  int first_list = static_cast<int>(lists.size() - 2 * file.ties.size());
  int n_imprinted = 0;
  for (const FileMesh::Tie& tie : file.ties) {
    const std::array<int, 2> sides = {first_list, first_list + 1};
    first_list += 2;
    std::set<int> nodes;
    for (const int list : sides)
      for (const Element& element : *lists[list])
        nodes.insert(element.corners.begin(), element.corners.begin() + element.n_corners());
    Patch patch(file.nodes, lists, nodes);
    const Seam seam(patch, sides, tie.gap);
    join_matching_nodes(seam, patch);
    if (seam.open_place()) {
      if (!has_simplices) return false;
      const int first_new = static_cast<int>(file.nodes.size());
      imprint(seam, patch);
      if (const std::optional<Point> place = seam.open_place()) refuse(tie, *place);
      improve_cells(seam, patch, first_new);
      ++n_imprinted;
    }
    for (const int cell : has_simplices ? patch.having({}, 0) : std::vector<int>())
      if (!(patch.quality(patch[cell].element) > 1e-9)) refuse(tie, patch.corners(cell).mean());
    const std::vector<int> faces = patch.having({}, sides[0]);
    if (std::none_of(faces.begin(), faces.end(), [&](int face) {
          return patch[face].element.dim() + 1 == shape.dim &&
                 patch.having(patch.nodes_of(face), 0).size() == 2;
        }))
      throw InputError(
          tie.place,
          "these surfaces or nodes are tied, but have no faces that lie on each other. "
          "Close the gap, or give its width as the tie's POSITION TOLERANCE.");
    patch.put_back();
  }
  if (n_imprinted > 0)
    file.notes.push_back(text("The nodes of ", n_imprinted,
                              " tied surfaces do not match. The cells are simplices, and are split "
                              "there until they share their faces."));
  return true;
}

}  // namespace fissura
