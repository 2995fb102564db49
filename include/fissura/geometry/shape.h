// The shapes of cells and faces: their numbering, sizes and centroids.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "fissura/base/point.h"

namespace fissura {

enum class Shape { point, line, triangle, quadrilateral, tetrahedron, hexahedron, prism, pyramid };

/// A set of a cell's vertices, one bit each.
using VertexSet = std::uint8_t;
inline bool contains(VertexSet set, int vertex) { return (set >> vertex & 1) != 0; }

/// Vertices and faces are numbered as in deal.II: quadrilaterals and hexahedra with x fastest.
/// Prisms and pyramids occur only in files, and keep the vertex order of Gmsh.
struct ShapeTraits {
  std::string plural;
  int dim;
  int n_vertices;
  std::vector<std::vector<int>> faces;
  std::vector<std::array<int, 2>> edges;

  bool is_simplex() const { return n_vertices == dim + 1; }
  VertexSet face_set(int face) const;
};

const ShapeTraits& traits(Shape shape);

/// The corners of a cell, or of a face.
struct Corners {
  std::array<Point, 8> points;
  int count = 0;

  Point mean() const;
  Corners face(Shape shape, int face) const;
};

/// A quadrature point on a face, with the values of its vertices' shape functions.
struct FacePoint {
  Point position;
  Point normal;  ///< of unit length, to either side
  double weight;
  std::array<double, 4> shape_values;
};

/// A rule of at least second order on a line, a triangle or a quadrilateral.
std::vector<FacePoint> face_quadrature(const Corners& face);

struct FaceGeometry {
  explicit FaceGeometry(const Corners& face);
  double area = 0;
  Point centre;
  Point normal;
};

/// h: the mean length of a simplex's edges, or the longest side of a quadrilateral or hexahedron.
double cell_size(Shape shape, const Corners& cell);
Point centroid(Shape shape, const Corners& cell);

/// The Jacobian determinant at a corner: positive in a valid cell, whatever its size.
double corner_jacobian(Shape shape, const Corners& cell, int corner);

}  // namespace fissura
