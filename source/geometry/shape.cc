#include "fissura/geometry/shape.h"

#include <algorithm>

namespace fissura {

const ShapeTraits& traits(Shape shape) {
  static const std::array<ShapeTraits, 8> table = {{
      {"points", 0, 1, {}, {}},
      {"lines", 1, 2, {}, {{0, 1}}},
      {"triangles", 2, 3, {{0, 1}, {1, 2}, {2, 0}}, {{0, 1}, {1, 2}, {2, 0}}},
      {"quadrilaterals", 2, 4, {{0, 2}, {1, 3}, {0, 1}, {2, 3}}, {{0, 2}, {1, 3}, {0, 1}, {2, 3}}},
      {"tetrahedra",
       3,
       4,
       {{0, 1, 2}, {1, 0, 3}, {0, 2, 3}, {2, 1, 3}},
       {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}},
      {"hexahedra",
       3,
       8,
       {{0, 2, 4, 6}, {1, 3, 5, 7}, {0, 1, 4, 5}, {2, 3, 6, 7}, {0, 1, 2, 3}, {4, 5, 6, 7}},
       {{0, 2},
        {1, 3},
        {0, 1},
        {2, 3},
        {4, 6},
        {5, 7},
        {4, 5},
        {6, 7},
        {0, 4},
        {1, 5},
        {2, 6},
        {3, 7}}},
      {"prisms", 3, 6, {{0, 1, 2}, {3, 4, 5}, {0, 1, 3, 4}, {1, 2, 4, 5}, {2, 0, 5, 3}}, {}},
      {"pyramids", 3, 5, {{0, 1, 3, 2}, {0, 1, 4}, {1, 2, 4}, {2, 3, 4}, {3, 0, 4}}, {}},
  }};
  return table[static_cast<int>(shape)];
}

VertexSet ShapeTraits::face_set(int face) const {
  VertexSet set = 0;
  for (const int vertex : faces[face]) set |= 1 << vertex;
  return set;
}

Point Corners::mean() const {
  Point sum;
  for (int i = 0; i < count; ++i) sum = sum + points[i];
  return (1.0 / count) * sum;
}

Corners Corners::face(Shape shape, int face) const {
  Corners result;
  for (const int vertex : traits(shape).faces[face]) result.points[result.count++] = points[vertex];
  return result;
}

std::vector<FacePoint> face_quadrature(const Corners& face) {
  const auto& p = face.points;
  std::vector<FacePoint> rule;
  rule.reserve(face.count);
  const auto add = [&](const Point& area, const std::array<double, 4>& values) {
    Point position;
    for (int i = 0; i < face.count; ++i) position = position + values[i] * p[i];
    rule.push_back({position, unit(area), norm(area) / face.count, values});
  };
  const std::array<double, 2> gauss = {0.5 - std::sqrt(1.0 / 12), 0.5 + std::sqrt(1.0 / 12)};
  if (face.count == 2) {
    for (const double s : gauss) add(cross(p[1] - p[0], {0, 0, 1}), {1 - s, s});
  } else if (face.count == 3) {
    for (int i = 0; i < 3; ++i) {
      std::array<double, 4> values = {1.0 / 6, 1.0 / 6, 1.0 / 6};
      values[i] = 2.0 / 3;
      add(0.5 * cross(p[1] - p[0], p[2] - p[0]), values);
    }
  } else {
    for (const double s : gauss)
      for (const double r : gauss)
        add(cross((1 - r) * (p[1] - p[0]) + r * (p[3] - p[2]),
                  (1 - s) * (p[2] - p[0]) + s * (p[3] - p[1])),
            {(1 - s) * (1 - r), s * (1 - r), (1 - s) * r, s * r});
  }
  return rule;
}

FaceGeometry::FaceGeometry(const Corners& face) {
  if (const auto& p = face.points; face.count < 4) {
    normal = cross(p[1] - p[0], face.count == 2 ? Point(0, 0, 1) : 0.5 * (p[2] - p[0]));
    area = norm(normal);
    normal = unit(normal);
    centre = face.mean();
    return;
  }
  const auto& p = face.points;
  if (const Point twist = (p[3] - p[2]) - (p[1] - p[0]);
      dot(twist, twist) < 1e-24 * dot(p[3] - p[0], p[3] - p[0])) {  // a parallelogram
    normal = cross(p[1] - p[0], p[2] - p[0]);
    area = norm(normal);
    normal = unit(normal);
    centre = 0.5 * (p[1] + p[2]);
    return;
  }
  for (const FacePoint& point : face_quadrature(face)) {
    area += point.weight;
    centre = centre + point.weight * point.position;
    normal = normal + point.weight * point.normal;
  }
  centre = (1 / area) * centre;
  normal = unit(normal);
}

double cell_size(Shape shape, const Corners& cell) {
  const ShapeTraits& kind = traits(shape);
  std::array<double, 3> sums{};
  for (const auto& [a, b] : kind.edges)
    sums[kind.is_simplex() ? 0 : (a ^ b) / 2] += norm(cell.points[a] - cell.points[b]);
  return *std::max_element(sums.begin(), sums.end()) * (kind.is_simplex() ? 1 : kind.dim) /
         static_cast<double>(kind.edges.size());
}

Point centroid(Shape shape, const Corners& cell) {
  const ShapeTraits& kind = traits(shape);
  const Point apex = cell.mean();
  if (kind.is_simplex()) return apex;
  Point moment;
  double volume = 0;
  for (std::size_t f = 0; f < kind.faces.size(); ++f) {
    const FaceGeometry face(cell.face(shape, static_cast<int>(f)));
    const double pyramid = face.area * std::abs(dot(face.normal, face.centre - apex));
    moment = moment + pyramid * (face.centre - apex);
    volume += pyramid;
  }
  return apex + kind.dim / ((kind.dim + 1) * volume) * moment;
}

double corner_jacobian(Shape shape, const Corners& cell, int corner) {
  const ShapeTraits& kind = traits(shape);
  std::array<Point, 3> edges = {Point(), Point(), Point(0, 0, 1)};
  for (int d = 0; d < kind.dim; ++d)
    edges[d] =
        unit(kind.is_simplex() ? cell.points[d + 1] - cell.points[0]
                               : cell.points[corner | 1 << d] - cell.points[corner & ~(1 << d)]);
  return dot(cross(edges[0], edges[1]), edges[2]);
}

}  // namespace fissura
