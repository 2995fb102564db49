#include "fissura/mechanics/body_response.h"

#include "fissura/base/meter.h"

#include <utility>

#include "fissura/mechanics/plain_kernels.h"

namespace fissura {

BodyResponse::BodyResponse(const Mesh& mesh, const CoarseMesh& coarse, const ElasticModel& model,
                           const CellMaterials& materials, const MechanicalLoading& loading,
                           const Loads& loads, const SparseMatrix& matrix, bool lets_cracks_close)
    : kernels(make_kernels(
          model, lets_cracks_close ? model.closing_split.value_or(model.split) : model.split, mesh,
          materials, matrix)),
      crack_faces(mesh, materials, model),
      could_close(model.closing_split && !lets_cracks_close),
      mesh_(mesh),
      has_free_strains_(model.has_free_strains),
      degradation_(kernels->needs_degradation() ? mesh.cells.n_local() : 0, 1) {
  for (const auto& make_load : loading.cell_loads)
    if (HeldVolume* const volume =
            cell_loads.emplace_back(make_load(mesh, loads.is_fixed()))->held_volume())
      held_volume = volume;
  if (model.spared_points != SparedPoints::none)
    point_loads.emplace(loads, mesh, materials,
                        model.spared_points == SparedPoints::all ? coarse.stoutness : 0);

  const std::size_t n_cells = static_cast<std::size_t>(mesh.n_batches()) * n_lanes;
  const std::size_t n_forces = n_cells * mesh.nodes_per_cell * mesh.dim;
  const bool keeps = !kernels->is_linear() || !cell_loads.empty();
  cells = {zeros(n_forces), zeros(keeps ? n_forces : 0),
           zeros(n_cells),  zeros(n_cells),
           zeros(n_cells),  zeros(n_cells)};
  if (model.has_driving_fall) cells.driving_fall.resize(n_cells);
  // Here and below one more, so that it is not empty on a rank without cells.
  if (!model.state.empty()) cells.dissipation.resize(n_cells + 1);
  if (kernels->is_mixed()) cells.stresses.resize(12 * n_cells + 1);
  if (model.may_yield) cells.plastic_energy.resize(n_cells + 1);
  if (model.has_finite_strain) cells.volume_ratios.resize(n_cells + 1, 1);
  set_inputs({{}, Vector(n_cells * mesh.points_per_cell * model.state_size())});
  // A cell that got its stiffness back between two time steps would be given energy.
  if (model.keeping != Keeping::everywhere && !kernels->is_linear() && !could_close &&
      !loading.has_inertia)
    open_faces_.assign(n_cells + 1, static_cast<char>(model.keeping == Keeping::only_if_shut));
  kernels->open_cells = open_faces_;
  if (model.closing_split && !open_faces_.empty() && model.state.empty() && !kernels->is_mixed())
    contact.emplace(mesh, materials, model.plane_stress);
}

bool BodyResponse::sort_crack_faces(const Vector& degradation, CrackFaces::Moment moment) {
  if (open_faces_.empty()) return false;
  const bool has_changed = crack_faces.sort(cells, degradation, moment, contact, open_faces_);
  kernels->open_cells = open_faces_;
  if (!contact) return has_changed;
  contact->set_open_cells(open_faces_);
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
    if (contact->covers(cell)) kernels->open_cells[cell] = 1;
  return has_changed;
}

CellInputs BodyResponse::padded(CellInputs inputs) const {
  if (has_free_strains_) inputs.free_strains.resize(cells.driving_energy.size() + 1);
  return inputs;
}

void BodyResponse::set_drive_shares(Vector shares) {
  drive_shares_ = std::move(shares);
  drive_shares_.resize(cells.driving_energy.size());
}

bool BodyResponse::set_degradation(const Vector& degradation, Indices some) {
  bool has_changed = false;
  for (int k = 0; k < some.size() && !degradation_.empty(); ++k)
    has_changed |=
        std::exchange(degradation_[some[k]], degradation[some[k]]) != degradation[some[k]];
  return kernels->is_mixed() ? mpi::any(has_changed) : has_changed;
}

void BodyResponse::apply_law(const Vector& displacement, const Vector& degradation, Indices batches,
                             CellResponse& response) const {
  // A cell has its nodes' indices, its geometry and some ten numbers. Its forces are written, and
  // read again.
  const int bytes = mesh_.nodes_per_cell * (4 + 24 * mesh_.dim) + 80 +
                    8 * mesh_.dim * mesh_.dim * (mesh_.is_affine ? 1 : mesh_.points_per_cell);
  const Meter meter(Kernel::cell_loops, 1.0 * bytes * n_lanes * batches.size());
  kernels->respond(displacement, degradation, batches, response);
  if (kernels->is_linear() && !cell_loads.empty())  // which leaves these alone
    for (Vector* kept : {&response.kept_forces, &response.kept_energy})
      std::fill(kept->begin(), kept->end(), 0);
  if (kernels->open_cells.empty()) return;
  constexpr double branch_of_open = -1;  // which no law has
  const std::size_t n_unknowns = static_cast<std::size_t>(mesh_.dim) * mesh_.nodes_per_cell;
#pragma omp parallel for
  for (int k = 0; k < batches.size(); ++k)
    for (int cell = batches[k] * n_lanes; cell < (batches[k] + 1) * n_lanes; ++cell) {
      if (!kernels->is_open(cell)) continue;
      for (std::size_t i = cell * n_unknowns; i < (cell + 1) * n_unknowns; ++i)
        response.degraded_forces[i] += std::exchange(response.kept_forces[i], 0);
      response.degraded_energy[cell] += std::exchange(response.kept_energy[cell], 0);
      response.branch[cell] = branch_of_open;
      if (contact && contact->covers(cell))
        contact->add_to(cell, displacement, kernels->inputs, response);
    }
}

void BodyResponse::shield(Indices batches) {
  if (point_loads) point_loads->shield(cells.driving_energy);
  if (drive_shares_.empty()) return;
#pragma omp parallel for
  for (int k = 0; k < batches.size(); ++k)
    for (int cell = batches[k] * n_lanes; cell < (batches[k] + 1) * n_lanes; ++cell)
      cells.driving_energy[cell] *= drive_shares_[cell];
}

void BodyResponse::respond(const Vector& displacement) {
  const Indices batches(mesh_.n_batches());
  apply_law(displacement, degradation_, batches, cells);
  for (const auto& load : cell_loads) load->add_to(displacement, cells);
  shield(batches);
}

void BodyResponse::respond(const Vector& displacement, Indices batches) {
  apply_law(displacement, degradation_, batches, cells);
  shield(batches);
}

CellResponse BodyResponse::response_in(const Vector& displacement, const Vector& degradation,
                                       CellInputs inputs) const {
  CellResponse response = cells;
  inputs = std::exchange(kernels->inputs, padded(std::move(inputs)));
  apply_law(displacement, degradation, Indices(mesh_.n_batches()), response);
  kernels->inputs = std::move(inputs);
  return response;
}

double BodyResponse::energy(const Vector& degradation, Indices some) const {
  return mpi::sum(some.sum_of([g = degradation.data(), degraded = cells.degraded_energy.data(),
                               kept = cells.kept_energy.data()](int cell, int /*k*/) {
    return g[cell] * degraded[cell] + kept[cell];
  }));
}

double BodyResponse::dissipation(const Vector& displacement, const Vector& degradation) const {
  return (cells.dissipation.empty() ? 0
                                    : dot(degradation, cells.dissipation, mesh_.cells.n_owned())) +
         (contact ? contact->dissipation(displacement, kernels->inputs, degradation) : 0);
}

}  // namespace fissura
