#include "fissura/mechanics/point_loads.h"

#include <algorithm>

namespace fissura {
namespace {

/// The cosine of the angle within which two directions count as one.
constexpr double aligned = 0.95;
/// Of the body's stoutness. At that distance from a corner support, the stress of the support is
/// below that in the middle of a beam whose span is four times its depth.
constexpr double reach_of_fitting = 0.25;
/// A point with a smaller share of the forces only keeps the body from drifting.
constexpr double least_share_of_forces = 0.02;

bool is_symmetry_plane(const Loads& loads, const Mesh& mesh, CellFace side, const Point& normal) {
  const std::vector<int>& corners = traits(mesh.shape).faces[side.face];
  for (int d = 0; d < mesh.dim; ++d)
    if (std::abs(normal[d]) > aligned)
      return std::all_of(corners.begin(), corners.end(), [&](int v) {
        return loads.is_fixed()[mesh.dim * mesh.node(side.cell, v) + d] != 0;
      });
  return false;
}

}  // namespace

std::map<int, Point> concentrated_loads(const Loads& loads, int dim) {
  std::map<int, Point> acts;
  for (const Loads::Support& support : loads.supports())
    for (const int node : support.nodes)
      if (support.dim < dim - 1) acts[node][support.component] = 1;
  for (const Loads::Patch& patch : loads.patches())
    for (const int node : patch.nodes)
      for (const BoundaryLoad& load : patch.boundary->loads)
        for (int d = 0; d < dim; ++d)
          if (!load.places[d].empty()) acts[node][d] = 1;
  return acts;
}

PointLoads::PointLoads(const Loads& loads, const Mesh& mesh, const CellMaterials& materials,
                       double stoutness)
    : dim_(mesh.dim) {
  const std::map<int, Point> loaded = concentrated_loads(loads, mesh.dim);
  for (const auto& [node, acts] : loaded) {
    if (node >= mesh.nodes.n_owned()) continue;
    Point normals;
    int n_faces = 0;
    bool is_on_line = mesh.dim == 2;
    for (const int place : mesh.cells_at_node[node]) {
      const int cell = place / mesh.nodes_per_cell;
      for (int a = 0; a < mesh.nodes_per_cell; ++a)
        is_on_line |= mesh.node(cell, a) != node && loaded.count(mesh.node(cell, a)) != 0;
      for (int face = 0; face < mesh.faces_per_cell(); ++face) {
        if (!mesh.is_boundary({cell, face}) ||
            !contains(traits(mesh.shape).face_set(face), place % mesh.nodes_per_cell))
          continue;
        const Point normal = mesh.outward_normal({cell, face});
        if (is_symmetry_plane(loads, mesh, {cell, face}, normal)) continue;
        normals = normals + normal;
        ++n_faces;
      }
    }
    const bool could_press = is_on_line && norm(normals) > aligned * n_faces;
    if (could_press || stoutness > 0)
      sites_.push_back(
          {mesh.positions[node], could_press ? unit(normals) : Point(), acts, mpi::rank(), node});
  }
  sites_ = mpi::all_gather(sites_);
  kinds_.resize(sites_.size());
  spared_cells_.resize(sites_.size());
  for (std::size_t i = 0; i < sites_.size(); ++i)
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
      const double distance = norm(mesh.centroids[cell] - sites_[i].position);
      const bool is_near = distance < materials[cell].length_scale;
      if (is_near) spared_cells_[i][pressing].push_back(cell);
      if (stoutness > 0 && (is_near || distance < reach_of_fitting * stoutness))
        spared_cells_[i][tearing].push_back(cell);
    }
}

void PointLoads::update(const Vector& reaction, const Vector& external_force, double applied) {
  if (sites_.empty()) return;
  for (std::size_t i = 0; i < sites_.size(); ++i) {
    const Site& site = sites_[i];
    Point force;
    for (int d = 0; d < dim_ && site.rank == mpi::rank(); ++d)
      force[d] =
          site.acts[d] * (reaction[dim_ * site.node + d] + external_force[dim_ * site.node + d]);
    kinds_[i] = -dot(force, site.normal) > aligned * norm(force) ? pressing
                : norm(force) > least_share_of_forces * applied  ? tearing
                                                                 : idle;
  }
  mpi::sum_in_place(kinds_.data(), kinds_.size());
}

void PointLoads::shield(Vector& driving_energy) const {
  for (std::size_t i = 0; i < sites_.size(); ++i)
    for (const int cell : spared_cells_[i][static_cast<int>(kinds_[i])]) driving_energy[cell] = 0;
}

}  // namespace fissura
