#include "fissura/mechanics/pressed_points.h"

#include <algorithm>

namespace fissura {
namespace {

/// The cosine of the angle within which two directions count as one.
constexpr double aligned = 0.95;

/// The nodes that are held or loaded by themselves, and along which directions.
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

PressedPoints::PressedPoints(const Loads& loads, const Mesh& mesh, const CellMaterials& materials)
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
    if (is_on_line && norm(normals) > aligned * n_faces)
      contacts_.push_back({mesh.positions[node], unit(normals), acts, mpi::rank(), node});
  }
  contacts_ = mpi::all_gather(contacts_);
  presses_.resize(contacts_.size());
  for (const Contact& contact : contacts_) {
    std::vector<int>& cells = cells_near_.emplace_back();
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
      if (norm(mesh.centroids[cell] - contact.position) < materials[cell].length_scale)
        cells.push_back(cell);
  }
}

void PressedPoints::update(const Vector& reaction, const Vector& external_force) {
  if (contacts_.empty()) return;
  for (std::size_t i = 0; i < contacts_.size(); ++i) {
    const Contact& contact = contacts_[i];
    Point force;
    for (int d = 0; d < dim_ && contact.rank == mpi::rank(); ++d)
      force[d] = contact.acts[d] *
                 (reaction[dim_ * contact.node + d] + external_force[dim_ * contact.node + d]);
    presses_[i] = -dot(force, contact.normal) > aligned * norm(force) ? 1 : 0;
  }
  mpi::sum_in_place(presses_.data(), presses_.size());
}

void PressedPoints::shield(Vector& driving_energy) const {
  for (std::size_t i = 0; i < contacts_.size(); ++i)
    for (const int cell : cells_near_[i])
      if (presses_[i] > 0) driving_energy[cell] = 0;
}

}  // namespace fissura
