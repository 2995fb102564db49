#include "fissura/mechanics/mechanics.h"

#include <algorithm>
#include <utility>

#include "fissura/base/timer.h"

namespace fissura {
namespace {

bool lips_touch(const ElasticModel& model, const MechanicalLoading& loading,
                bool lets_cracks_close) {
  return !model.bonds.empty() || (lets_cracks_close && model.closing_split && !loading.has_inertia);
}

}  // namespace

Mechanics::Mechanics(const Mesh& mesh, const CoarseMesh& coarse, const ElasticModel& model,
                     const CellMaterials& materials, const MechanicalLoading& loading,
                     const LinearSolverSettings& solver_settings, bool lets_cracks_close)
    : mesh_(mesh),
      loads_(loading, coarse, mesh),
      constraints_(loading, loads_, coarse, mesh),
      reactions_(loading, loads_, ties(), coarse, mesh),
      periodic_(loading.periodic ? std::make_optional<PeriodicCell>(*loading.periodic, mesh)
                                 : std::nullopt),
      stiffness_(mesh, loads_, ties(), model, solver_settings, loading.has_inertia,
                 lips_touch(model, loading, lets_cracks_close), periodic_),
      body_(mesh, coarse, model, materials, loading, loads_, stiffness_.matrix(),
            lets_cracks_close),
      sharp_cracks_(mesh, coarse, model, materials, kernels().inputs,
                    lips_touch(model, loading, lets_cracks_close)),
      tool_friction_(constraints_.ties(), mesh, materials, kernels().inputs),
      is_nonlinear_(model.is_nonlinear()),
      has_finite_strain_(model.has_finite_strain),
      displacement_(stiffness_.matrix().n_columns()),
      external_force_(displacement_.size()),
      residual_(n_rows()),
      reaction_(n_rows()),
      step_(n_rows()) {
  if (loads_.has_forces() && !loading.has_inertia) loose_nodes_.emplace(external_force_, mesh);
  if (FollowerLoads::exist_in(loading)) {
    stiffness_.add_load_stiffness =
        [this, &followers = follower_loads_.emplace(loads_, mesh)](SparseMatrix& matrix) {
          followers.add_stiffness(load_, displacement_, 1 - kernels().caution, matrix);
        };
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

double Mechanics::restraining_force() const {
  const Vector intact(mesh_.cells.n_local(), 1);
  const CellInputs& inputs = kernels().inputs;
  InternalForces sums(mesh_);
  const Vector& forces =
      sums.sum(body_.response_in(Vector(displacement_.size()), intact,
                                 {inputs.free_strains, Vector(inputs.states.size())}),
               intact);
  return std::sqrt(dot(forces, forces, n_rows()));
}

void Mechanics::set_state(double load, const Vector& displacement) {
  const Timer timer(Phase::mechanics_assembly);
  load_ = load;
  if (!body_.kernels->inputs.free_strains.empty()) restraining_force_ = restraining_force();
  assign(displacement_, displacement);
  mpi::collectively([&] {
    loads_.prescribe(load, displacement_);
    loads_.assemble_external_force(load, external_force_);
    for (const auto& cell_load : body_.cell_loads) cell_load->set_load(load);
  });
  if (loose_nodes_) loose_nodes_.emplace(external_force_, mesh_);
  constraints_.set_state(load, displacement_);
  if (periodic_) periodic_->set_state(load, displacement_, external_force_);
  is_guess_ = true;
  unsupported_guess_.reset();
  if (is_nonlinear_ && largest_difference(displacement_, displacement, n_rows()) >
                           1e-9 * largest_magnitude(displacement_))
    unsupported_guess_ = displacement;
  last_descent_.reset();
  sharp_cracks_.let_go();
  rounding_force_ =
      1e-14 * cell_stiffness_ * std::sqrt(dot(displacement_, displacement_, n_rows()));
  respond();
}

void Mechanics::scale_load(double factor) {
  const Timer timer(Phase::mechanics_assembly);
  load_ *= factor;
  rounding_force_ *= factor;
  restraining_force_ *= factor;
  if (loose_nodes_) loose_nodes_->scale(factor);
  for (Vector* field : {&displacement_, &external_force_, &body_.kernels->inputs.free_strains})
    for (double& value : *field) value *= factor;
  mpi::collectively([&] {
    for (const auto& cell_load : body_.cell_loads) cell_load->set_load(load_);
  });
  if (body_.held_volume != nullptr) body_.held_volume->pressure *= factor;
  constraints_.scale_load(load_, factor, displacement_);
  if (periodic_) periodic_->scale_load(factor);
  respond();
}

void Mechanics::set_drive_shares(Vector shares) {
  const Timer timer(Phase::mechanics_assembly);
  body_.set_drive_shares(std::move(shares));
  respond();
}

bool Mechanics::sort_crack_faces(const Vector& degradation, CrackFaces::Moment moment) {
  const Timer timer(Phase::mechanics_assembly);
  // Faces touch by the stress of the law, and not by that of a fluid between them.
  const bool has_loads = !cell_loads().empty() && !kernels().open_cells.empty();
  if (has_loads) body_.respond(displacement_, Indices(mesh_.n_batches()));
  const bool has_changed = body_.sort_crack_faces(degradation, moment);
  if (has_loads || has_changed || (body_.contact && moment == CrackFaces::Moment::new_step))
    respond();
  return has_changed;
}

double Mechanics::overlap_energy(const Vector& degradation) const {
  const Timer timer(Phase::mechanics_assembly);
  if (!body_.could_close) return 0;
  if (cell_loads().empty()) return body_.crack_faces.overlap_energy(body_.cells, degradation);
  return body_.crack_faces.overlap_energy(
      body_.response_in(displacement_, degradation, kernels().inputs), degradation);
}

bool Mechanics::should_close_slits() const {
  if (!body_.could_close) return false;
  const auto overlap = sharp_cracks_.overlap(displacement_);
  // Less is the error of the solver, in a slit that nothing strains.
  return overlap && overlap->depth > 1e-4 * largest_magnitude(displacement_);
}

double Mechanics::friction_work(const Vector& degradation) const {
  return (body_.contact ? body_.contact->friction_work(displacement_, kernels().inputs, degradation)
                        : 0) +
         sharp_cracks_.sums(displacement_).friction_work + tool_friction_.work(displacement_);
}

void Mechanics::store_surfaces(std::map<std::string, Vector>& fields) const {
  sharp_cracks_.store(displacement_, fields);
  tool_friction_.store(displacement_, fields);
}

Vector Mechanics::crack_openings(const LoadedState& state, double damaged) const {
  return body_.crack_faces.openings(
      body_.response_in(state.displacement, state.degradation, state.inputs), state.degradation,
      damaged);
}

ForceBalance Mechanics::gather_forces(const Vector& degradation) {
  const int n = n_rows();
  Vector& internal_forces = internal_forces_.sum(body_.cells, degradation);
  sharp_cracks_.add_forces(displacement_, kernels().inputs, internal_forces);
  const double* const internal_force = internal_forces.data();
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
  if (body_.set_degradation(degradation, Indices(mesh_.cells.n_local()))) respond();
  if (loose_nodes_)
    external_force_ =
        loose_nodes_->forces(body_.contact ? body_.contact->holding(degradation) : degradation,
                             constraints_.is_held(), mesh_);
  if (follower_loads_) follower_loads_->add_forces(load_, displacement_, external_force_);
  ForceBalance result = gather_forces(degradation);
  if (ties().exist) {
    tool_friction_.balance(displacement_, reaction_);
    const auto [residual, applied, violation] =
        constraints_.balance(displacement_, cell_stiffness_, reaction_, residual_);
    const double unbalanced = std::hypot(result.residual, std::sqrt(residual));
    violation_ = std::sqrt(violation);
    // While the body is further out of balance, the contacts' forces may still change sign.
    contacts_are_due_ = !is_guess_ && violation_ > 0.3 * unbalanced;
    result.residual = std::hypot(unbalanced, violation_);
    result.applied = std::hypot(result.applied, std::sqrt(applied));
  }
  if (periodic_)
    result.residual =
        std::hypot(result.residual, std::sqrt(periodic_->balance(reaction_, residual_)));
  result.residual = std::hypot(result.residual, sharp_cracks_.withheld_friction(displacement_));
  if (body_.point_loads) body_.point_loads->update(reaction_, external_force_, result.applied);
  result.applied = std::max(result.applied, restraining_force_);
  for (const auto& cell_load : body_.cell_loads)
    result.applied = std::max(result.applied, cell_load->force_norm(degradation));
  if (body_.held_volume != nullptr)
    if (const auto [missing, scale] = body_.held_volume->filling(degradation); scale > 0)
      result.residual = std::hypot(result.residual, missing / scale * result.applied);
  return result;
}

void Mechanics::displace(const Vector& change, double length) {
  const Timer timer(Phase::mechanics_assembly);
  const int n = n_rows();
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
  if (follower_loads_) follower_loads_->add_forces(state.load, state.displacement, forces);
  InternalForces sums(mesh_);
  Vector& internal = sums.sum(
      body_.response_in(state.displacement, state.degradation, state.inputs), state.degradation);
  sharp_cracks_.add_forces(state.displacement, state.inputs, internal);
  for (int row = 0; row < n_rows(); ++row)
    if (constraints_.is_held()[row] != 0) forces[row] = internal[row];
  return forces;
}

double Mechanics::work_since(const Vector& displacement, Vector& forces) const {
  Vector held = reaction_;
  for (const Grip& grip : ties().grips)
    for (int d = 0; d < mesh_.dim; ++d) held[mesh_.dim * grip.node + d] += grip.force[d];
  return tool_friction_.work(displacement_) +
         mpi::sum(Indices(n_rows()).sum_of([&](int row, int /*k*/) {
           const double force = external_force_[row] + held[row];
           const double mean = (forces[row] + force) / 2;
           forces[row] = force;
           return mean * (displacement_[row] - displacement[row]);
         }));
}

double Mechanics::elastic_energy(const Vector& degradation) const {
  double energy = body_.energy(degradation, Indices(mesh_.cells.n_owned()));
  for (const auto& cell_load : body_.cell_loads) energy -= cell_load->potential_energy(degradation);
  return energy + sharp_cracks_.sums(displacement_).elastic_energy;
}

bool Mechanics::has_inverted_cell(const Vector& degradation) const {
  const Vector& ratios = body_.cells.volume_ratios;
  if (!has_finite_strain_) return false;
  bool is_found = false;
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
    is_found |= !(ratios[cell] > 0) && degradation[cell] > 0.5;
  return mpi::any(is_found);
}

Vector Mechanics::answer_to(const Vector& forces) {
  const int n = n_rows();
  Vector free(forces.begin(), forces.begin() + n);
  Vector held(n);
  for (int row = 0; row < n; ++row)
    if (constraints_.is_held()[row] != 0) held[row] = -std::exchange(free[row], 0);
  for (const TiedNode& tied : ties().nodes) {
    if (tied.node >= mesh_.nodes.n_owned()) break;
    const Point force = nodal_value(forces, tied.node, mesh_.dim);
    set_nodal_value(free, tied.node, mesh_.dim, tied.free_part(force));
    set_nodal_value(held, tied.node, mesh_.dim, tied.free_part(force) - force);
  }
  Vector answer(n);
  stiffness_.solve(free, held, cell_stiffness_, answer);
  if (!ties().bodies.empty()) {  // which have forces of their own
    Vector own(n);
    stiffness_.solve(Vector(n), Vector(n), cell_stiffness_, own);
    add(answer, -1, own, n);
  }
  answer.resize(displacement_.size());
  mesh_.nodes.update_ghosts(answer, mesh_.dim);
  return answer;
}

bool Mechanics::has_broken_loose(const Vector& degradation) const {
  if (!constraints_.has_forces()) return false;
  double held = 0;
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
    if (degradation[cell] < 100 * residual_stiffness)
      held += degradation[cell] * body_.cells.degraded_energy[cell];
  held = mpi::sum(held) + sharp_cracks_.sums(displacement_).loose_energy;
  // Under prescribed displacements those cells may hold all of the energy too, but the forces then
  // do no such work.
  const double work = dot(external_force_, displacement_, n_rows()) + constraints_.work();
  return held > 0.5 * elastic_energy(degradation) && work > held;
}

}  // namespace fissura
