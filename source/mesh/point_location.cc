#include "fissura/mesh/point_location.h"

#include <algorithm>
#include <limits>

namespace fissura {
namespace {

using Values = std::array<double, 8>;

/// The shape functions of a cell's vertices, at a point of the reference cell.
Values vertex_values(const Mesh& mesh, const Point& place) {
  if (traits(mesh.shape).is_simplex())
    return {1 - place[0] - place[1] - place[2], place[0], place[1], place[2]};
  Values values{};
  for (int v = 0; v < mesh.nodes_per_cell; ++v) {
    values[v] = 1;
    for (int d = 0; d < mesh.dim; ++d) values[v] *= (v >> d & 1) != 0 ? place[d] : 1 - place[d];
  }
  return values;
}

Point position_of(const Corners& corners, const Values& values) {
  Point sum;
  for (int v = 0; v < corners.count; ++v) sum = sum + values[v] * corners.points[v];
  return sum;
}

/// Newton's method on the cell's map, brought back into the cell at the end.
Values values_near(const Point& point, const Corners& corners, const Mesh& mesh) {
  const auto map = [&](const Point& place) {
    return position_of(corners, vertex_values(mesh, place));
  };
  Point place(0.3, 0.3, mesh.dim == 3 ? 0.3 : 0);
  for (int step = 0; step < 12; ++step) {
    std::array<Point, 3> tangents = {Point(), Point(), Point(0, 0, 1)};
    for (int d = 0; d < mesh.dim; ++d) {
      Point further = place;
      further[d] += 1;  // the map is linear along each direction
      tangents[d] = map(further) - map(place);
    }
    const Point miss = point - map(place);
    const double jacobian = dot(tangents[0], cross(tangents[1], tangents[2]));
    for (int d = 0; d < mesh.dim && jacobian > 0; ++d)
      place[d] = std::clamp(
          place[d] + dot(miss, cross(tangents[(d + 1) % 3], tangents[(d + 2) % 3])) / jacobian,
          -1.0, 2.0);
  }
  Values values = vertex_values(mesh, place);
  if (!traits(mesh.shape).is_simplex()) {
    for (double& coordinate : place) coordinate = std::clamp(coordinate, 0.0, 1.0);
    return vertex_values(mesh, place);
  }
  for (double& value : values) value = std::max(0.0, value);
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  for (double& value : values) value /= sum;
  return values;
}

}  // namespace

bool holds(const Mesh& mesh, int cell, const Point& point) {
  const Corners corners = mesh.corners(cell);
  return norm(point - position_of(corners, values_near(point, corners, mesh))) <
         1e-9 * mesh.sizes[cell];
}

PointLocation::PointLocation(const Point& point, const Mesh& mesh) : position(point) {
  const int n = mesh.cells.n_owned();
  double reach = std::numeric_limits<double>::infinity();
  for (int cell = 0; cell < n; ++cell) reach = std::min(reach, norm(point - mesh.centroids[cell]));
  reach = mpi::min(reach);
  std::vector<std::pair<double, InCell>> found;
  for (int cell = 0; cell < n; ++cell) {
    if (norm(point - mesh.centroids[cell]) > reach + 2 * mesh.sizes[cell]) continue;
    const Corners corners = mesh.corners(cell);
    const Values values = values_near(point, corners, mesh);
    InCell near{cell, {}};
    for (int a = 0; a < mesh.nodes_per_cell; ++a)
      for (int v = 0; v < mesh.nodes_per_cell; ++v)
        near.shape_values[a] += values[v] * mesh.shape_value_at_vertex(cell, v, a);
    found.emplace_back(norm(point - position_of(corners, values)), near);
  }
  distance = std::numeric_limits<double>::infinity();
  for (const auto& entry : found) distance = std::min(distance, entry.first);
  distance = mpi::min(distance);
  for (const auto& [miss, near] : found) {
    if (miss > distance + 1e-9 * mesh.sizes[near.cell]) continue;
    cells.push_back(near);
    cell_size = std::max(cell_size, mesh.sizes[near.cell]);
  }
  cell_size = mpi::max(cell_size);
  n_cells = mpi::sum(static_cast<double>(cells.size()));
}

Point PointLocation::at_nodes(const Vector& field, int width, const Mesh& mesh) const {
  Point sum;
  for (const auto& [cell, shape_values] : cells)
    for (int a = 0; a < mesh.nodes_per_cell; ++a)
      for (int i = 0; i < width; ++i)
        sum[i] += shape_values[a] * field[width * mesh.node(cell, a) + i];
  mpi::sum_in_place(sum.data(), sum.size());
  return 1 / n_cells * sum;
}

double PointLocation::between_cells(const Vector& field, const Mesh& mesh) const {
  double sum = 0;
  for (const InCell& near : cells) {
    // Least squares over the neighbours. A direction in which it has none gets no slope.
    std::array<Point, 3> moments = {Point(1e-6, 0, 0), Point(0, 1e-6, 0), Point(0, 0, 1e-6)};
    Point rises;
    double lowest = field[near.cell];
    double highest = lowest;
    const auto add = [&](int other) {
      const Point& centre = mesh.centroids[near.cell];
      const Point arm = mesh.periodicity.image_near(mesh.centroids[other], centre) - centre;
      if (!(norm(arm) > 0)) return;
      for (int d = 0; d < 3; ++d) moments[d] = moments[d] + unit(arm)[d] * unit(arm);
      rises = rises + (field[other] - field[near.cell]) / norm(arm) * unit(arm);
      lowest = std::min(lowest, field[other]);
      highest = std::max(highest, field[other]);
    };
    for (const InteriorFace& face : mesh.faces)
      for (int i = 0; i < face.n_others; ++i)
        if (face.side.cell == near.cell || face.others[i] == near.cell)
          add(face.side.cell + face.others[i] - near.cell);
    double rise = 0;
    for (int d = 0; d < 3; ++d)
      rise += (position - mesh.centroids[near.cell])[d] *
              dot(rises, cross(moments[(d + 1) % 3], moments[(d + 2) % 3]));
    rise /= dot(moments[0], cross(moments[1], moments[2]));
    sum += std::clamp(field[near.cell] + rise, lowest, highest);
  }
  return mpi::sum(sum) / n_cells;
}

double PointLocation::in_cells(const Vector& field) const {
  double sum = 0;
  for (const InCell& near : cells) sum += field[near.cell];
  return mpi::sum(sum) / n_cells;
}

}  // namespace fissura
