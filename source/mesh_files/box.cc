#include "fissura/mesh_files/file_mesh.h"

namespace fissura {

FileMesh make_box(const Point& lower, const Point& upper, const std::vector<int>& cells) {
  const int dim = static_cast<int>(cells.size());
  const std::array<int, 3> n = {cells[0], cells[1], dim == 3 ? cells[2] : 0};
  const Point extent = upper - lower;
  FileMesh mesh;
  mesh.source = "the box";
  for (int k = 0; k <= n[2]; ++k)
    for (int j = 0; j <= n[1]; ++j)
      for (int i = 0; i <= n[0]; ++i)
        mesh.nodes.push_back(lower + Point(extent[0] * i / n[0], extent[1] * j / n[1],
                                           extent[2] * k / std::max(1, n[2])));

  const std::array<const char*, 6> sides = {"left", "right", "bottom", "top", "back", "front"};
  for (int side = 0; side < 2 * dim; ++side) mesh.groups.push_back({sides[side], "", {}, {}});
  for (int c = 0; c < n[0] * n[1] * std::max(1, n[2]); ++c) {
    const std::array<int, 3> index = {c % n[0], c / n[0] % n[1], c / (n[0] * n[1])};
    Element cell{dim == 2 ? Shape::quadrilateral : Shape::hexahedron, {}, c + 1};
    for (int v = 0; v < cell.n_corners(); ++v)
      cell.corners[v] = index[0] + (v & 1) +
                        (n[0] + 1) * (index[1] + (v >> 1 & 1) + (n[1] + 1) * (index[2] + (v >> 2)));
    mesh.elements.push_back(cell);
    for (int side = 0; side < 2 * dim; ++side) {
      if (index[side / 2] != (side % 2 == 0 ? 0 : n[side / 2] - 1)) continue;
      Element face{dim == 2 ? Shape::line : Shape::quadrilateral};
      for (int v = 0; v < face.n_corners(); ++v)
        face.corners[v] = cell.corners[traits(cell.shape).faces[side][v]];
      mesh.groups[side].elements.push_back(static_cast<int>(mesh.elements.size()));
      mesh.elements.push_back(face);
    }
  }
  return mesh;
}

}  // namespace fissura
