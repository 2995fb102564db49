#include "fissura/mechanics/stress_error.h"

#include <algorithm>
#include <set>

#include "fissura/mechanics/stress.h"

namespace fissura {
namespace {

/// Of the jumps in the plastic work. The limit load of a punch is the measure of the first, and a
/// neck, whose errors feed on themselves, that of the second in 2D.
constexpr std::array<double, 2> weights_of_flow = {4, 24};
constexpr double most_steps_of_flow = 300;

double complementary_energy(const Tensor& stress, const Lame& lame, int dim) {
  const double trace = stress[0][0] + stress[1][1] + stress[2][2];
  double square = 0;
  for (const Point& row : stress) square += dot(row, row);
  return (square - lame.lambda / (dim * lame.lambda + 2 * lame.mu) * trace * trace) / (4 * lame.mu);
}

}  // namespace

StressError::StressError(const Mechanics& mechanics, const Mesh& mesh, const ElasticModel& model,
                         const CellMaterials& materials, const std::vector<char>& is_wanted)
    : mechanics_(mechanics),
      mesh_(mesh),
      materials_(materials),
      is_wanted_(is_wanted),
      is_plane_stress_(model.plane_stress) {
  for (const Material& material : materials.kinds)
    moduli_.push_back(material.lame(model.plane_stress));
  is_wanted_.resize(mesh.cells.n_local());
  std::vector<char> is_needed = is_wanted_;
  for (const InteriorFace& face : mesh.faces) {
    if (is_wanted_[face.side.cell] == 0 &&
        std::none_of(face.others.begin(), face.others.begin() + face.n_others,
                     [&](int cell) { return is_wanted_[cell] != 0; }))
      continue;
    faces_.push_back({&face, mesh.face_geometry(face.side).normal});
    is_needed[face.side.cell] = 1;
    for (int i = 0; i < face.n_others; ++i) is_needed[face.others[i]] = 1;
  }
  std::set<std::pair<int, int>> may_touch;  // and so need not be free of traction
  for (const Lip& lip : mesh.lips)
    if (mechanics.sharp_cracks().is_active()) may_touch.emplace(lip.side.cell, lip.side.face);
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    if (is_needed[cell] != 0) cells_.push_back(cell);
    for (int face = 0; is_wanted_[cell] != 0 && face < mesh.faces_per_cell(); ++face) {
      if (!mesh.is_boundary({cell, face}) || may_touch.count({cell, face}) != 0) continue;
      OuterFace& outer =
          outer_faces_.emplace_back(OuterFace{{cell, face}, mesh.outward_normal({cell, face}), {}});
      for (const int v : traits(mesh.shape).faces[face])
        for (int d = 0; d < mesh.dim; ++d)
          if (mechanics.loads().is_fixed()[mesh.dim * mesh.node(cell, v) + d] == 0)
            outer.is_free[d] = 1;
    }
  }
}

Vector StressError::estimate(double load, const Vector& degradation) const {
  const CellResponse& response = mechanics_.response();
  const int dim = mesh_.dim;
  const bool is_simplex = mesh_.points_per_cell == 1;
  const bool is_hookean =
      !mechanics_.kernels().is_plain() &&
      (is_plane_stress_ || dim == 3 || mechanics_.kernels().inputs.free_strains.empty());
  const auto lame = [&](int cell) { return moduli_[materials_.kind_of_cell[cell]]; };
  Vector errors(mesh_.cells.n_local());
  std::vector<Tensor> stresses(mesh_.cells.n_local());
  const int n = static_cast<int>(cells_.size());
#pragma omp parallel for
  for (int k = 0; k < n; ++k) {
    // A cell's mean stress is the first moment of its nodal forces, over its volume.
    const int cell = cells_[k];
    Tensor intact;
    std::size_t place = static_cast<std::size_t>(cell) * mesh_.nodes_per_cell * dim;
    for (int a = 0; a < mesh_.nodes_per_cell; ++a) {
      const Point arm =
          1 / mesh_.volumes[cell] * (mesh_.positions[mesh_.node(cell, a)] - mesh_.centroids[cell]);
      for (int i = 0; i < dim; ++i, ++place) {
        const double degraded = response.degraded_forces[place];
        const double kept = response.kept_forces.empty() ? 0 : response.kept_forces[place];
        intact[i] = intact[i] + (degraded + kept) * arm;
        stresses[cell][i] = stresses[cell][i] + (degradation[cell] * degraded + kept) * arm;
      }
    }
    if (is_simplex) continue;
    // The forces at hand give it far sooner, where they are those of an isotropic law in `dim`.
    const double variation =
        is_hookean && !materials_[cell].orthotropy
            ? response.degraded_energy[cell] + response.kept_energy[cell] -
                  mesh_.volumes[cell] * complementary_energy(intact, lame(cell), dim)
            : energy_of_variation(mechanics_, mesh_, cell);
    errors[cell] = 0.5 * degradation[cell] * std::max(0.0, variation);
  }

  // In a bar whose strain is linear, each of a cell's two faces stands for V jump^2 / (48 E).
  const double weight = is_simplex ? 1.0 / 16 : 1.0 / 48;
  const auto add = [&](int cell, const Point& jump) {
    errors[cell] += weight * mesh_.volumes[cell] * dot(jump, jump) / (2 * lame(cell).mu);
  };
  // The force goes with the work of the step, so that counts as if it were all the plastic work.
  double scale_of_flow = 0;
  if (!response.plastic_energy.empty())
    scale_of_flow =
        std::min(most_steps_of_flow,
                 dot(degradation, response.plastic_energy, mesh_.cells.n_owned()) /
                     (dot(degradation, response.dissipation, mesh_.cells.n_owned()) + 1e-300));
  for (const auto& [face, normal] : faces_) {
    Point jump = times(stresses[face->side.cell], normal);
    for (int i = 0; i < face->n_others; ++i)
      jump = jump - 1.0 / face->n_others * times(stresses[face->others[i]], normal);
    add(face->side.cell, jump);
    for (int i = 0; i < face->n_others; ++i) add(face->others[i], jump);
    // A metal flows at an even stress, so there it is the plastic work that jumps.
    for (int i = 0; i < face->n_others && !response.plastic_energy.empty(); ++i) {
      const std::array cells = {face->side.cell, face->others[i]};
      const auto density = [&](int cell) {
        return scale_of_flow * degradation[cell] * response.dissipation[cell] / mesh_.volumes[cell];
      };
      const double sum = density(cells[0]) + density(cells[1]);
      if (!(sum > 0) || !materials_[cells[0]].plasticity || !materials_[cells[1]].plasticity)
        continue;
      for (const int cell : cells)
        errors[cell] += weights_of_flow[dim == 2 && !response.volume_ratios.empty() ? 1 : 0] *
                        weight * mesh_.volumes[cells[1]] *
                        std::pow(density(cells[0]) - density(cells[1]), 2) / sum;
    }
  }
  const std::map<std::pair<int, int>, Point> applied = mechanics_.loads().mean_tractions(load);
  for (const auto& [side, normal, is_free] : outer_faces_) {
    Point jump = times(stresses[side.cell], normal);
    if (const auto found = applied.find({side.cell, side.face}); found != applied.end())
      jump = jump - found->second;
    const std::vector<int>& corners = traits(mesh_.shape).faces[side.face];
    const auto tied = [&, cell = side.cell](int v) {
      return mechanics_.ties().at(mesh_.node(cell, v));
    };
    if (std::all_of(corners.begin(), corners.end(),
                    [&](int v) { return tied(v) != nullptr && tied(v)->is_held(); }))
      jump = tied(corners[0])->free_part(jump);
    for (int d = 0; d < 3; ++d) jump[d] *= 2 * is_free[d];  // it builds up over half a cell
    add(side.cell, jump);
  }
  errors.resize(mesh_.cells.n_owned());
  for (std::size_t cell = 0; cell < errors.size(); ++cell) errors[cell] *= is_wanted_[cell];
  return errors;
}

void StressError::add_chord_errors(const Vector& degradation, Vector& errors) const {
  const CellResponse& response = mechanics_.response();
  for (std::size_t cell = 0; cell < mesh_.chord_volumes.size(); ++cell) {
    const double energy =
        degradation[cell] * response.degraded_energy[cell] + response.kept_energy[cell];
    if (is_wanted_[cell] != 0)
      errors[cell] += std::max(0.0, energy) * mesh_.chord_volumes[cell] / mesh_.volumes[cell];
  }
}

}  // namespace fissura
