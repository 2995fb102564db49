#include "fissura/mechanics/mechanics.h"

#include <algorithm>
#include <utility>

#include "fissura/base/timer.h"

namespace fissura {

Mechanics::Mechanics(const Mesh& mesh, const CoarseMesh& coarse, const ElasticModel& model,
                     const CellMaterials& materials, const MechanicalLoading& loading,
                     const LinearSolverSettings& solver_settings, bool lets_cracks_close)
    : mesh_(mesh),
      solver_settings_(solver_settings),
      loads_(loading, coarse, mesh),
      constraints_(loading, loads_, coarse, mesh),
      reactions_(loading, loads_, ties(), coarse, mesh),
      matrix_(mesh.nodes, mesh.dim,
              make_pattern(mesh.nodes,
                           [&](int node, std::vector<int>& coupled) {
                             if (loading.has_inertia) return;
                             for (const int place : mesh.cells_at_node[node]) {
                               const auto nodes =
                                   mesh.cell_nodes.begin() + (place - place % mesh.nodes_per_cell);
                               coupled.insert(coupled.end(), nodes, nodes + mesh.nodes_per_cell);
                             }
                           })),
      kernels_((lets_cracks_close && model.make_closing_kernels
                    ? model.make_closing_kernels
                    : model.make_kernels)(mesh, model.plane_stress, materials, matrix_)),
      crack_faces_(mesh, materials, model.keeping),
      could_close_(model.make_closing_kernels && !lets_cracks_close),
      displacement_(matrix_.n_columns()),
      external_force_(matrix_.n_columns()),
      residual_(matrix_.n_rows()),
      reaction_(matrix_.n_rows()),
      step_(matrix_.n_rows()) {
  if (loads_.has_forces() && !loading.has_inertia) loose_nodes_.emplace(external_force_, mesh);
  if (ties().exist) constrained_solve_.emplace(ties(), loads_.is_fixed(), mesh, matrix_);
  const auto n_unknowns = static_cast<double>(mesh.dim * mesh.nodes.n_global());
  const LinearSolverKind kind = choose_linear_solver(solver_settings_.kind, mesh.dim, n_unknowns);
  // An old factor needs a guess, which ties would not follow.
  solver_settings_.may_age = kind == LinearSolverKind::direct && !ties().exist;
  for (const auto& make_load : loading.cell_loads)
    cell_loads_.push_back(make_load(mesh, loads_.is_fixed()));
  for (const auto& cell_load : cell_loads_)
    if (cell_load->held_volume() != nullptr) held_volume_ = cell_load->held_volume();
  if (model.spared_points != SparedPoints::none)
    point_loads_.emplace(loads_, mesh, materials,
                         model.spared_points == SparedPoints::all ? coarse.stoutness : 0);
  if (kernels_->needs_degradation()) responded_degradation_.assign(mesh.cells.n_local(), 1);
  const std::size_t n_cells = static_cast<std::size_t>(mesh.n_batches()) * n_lanes;
  const std::size_t n_forces = n_cells * mesh.nodes_per_cell * mesh.dim;
  const bool keeps = !kernels_->is_linear() || !cell_loads_.empty();
  response_ = {zeros(n_forces), zeros(keeps ? n_forces : 0),
               zeros(n_cells),  zeros(n_cells),
               zeros(n_cells),  zeros(n_cells)};
  if (model.has_driving_fall) response_.driving_fall.resize(n_cells);
  assembled_ = {Vector(n_cells, -1), zeros(kernels_->is_linear() ? 0 : n_forces)};
  assembled_branch_ = zeros(n_cells);
  // A cell that got its stiffness back between two time steps would be given energy.
  if (model.keeping != Keeping::everywhere && !kernels_->is_linear() && !loading.has_inertia) {
    // One more, so that it is not empty on a rank without cells.
    kernels_->open_cells.assign(n_cells + 1,
                                static_cast<char>(model.keeping == Keeping::only_if_shut));
    assembled_.open_cells = kernels_->open_cells;
  }
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    cell_stiffness_ = std::max(
        cell_stiffness_,
        materials[cell].young_modulus *
            (mesh.dim == 3 ? std::cbrt(mesh.volumes[cell]) : mesh.depth.at(mesh.centroids[cell])));
  cell_stiffness_ = mpi::max(cell_stiffness_);
  for (const Material& kind : materials.kinds)
    largest_modulus_ = std::max(largest_modulus_, kind.young_modulus);
  largest_modulus_ = mpi::max(largest_modulus_);
}

void Mechanics::set_thermal_strains(Vector strains) {
  // One more, so that a rank without cells knows of them too.
  strains.resize(response_.driving_energy.size() + 1);
  assembled_.thermal_strains.resize(strains.size());
  kernels_->thermal_strains = std::move(strains);
}

double Mechanics::restraining_force() {
  std::fill(displacement_.begin(), displacement_.end(), 0);
  kernels_->respond(displacement_, responded_degradation_, Indices(mesh_.n_batches()), response_);
  double sum = 0;
  for (int row = 0; row < matrix_.n_rows(); ++row) {
    double force = 0;
    for (const std::size_t place : mesh_.cells_at_node[row / mesh_.dim]) {
      const std::size_t k = mesh_.dim * place + row % mesh_.dim;
      force +=
          response_.degraded_forces[k] + (kernels_->is_linear() ? 0 : response_.kept_forces[k]);
    }
    sum += force * force;
  }
  return std::sqrt(mpi::sum(sum));
}

void Mechanics::set_state(double load, const Vector& displacement) {
  const Timer timer(Phase::mechanics_assembly);
  load_ = load;
  if (!kernels_->thermal_strains.empty()) thermal_force_ = restraining_force();
  assign(displacement_, displacement);
  mpi::collectively([&] {
    loads_.prescribe(load, displacement_);
    loads_.assemble_external_force(load, external_force_);
    for (const auto& cell_load : cell_loads_) cell_load->set_load(load);
  });
  if (loose_nodes_) loose_nodes_.emplace(external_force_, mesh_);
  constraints_.set_state(load, displacement_);
  is_guess_ = true;
  rounding_force_ =
      1e-14 * cell_stiffness_ * std::sqrt(dot(displacement_, displacement_, matrix_.n_rows()));
  respond();
}

void Mechanics::scale_load(double factor) {
  const Timer timer(Phase::mechanics_assembly);
  load_ *= factor;
  rounding_force_ *= factor;
  thermal_force_ *= factor;
  if (loose_nodes_) loose_nodes_->scale(factor);
  for (Vector* field : {&displacement_, &external_force_, &kernels_->thermal_strains})
    for (double& value : *field) value *= factor;
  mpi::collectively([&] {
    for (const auto& cell_load : cell_loads_) cell_load->set_load(load_);
  });
  if (held_volume_ != nullptr) held_volume_->pressure *= factor;
  constraints_.scale_load(load_, factor, displacement_);
  respond();
}

void Mechanics::set_drive_shares(Vector shares) {
  const Timer timer(Phase::mechanics_assembly);
  drive_shares_ = std::move(shares);
  drive_shares_.resize(response_.driving_energy.size());
  respond();
}

bool Mechanics::sort_crack_faces(const Vector& degradation, CrackFaces::Moment moment) {
  if (kernels_->open_cells.empty()) return false;
  const Timer timer(Phase::mechanics_assembly);
  if (!crack_faces_.sort(response_, degradation, moment, kernels_->open_cells)) return false;
  respond();
  return true;
}

double Mechanics::overlap_energy(const Vector& degradation) const {
  const Timer timer(Phase::mechanics_assembly);
  return could_close_ ? crack_faces_.overlap_energy(response_, degradation) : 0;
}

void Mechanics::respond_in(Indices batches, const Vector& displacement, const Vector& degradation,
                           CellResponse& response) const {
  kernels_->respond(displacement, degradation, batches, response);
  if (kernels_->open_cells.empty()) return;
  constexpr double branch_of_open = -1;  // which no law has
  const std::size_t n_unknowns = static_cast<std::size_t>(mesh_.dim) * mesh_.nodes_per_cell;
#pragma omp parallel for
  for (int k = 0; k < batches.size(); ++k)
    for (int cell = batches[k] * n_lanes; cell < (batches[k] + 1) * n_lanes; ++cell) {
      if (!kernels_->is_open(cell)) continue;
      for (std::size_t i = cell * n_unknowns; i < (cell + 1) * n_unknowns; ++i)
        response.degraded_forces[i] += std::exchange(response.kept_forces[i], 0);
      response.degraded_energy[cell] += std::exchange(response.kept_energy[cell], 0);
      response.branch[cell] = branch_of_open;
    }
}

void Mechanics::shield(Indices batches) {
  if (point_loads_) point_loads_->shield(response_.driving_energy);
  if (drive_shares_.empty()) return;
#pragma omp parallel for
  for (int k = 0; k < batches.size(); ++k)
    for (int cell = batches[k] * n_lanes; cell < (batches[k] + 1) * n_lanes; ++cell)
      response_.driving_energy[cell] *= drive_shares_[cell];
}

void Mechanics::respond() {
  const Indices batches(mesh_.n_batches());
  respond_in(batches, displacement_, responded_degradation_, response_);
  if (kernels_->is_linear() && !cell_loads_.empty())  // it leaves these alone
    for (Vector* kept : {&response_.kept_forces, &response_.kept_energy})
      std::fill(kept->begin(), kept->end(), 0);
  for (const auto& cell_load : cell_loads_) cell_load->add_to(displacement_, response_);
  shield(batches);
}

ForceBalance Mechanics::gather_forces(const Vector& degradation) {
  const int n = matrix_.n_rows();
  const double* const internal_force = internal_forces_.sum(response_, degradation).data();
  const double* const external_force = external_force_.data();
  const char* const is_held = constraints_.is_held().data();
  double* const reactions = reaction_.data();
  double* const residuals = residual_.data();
  std::array sums = Indices(n).sums_of<2>([=](int row, int /*k*/) {
    const double internal = internal_force[row];
    const double external = external_force[row];
    const bool holds = is_held[row] != 0;
    const double residual = holds ? 0 : external - internal;
    const double applied = holds ? internal : external;
    reactions[row] = holds ? internal - external : 0;
    residuals[row] = residual;
    return std::array{residual * residual, applied * applied};
  });
  mpi::sum_in_place(sums.data(), sums.size());
  return {std::sqrt(sums[0]), std::sqrt(sums[1]), rounding_force_};
}

ForceBalance Mechanics::balance(const Vector& degradation) {
  const Timer timer(Phase::mechanics_assembly);
  if (kernels_->needs_degradation() && degradation != responded_degradation_) {
    responded_degradation_ = degradation;
    respond();
  }
  if (loose_nodes_)
    external_force_ = loose_nodes_->forces(degradation, constraints_.is_held(), mesh_);
  ForceBalance result = gather_forces(degradation);
  if (ties().exist) {
    const auto [residual, applied, violation] =
        constraints_.balance(displacement_, cell_stiffness_, reaction_, residual_);
    const double unbalanced = std::hypot(result.residual, std::sqrt(residual));
    violation_ = std::sqrt(violation);
    // While the body is further out of balance, the contacts' forces may still change sign.
    contacts_are_due_ = !is_guess_ && violation_ > 0.3 * unbalanced;
    result.residual = std::hypot(unbalanced, violation_);
    result.applied = std::hypot(result.applied, std::sqrt(applied));
  }
  if (point_loads_) point_loads_->update(reaction_, external_force_, result.applied);
  result.applied = std::max(result.applied, thermal_force_);
  for (const auto& cell_load : cell_loads_)
    result.applied = std::max(result.applied, cell_load->force_norm(degradation));
  if (held_volume_ != nullptr)
    if (const auto [missing, scale] = held_volume_->filling(degradation); scale > 0)
      result.residual = std::hypot(result.residual, missing / scale * result.applied);
  return result;
}

double Mechanics::cell_energy(const Vector& degradation, Indices cells) const {
  return mpi::sum(cells.sum_of([g = degradation.data(), degraded = response_.degraded_energy.data(),
                                kept = response_.kept_energy.data()](int cell, int /*k*/) {
    return g[cell] * degraded[cell] + kept[cell];
  }));
}

void Mechanics::displace(const Vector& change, double length) {
  const Timer timer(Phase::mechanics_assembly);
  const int n = matrix_.n_rows();
  const char* const is_fixed = loads_.is_fixed().data();
#pragma omp parallel for simd
  for (int i = 0; i < n; ++i) displacement_[i] += is_fixed[i] != 0 ? 0 : length * change[i];
  mesh_.nodes.update_ghosts(displacement_, mesh_.dim);
  respond();
}

Vector Mechanics::outer_forces(const LoadedState& state) const {
  Vector forces(external_force_.size());
  if (state.is_unloaded) return forces;
  mpi::collectively([&] { loads_.assemble_external_force(state.load, forces); });
  CellResponse response = response_;
  Vector thermal_strains = state.thermal_strains;
  thermal_strains.resize(kernels_->thermal_strains.size());
  kernels_->thermal_strains.swap(thermal_strains);
  respond_in(Indices(mesh_.n_batches()), state.displacement, state.degradation, response);
  kernels_->thermal_strains.swap(thermal_strains);
  const int dim = mesh_.dim;
  for (int row = 0; row < matrix_.n_rows(); ++row) {
    if (constraints_.is_held()[row] == 0) continue;
    forces[row] = 0;
    for (const std::size_t place : mesh_.cells_at_node[row / dim])
      forces[row] += state.degradation[place / mesh_.nodes_per_cell] *
                         response.degraded_forces[dim * place + row % dim] +
                     (kernels_->is_linear() ? 0 : response.kept_forces[dim * place + row % dim]);
  }
  return forces;
}

double Mechanics::work_since(const Vector& displacement, Vector& forces) const {
  return mpi::sum(Indices(matrix_.n_rows()).sum_of([&](int row, int /*k*/) {
    const double force = external_force_[row] + reaction_[row];
    const double mean = (forces[row] + force) / 2;
    forces[row] = force;
    return mean * (displacement_[row] - displacement[row]);
  }));
}

double Mechanics::elastic_energy(const Vector& degradation) const {
  double energy = cell_energy(degradation);
  for (const auto& cell_load : cell_loads_) energy -= cell_load->potential_energy(degradation);
  return energy;
}

bool Mechanics::has_broken_loose(const Vector& degradation) const {
  if (!constraints_.has_forces()) return false;
  double held = 0;
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
    if (degradation[cell] < 100 * residual_stiffness)
      held += degradation[cell] * response_.degraded_energy[cell];
  held = mpi::sum(held);
  // Under prescribed displacements those cells may hold all of the energy too, but the forces then
  // do no such work.
  const double work = dot(external_force_, displacement_, matrix_.n_rows()) + constraints_.work();
  return held > 0.5 * elastic_energy(degradation) && work > held;
}

}  // namespace fissura
