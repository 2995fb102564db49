#include "fissura/mechanics/contact.h"

#include <algorithm>
#include <limits>

#include "fissura/base/text.h"
#include "fissura/mesh/node_normals.h"

namespace fissura {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double flat = 1e-5;  ///< a spread of the normals that rounding in a file can make

Point outward_normal(const MechanicalBoundary& boundary, const Selection& selection,
                     const Point& centroid, const Mesh& mesh) {
  if (is_set(boundary.normal)) {
    const Point normal = evaluate(boundary.normal, centroid, 0);
    if (!(norm(normal) > 0))
      throw InputError(boundary.location.place, "the 'Normal' is zero. Give a direction.");
    return unit(normal);
  }
  Point sum;
  double area = 0;
  for (const CellFace& side : selection.faces) {
    const double weight = side.cell < mesh.cells.n_owned() ? mesh.face_geometry(side).area : 0;
    sum = sum + weight * mesh.outward_normal(side);
    area += weight;
  }
  mpi::sum_in_place(sum.data(), sum.size());
  if (!(norm(sum) > (1 - flat) * mpi::sum(area)))
    throw InputError(boundary.location.place,
                     quoted(boundary.location.name) +
                         " is not flat, so the platen's direction is not known. Give the outward "
                         "normal where it touches, as in 'set Normal y = 1' for one on top.");
  return unit(sum);
}

}  // namespace

double Contact::distance(const Point& position) const {
  if (tool.shape == Tool::Shape::platen) return dot(position - centre, pressing);
  return std::copysign(1.0, tool.radius) * norm(arm(position)) - tool.radius;
}

Contact::Contact(const MechanicalBoundary& boundary, const CoarseMesh& coarse, const Mesh& mesh)
    : tool(boundary.tool.value_or(Tool{})), rounding(1e-9 * coarse.extent), least_gap(infinity) {
  const Selection selection = select(boundary.location, coarse, mesh);
  const MeanRule mean(selection, mesh);
  const bool is_platen = tool.shape == Tool::Shape::platen;
  if (selection.dim != mesh.dim - 1)
    throw InputError(boundary.location.place, quoted(boundary.location.name) +
                                                  " has no faces for a tool to press on. Pick "
                                                  "all that it may touch.");
  centre = boundary.centre.value_or(mean.centroid);
  radius = is_platen ? mean.radius : std::abs(tool.radius);
  if (is_platen) pressing = -1 * outward_normal(boundary, selection, mean.centroid, mesh);
  if (is_platen && !boundary.centre) {
    double nearest = infinity;
    for (const int node : selection.nodes)
      nearest = std::min(nearest, distance(mesh.positions[node]));
    centre = centre + mpi::min(nearest) * pressing;
  }

  const std::vector<NodeNormals> normals = node_normals(selection.faces, mesh);
  bool touches = false;
  for (const int node : selection.nodes) {
    const Point& position = mesh.positions[node];
    const auto& [count, sides, spread] = normals[node];
    Node near{node, is_platen ? pressing : std::copysign(1.0, tool.radius) * unit(arm(position)),
              distance(position), spread};
    overlap = std::max(overlap, -near.gap);
    averted.push_back(near);
    if (count == 0) continue;
    const Point inward = -1 * *std::min_element(sides.begin(), sides.begin() + count,
                                                [&](const Point& a, const Point& b) {
                                                  return dot(a - b, near.direction) < 0;
                                                });
    const double cosine = dot(inward, near.direction);
    if (!(cosine > 0.5)) continue;
    // A flat face gives the direction, or the nodes beside the true point of contact would push the
    // body sideways. The gap is then measured along it.
    if (tool.radius > 0 && spread < flat && (count == 1 || cosine > 0.9)) {
      const Point step = arm(position + inward) - arm(position);
      const double along = dot(arm(position), step) / dot(step, step);
      const double square =
          along * along -
          (dot(arm(position), arm(position)) - tool.radius * tool.radius) / dot(step, step);
      if (square < 0) continue;
      near = {node, inward, along - std::sqrt(square), 0};
    }
    near.gap = near.gap < 1e-6 * radius ? 0 : near.gap;
    least_gap = std::min(least_gap, near.gap);
    nodes.push_back(near);
    averted.pop_back();
    if (node >= mesh.nodes.n_owned()) continue;
    const double size = mesh.sizes[*mesh.cells_at_node[node].begin() / mesh.nodes_per_cell];
    touches |= near.gap <= size * (spread / 2 + (is_platen ? 0 : size / (4 * radius)));
  }
  least_gap = mpi::min(least_gap);
  overlap = mpi::max(overlap);

  std::vector<char> has_no_gap(mesh.nodes.n_local());
  for (const Node& near : nodes) has_no_gap[near.node] = static_cast<char>(near.gap == 0);
  conforms =
      mpi::any(std::any_of(selection.faces.begin(), selection.faces.end(), [&](CellFace side) {
        const std::vector<int>& corners = traits(mesh.shape).faces[side.face];
        return std::all_of(corners.begin(), corners.end(),
                           [&](int v) { return has_no_gap[mesh.node(side.cell, v)] != 0; });
      }));
  // A tool that touches between two nodes does so from the start.
  if (!mpi::any(touches)) return;
  for (Node& near : nodes) near.gap -= least_gap;
  least_gap = 0;
}

}  // namespace fissura
