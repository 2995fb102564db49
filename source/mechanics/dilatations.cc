#include "fissura/mechanics/dilatations.h"

namespace fissura {
namespace {

void seal(const Mesh& mesh, CellFace side, const std::vector<char>& is_fixed, Vector& rates) {
  const std::vector<int>& vertices = traits(mesh.shape).faces[side.face];
  const Point normal = mesh.outward_normal(side);
  for (const FacePoint& point :
       face_quadrature(mesh.corners(side.cell).face(mesh.shape, side.face))) {
    std::size_t k = static_cast<std::size_t>(side.cell) * mesh.nodes_per_cell * mesh.dim;
    for (int a = 0; a < mesh.nodes_per_cell; ++a) {
      double area = 0;
      for (std::size_t v = 0; v < vertices.size(); ++v)
        area += point.weight * mesh.depth.at(point.position) * point.shape_values[v] *
                mesh.shape_value_at_vertex(side.cell, vertices[v], a);
      for (int i = 0; i < mesh.dim; ++i, ++k)
        if (is_fixed[mesh.dim * mesh.node(side.cell, a) + i] == 0) rates[k] -= area * normal[i];
    }
  }
}

}  // namespace

Dilatations::Dilatations(const Mesh& mesh, const std::vector<char>& is_fixed) {
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
    for (int a = 0; a < mesh.nodes_per_cell; ++a) {
      Point integral;
      for (int q = 0; q < mesh.points_per_cell; ++q)
        integral = integral + mesh.weight(cell, q) *
                                  (mesh.gradient(cell, q, a) + Point(mesh.hoop_strain(cell, q, a)));
      plain.insert(plain.end(), integral.begin(), integral.begin() + mesh.dim);
    }
  sealed = plain;
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
    for (int face = 0; face < mesh.faces_per_cell(); ++face)
      if (mesh.is_boundary({cell, face})) seal(mesh, {cell, face}, is_fixed, sealed);
}

}  // namespace fissura
