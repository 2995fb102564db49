#include "fissura/mechanics/loads.h"

#include <algorithm>

#include "fissura/base/error.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

/// A face inside the body is selected from both sides.
double share_of(const Mesh& mesh, CellFace side) { return mesh.is_boundary(side) ? 1 : 0.5; }

Loads::Patch make_patch(const MechanicalBoundary& boundary, const CoarseMesh& coarse,
                        const Mesh& mesh) {
  const Location& location = boundary.location;
  Loads::Patch patch{&boundary, false, {}, {}, 0};
  if (location.where) patch.faces = partial_faces(location.where, mesh);
  const bool has_parts = mpi::any(!patch.faces.empty());
  const Selection selection =
      has_parts ? select_by_position(location.where, mesh) : select(location, coarse, mesh);
  // A force at a position that has nodes and no whole face is a point load.
  patch.is_on_faces =
      selection.dim == mesh.dim - 1 ||
      (has_parts && (is_set(boundary.traction) || !mpi::any(!selection.nodes.empty())));
  for (int i = 0; i < mesh.dim; ++i)
    if (boundary.traction[i] && !patch.is_on_faces)
      throw InputError(
          boundary.traction[i].place(),
          quoted(location.name) +
              " has no faces to carry a traction. For a load on points or edges, set 'Force " +
              axis_names[i] + "'.");
  if (!patch.is_on_faces) {
    patch.faces.clear();
    patch.nodes = selection.nodes;
  }
  for (const CellFace& side : selection.faces) {
    patch.faces.push_back(
        {side, face_quadrature(mesh.corners(side.cell).face(mesh.shape, side.face))});
    for (FacePoint& point : patch.faces.back().rule) point.weight *= share_of(mesh, side);
  }
  for (const int node : patch.nodes) patch.measure += node < mesh.nodes.n_owned() ? 1 : 0;
  for (const auto& [side, rule] : patch.faces)
    for (const FacePoint& point : rule)
      patch.measure += side.cell < mesh.cells.n_owned() ? point.weight : 0;
  patch.measure = mpi::sum(patch.measure);
  return patch;
}

}  // namespace

double Loads::Patch::density(int component, const Point& at, double load) const {
  const Expression& traction = boundary->traction[component];
  const Expression& total = boundary->force[component];
  return (traction ? traction(at, load) : 0) + (total ? total(at, load) / measure : 0);
}

Loads::Loads(const MechanicalLoading& loading, const CoarseMesh& coarse, const Mesh& mesh)
    : loading_(loading),
      mesh_(mesh),
      extent_(coarse.extent),
      is_fixed_(static_cast<std::size_t>(mesh.dim) * mesh.nodes.n_local()),
      is_on_contour_(mesh.nodes.n_local()) {
  for (const MechanicalBoundary& boundary : loading.boundaries) {
    if (boundary.is_loaded()) patches_.push_back(make_patch(boundary, coarse, mesh));
    // One with only a phase field may lie inside the body.
    if (boundary.location.where && !is_set(boundary.displacement) && !boundary.is_j_contour)
      continue;
    const Selection selection = select(boundary.location, coarse, mesh);
    for (int i = 0; i < mesh.dim; ++i) {
      if (!boundary.displacement[i]) continue;
      supports_.push_back({&boundary, i, selection.nodes, selection.dim});
      for (const int node : selection.nodes) is_fixed_[mesh.dim * node + i] = 1;
    }
    if (boundary.is_j_contour)
      for (const int node : selection.nodes) is_on_contour_[node] = 1;
  }
}

void Loads::prescribe(double load, Vector& displacement) const {
  double largest = 0;
  for (const Support& support : supports_)
    for (const int node : support.nodes) {
      double& value = displacement[mesh_.dim * node + support.component];
      value = support.boundary->displacement[support.component](mesh_.positions[node], load);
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
            std::abs(one(at, load) - other(at, load)) > 1e-6 * largest + 1e-14 * extent_)
          throw InputError(
              other.place(),
              text("this conflicts with ", one.place(), ": at ", at, " and t = ", load, ", ",
                   quoted(second->boundary->location.name), " prescribes ", other(at, load),
                   " and ", quoted(first->boundary->location.name), " prescribes ", one(at, load),
                   ". Make them agree where they meet, or remove one."));
    }
}

void Loads::add_patch_force(const Patch& patch, int component, double load, Vector& force) const {
  if (!patch.boundary->traction[component] && !patch.boundary->force[component]) return;
  for (const int node : patch.nodes)
    force[mesh_.dim * node + component] += patch.density(component, mesh_.positions[node], load);
  for (const auto& [side, rule] : patch.faces) {
    const std::vector<int>& vertices = traits(mesh_.shape).faces[side.face];
    for (const FacePoint& point : rule) {
      const double value = point.weight * patch.density(component, point.position, load);
      for (std::size_t v = 0; v < vertices.size(); ++v)
        for (int a = 0; a < mesh_.nodes_per_cell; ++a)
          force[mesh_.dim * mesh_.node(side.cell, a) + component] +=
              value * point.shape_values[v] *
              mesh_.shape_value_at_vertex(side.cell, vertices[v], a);
    }
  }
}

std::map<std::pair<int, int>, Point> Loads::mean_tractions(double load) const {
  std::map<std::pair<int, int>, Point> tractions;
  for (const Patch& patch : patches_)
    for (const auto& [side, rule] : patch.faces) {
      const double area = mesh_.face_geometry(side).area;
      Point& traction = tractions[{side.cell, side.face}];
      for (const FacePoint& point : rule)
        for (int i = 0; i < mesh_.dim; ++i)
          traction[i] += point.weight / area * patch.density(i, point.position, load);
    }
  return tractions;
}

void Loads::assemble_external_force(double load, Vector& force) const {
  std::fill(force.begin(), force.end(), 0);
  for (int i = 0; i < mesh_.dim; ++i) {
    for (const Patch& patch : patches_) add_patch_force(patch, i, load, force);
    for (int cell = 0; loading_.body_force[i] && cell < mesh_.cells.n_local(); ++cell)
      for (int q = 0; q < mesh_.points_per_cell; ++q) {
        const double value =
            mesh_.weight(cell, q) * loading_.body_force[i](mesh_.quadrature_point(cell, q), load);
        for (int a = 0; a < mesh_.nodes_per_cell; ++a)
          force[mesh_.dim * mesh_.node(cell, a) + i] += value * mesh_.shape_value(cell, q, a);
      }
  }
}

}  // namespace fissura
