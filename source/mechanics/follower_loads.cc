#include "fissura/mechanics/follower_loads.h"

#include <algorithm>

#include "fissura/mechanics/tied_node.h"

namespace fissura {
namespace {

/// The normal of a face at a point, times a measure of its area there.
Point area_vector(const std::array<Point, 4>& x, int n_vertices, const FacePoint& point,
                  bool is_axisymmetric) {
  const std::array<double, 4>& shape = point.shape_values;
  if (n_vertices == 2)
    return (is_axisymmetric ? shape[0] * x[0][0] + shape[1] * x[1][0] : 1) *
           cross(x[1] - x[0], {0, 0, 1});
  if (n_vertices == 3) return cross(x[1] - x[0], x[2] - x[0]);
  return cross((shape[0] + shape[1]) * (x[1] - x[0]) + (shape[2] + shape[3]) * (x[3] - x[2]),
               (shape[0] + shape[2]) * (x[2] - x[0]) + (shape[1] + shape[3]) * (x[3] - x[1]));
}

bool follows(const BoundaryLoad& load) { return load.follows_face; }

}  // namespace

bool FollowerLoads::exist_in(const MechanicalLoading& loading) {
  return loading.has_finite_strain &&
         std::any_of(loading.boundaries.begin(), loading.boundaries.end(), [](const auto& one) {
           return std::any_of(one.loads.begin(), one.loads.end(), follows);
         });
}

template <typename Action>
void FollowerLoads::for_each_face(double load, const Action& action) const {
  Vector pressures;
  for (const Loads::Patch& patch : loads_.patches())
    for (const BoundaryLoad& each : patch.boundary->loads)
      for (std::size_t k = 0; follows(each) && k < patch.faces.size(); ++k) {
        pressures.clear();
        for (const FacePoint& point : patch.faces[k].rule)
          pressures.push_back(-each.density({point.position, {1, 0, 0}, patch.measure}, load)[0]);
        action(patch.faces[k], pressures);
      }
}

FollowerLoads::OfVertices FollowerLoads::motions(CellFace side, const Vector& displacement) const {
  const std::vector<int>& vertices = traits(mesh_.shape).faces[side.face];
  OfVertices result;
  for (std::size_t v = 0; v < vertices.size(); ++v)
    for (int a = 0; a < mesh_.nodes_per_cell; ++a)
      result[v] = result[v] + mesh_.shape_value_at_vertex(side.cell, vertices[v], a) *
                                  nodal_value(displacement, mesh_.node(side.cell, a), mesh_.dim);
  return result;
}

FollowerLoads::OfVertices FollowerLoads::forces_on(const PartialFace& face, const Vector& pressures,
                                                   const OfVertices& motions) const {
  const std::vector<int>& vertices = traits(mesh_.shape).faces[face.side.face];
  const int n = static_cast<int>(vertices.size());
  OfVertices before;
  OfVertices after;
  for (int v = 0; v < n; ++v) {
    before[v] = mesh_.positions[mesh_.vertex(face.side.cell, vertices[v])];
    after[v] = before[v] + motions[v];
  }
  OfVertices forces;
  for (std::size_t q = 0; q < face.rule.size(); ++q) {
    const FacePoint& point = face.rule[q];
    if (!(point.weight > 0)) continue;
    const Point unloaded = area_vector(before, n, point, mesh_.depth.is_axisymmetric);
    const double outward = std::copysign(
        norm(unloaded), dot(unloaded, point.position - mesh_.centroids[face.side.cell]));
    const Point change = -pressures[q] * point.weight / outward *
                         (area_vector(after, n, point, mesh_.depth.is_axisymmetric) - unloaded);
    for (int v = 0; v < n; ++v) forces[v] = forces[v] + point.shape_values[v] * change;
  }
  return forces;
}

void FollowerLoads::add_forces(double load, const Vector& displacement, Vector& forces) const {
  for_each_face(load, [&](const PartialFace& face, const Vector& pressures) {
    const std::vector<int>& vertices = traits(mesh_.shape).faces[face.side.face];
    const OfVertices more = forces_on(face, pressures, motions(face.side, displacement));
    for (std::size_t v = 0; v < vertices.size(); ++v)
      for (int a = 0; a < mesh_.nodes_per_cell; ++a)
        for (int i = 0; i < mesh_.dim; ++i)
          forces[mesh_.dim * mesh_.node(face.side.cell, a) + i] +=
              mesh_.shape_value_at_vertex(face.side.cell, vertices[v], a) * more[v][i];
  });
}

void FollowerLoads::add_stiffness(double load, const Vector& displacement, double factor,
                                  SparseMatrix& matrix) const {
  for_each_face(load, [&](const PartialFace& face, const Vector& pressures) {
    const int cell = face.side.cell;
    const std::vector<int>& vertices = traits(mesh_.shape).faces[face.side.face];
    const OfVertices present = motions(face.side, displacement);
    const double way = mesh_.sizes[cell];
    // The forces are quadratic in the motions, so central differences are exact.
    std::array<std::array<OfVertices, 3>, 4> slopes;  // [moved vertex][direction][vertex]
    for (std::size_t w = 0; w < vertices.size(); ++w)
      for (int k = 0; k < mesh_.dim; ++k)
        for (const double sign : {1.0, -1.0}) {
          OfVertices moved = present;
          moved[w][k] += sign * way;
          const OfVertices forces = forces_on(face, pressures, moved);
          for (int v = 0; v < 4; ++v)
            slopes[w][k][v] = slopes[w][k][v] + sign / (2 * way) * forces[v];
        }
    for (int a = 0; a < mesh_.nodes_per_cell; ++a)
      for (std::size_t v = 0; v < vertices.size(); ++v) {
        const double of_row = mesh_.shape_value_at_vertex(cell, vertices[v], a);
        if (of_row == 0 || mesh_.node(cell, a) >= mesh_.nodes.n_owned()) continue;
        for (int b = 0; b < mesh_.nodes_per_cell; ++b)
          for (std::size_t w = 0; w < vertices.size(); ++w)
            if (const double share = of_row * mesh_.shape_value_at_vertex(cell, vertices[w], b);
                share != 0)
              matrix.add_block(
                  mesh_.node(cell, a), mesh_.node(cell, b), loads_.is_fixed(), [&](int i, int k) {
                    return -factor * share * (slopes[w][k][v][i] + slopes[v][i][w][k]) / 2;
                  });
      }
  });
}

// By Simpson's rule, which is exact.
double FollowerLoads::extra_work(double load, const Vector& from, const Vector& to) const {
  double work = 0;
  for_each_face(load, [&](const PartialFace& face, const Vector& pressures) {
    if (face.side.cell >= mesh_.cells.n_owned()) return;
    const OfVertices start = motions(face.side, from);
    const OfVertices end = motions(face.side, to);
    for (const auto& [share, weight] : {std::pair{0.0, -5.0}, {0.5, 4.0}, {1.0, 1.0}}) {
      OfVertices between;
      for (int v = 0; v < 4; ++v) between[v] = start[v] + share * (end[v] - start[v]);
      const OfVertices forces = forces_on(face, pressures, between);
      for (int v = 0; v < 4; ++v) work += weight / 6 * dot(forces[v], end[v] - start[v]);
    }
  });
  return mpi::sum(work);
}

}  // namespace fissura
