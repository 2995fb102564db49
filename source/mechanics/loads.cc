#include "fissura/mechanics/loads.h"

#include <algorithm>

#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/mechanics/tied_node.h"

namespace fissura {
namespace {

/// A face inside the body is selected from both sides.
double share_of(const Mesh& mesh, CellFace side) { return mesh.is_boundary(side) ? 1 : 0.5; }

void add_at(int node, int dim, const Point& value, Vector& force) {
  for (int d = 0; d < dim; ++d) force[dim * node + d] += value[d];
}

Loads::Patch make_patch(const MechanicalBoundary& boundary, const CoarseMesh& coarse,
                        const Mesh& mesh) {
  const Location& location = boundary.location;
  Loads::Patch patch{&boundary, false, {}, {}, 0};
  if (location.where) patch.faces = partial_faces(location.where, mesh);
  const bool has_parts = mpi::any(!patch.faces.empty());
  const Selection selection =
      has_parts ? select_by_position(location.where, mesh) : select(location, coarse, mesh);
  const auto for_faces =
      std::find_if(boundary.loads.begin(), boundary.loads.end(),
                   [](const BoundaryLoad& load) { return load.error_without_faces.has_value(); });
  const bool needs_faces = for_faces != boundary.loads.end();
  // A force at a position that has nodes and no whole face is a point load.
  patch.is_on_faces = selection.dim == mesh.dim - 1 ||
                      (has_parts && (needs_faces || !mpi::any(!selection.nodes.empty())));
  if (needs_faces && !patch.is_on_faces) throw InputError(*for_faces->error_without_faces);
  const bool is_inside =
      mpi::any(std::any_of(selection.faces.begin(), selection.faces.end(),
                           [&](CellFace side) { return !mesh.is_boundary(side); }));
  for (const BoundaryLoad& load : boundary.loads)
    if (is_inside && load.error_inside) throw InputError(*load.error_inside);
  if (!patch.is_on_faces) {
    patch.faces.clear();
    patch.nodes = selection.nodes;
  }
  for (const CellFace& side : selection.faces) {
    patch.faces.push_back(
        {side, face_quadrature(mesh.corners(side.cell).face(mesh.shape, side.face))});
    for (FacePoint& point : patch.faces.back().rule) point.weight *= share_of(mesh, side);
  }
  for (PartialFace& part : patch.faces)
    for (FacePoint& point : part.rule) point.weight *= mesh.depth.at(point.position);
  for (const int node : patch.nodes) patch.measure += node < mesh.nodes.n_owned() ? 1 : 0;
  for (const auto& [side, rule] : patch.faces)
    for (const FacePoint& point : rule)
      patch.measure += side.cell < mesh.cells.n_owned() ? point.weight : 0;
  patch.measure = mpi::sum(patch.measure);
  if (!(patch.measure > 0))
    throw InputError(location.place, quoted(location.name) +
                                         " lies on the axis, and has no area to carry a load. "
                                         "Load another boundary.");
  return patch;
}

}  // namespace

Point Loads::Patch::density(const Point& position, const Point& normal, double load) const {
  Point sum;
  for (const BoundaryLoad& each : boundary->loads)
    sum = sum + each.density({position, normal, measure}, load);
  return sum;
}

Loads::Loads(const MechanicalLoading& loading, const CoarseMesh& coarse, const Mesh& mesh)
    : start_of_stage(loading.counts_from_start ? mesh.dim * mesh.nodes.n_local() : 0),
      loading_(loading),
      mesh_(mesh),
      extent_(coarse.extent),
      is_fixed_(static_cast<std::size_t>(mesh.dim) * mesh.nodes.n_local()) {
  for (const MechanicalBoundary& boundary : loading.boundaries) {
    if (!boundary.loads.empty()) patches_.push_back(make_patch(boundary, coarse, mesh));
    if (boundary.moves_rigidly()) continue;
    // One with only a phase field may lie inside the body.
    if (boundary.location.where && !is_set(boundary.displacement)) continue;
    const Selection selection = select(boundary.location, coarse, mesh);
    for (int i = 0; i < mesh.dim; ++i) {
      if (!boundary.displacement[i]) continue;
      supports_.push_back({&boundary, i, selection.nodes, selection.dim});
      for (const int node : selection.nodes) is_fixed_[mesh.dim * node + i] = 1;
    }
  }
  for (int node = 0; mesh.depth.is_axisymmetric && node < mesh.nodes.n_local(); ++node)
    if (mesh.positions[node][0] < 1e-9 * extent_) is_fixed_[mesh.dim * node] = 1;  // the axis
}

Point Loads::offset(const Expression& share, int node, double load) const {
  return share ? share(mesh_.positions[node], load) * nodal_value(start_of_stage, node, mesh_.dim)
               : Point();
}

void Loads::prescribe(double load, Vector& displacement) const {
  const auto value_of = [&](const Support& support, int node) {
    const int d = support.component;
    return support.boundary->displacement[d](mesh_.positions[node], load) +
           offset(support.boundary->share_of_start[d], node, load)[d];
  };
  double largest = 0;
  for (const Support& support : supports_)
    for (const int node : support.nodes) {
      double& value = displacement[mesh_.dim * node + support.component];
      value = value_of(support, node);
      largest = std::max(largest, std::abs(value));
    }
  for (auto first = supports_.begin(); first != supports_.end(); ++first)
    for (auto second = first + 1; second != supports_.end(); ++second) {
      if (first->component != second->component) continue;
      std::vector<int> shared;
      std::set_intersection(first->nodes.begin(), first->nodes.end(), second->nodes.begin(),
                            second->nodes.end(), std::back_inserter(shared));
      const Expression& one = first->boundary->displacement[first->component];
      const Expression& other = second->boundary->displacement[first->component];
      for (const int node : shared)
        if (const Point& at = mesh_.positions[node];
            std::abs(value_of(*first, node) - value_of(*second, node)) >
            1e-6 * largest + 1e-14 * extent_)
          throw InputError(
              other.place(),
              text("this conflicts with ", one.place(), ": at ", at, " and t = ", load, ", ",
                   quoted(second->boundary->location.name), " prescribes ", value_of(*second, node),
                   " and ", quoted(first->boundary->location.name), " prescribes ",
                   value_of(*first, node), ". Make them agree where they meet, or remove one."));
    }
}

void Loads::add_patch_force(const Patch& patch, double load, Vector& force) const {
  for (const int node : patch.nodes)
    add_at(node, mesh_.dim, patch.density(mesh_.positions[node], {}, load), force);
  for (const auto& [side, rule] : patch.faces) {
    const std::vector<int>& vertices = traits(mesh_.shape).faces[side.face];
    const Point normal = mesh_.outward_normal(side);
    for (const FacePoint& point : rule) {
      const Point value = point.weight * patch.density(point.position, normal, load);
      for (std::size_t v = 0; v < vertices.size(); ++v)
        for (int a = 0; a < mesh_.nodes_per_cell; ++a)
          add_at(mesh_.node(side.cell, a), mesh_.dim,
                 mesh_.shape_value_at_vertex(side.cell, vertices[v], a) *
                     (point.shape_values[v] * value),
                 force);
    }
  }
}

std::map<std::pair<int, int>, Point> Loads::mean_tractions(double load) const {
  std::map<std::pair<int, int>, Point> tractions;
  for (const Patch& patch : patches_)
    for (const auto& [side, rule] : patch.faces) {
      const FaceGeometry face = mesh_.face_geometry(side);
      const double area = face.area * mesh_.depth.at(face.centre);
      if (!(area > 0)) continue;
      const Point normal = mesh_.outward_normal(side);
      Point& traction = tractions[{side.cell, side.face}];
      for (const FacePoint& point : rule)
        traction = traction + point.weight / area * patch.density(point.position, normal, load);
    }
  return tractions;
}

void Loads::assemble_external_force(double load, Vector& force) const {
#pragma omp parallel for simd
  for (std::size_t i = 0; i < force.size(); ++i) force[i] = 0;
  for (const Patch& patch : patches_) add_patch_force(patch, load, force);
  for (const BodyForce& body_force : loading_.body_forces)
    for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
      for (int q = 0; q < mesh_.points_per_cell; ++q) {
        const Point value =
            mesh_.weight(cell, q) * body_force(mesh_.quadrature_point(cell, q), load);
        for (int a = 0; a < mesh_.nodes_per_cell; ++a)
          add_at(mesh_.node(cell, a), mesh_.dim, mesh_.shape_value(cell, q, a) * value, force);
      }
}

}  // namespace fissura
