#include "fissura/system/system.h"

#include <utility>

#include "fissura/base/timer.h"
#include "fissura/mechanics/mixed_kernels.h"
#include "fissura/phase_field/crack_bands.h"
#include "fissura/system/bearings.h"

namespace fissura {
namespace {

LinearSolverSettings settings_for(const Problem& problem, const Mesh& mesh) {
  const SolverSettings& settings = problem.solver;
  return {choose_linear_solver(settings.linear_solver, mesh.dim,
                               static_cast<double>(mesh.dim * mesh.nodes.n_global())),
          settings.method == Method::accelerated,
          settings.linear_solver == LinearSolverKind::automatic};
}

/// These two serve reading, with `Values` constant, and writing alike.
template <typename Values, typename AnyState>
std::vector<FieldOn<Values>> state_fields(const System& system, AnyState& state,
                                          const std::string& prefix) {
  const bool is_shown = prefix.empty();
  const PhaseField& phase_field = system.phase_field;
  const Place of_phase_field = phase_field.space().width > 1 ? Place::node : Place::cell;
  std::vector<FieldOn<Values>> fields = {
      {{prefix + "displacement", Place::node, system.mesh.dim, is_shown}, &state.displacement},
      {{prefix + "phase_field", of_phase_field, 1, is_shown},
       &state.phase_field,
       [&phase_field](Vector& values) { phase_field.complete(values); }}};
  for (const auto& [name, place, n_components, shows] : system.problem.state_fields) {
    const bool has_one_point = place == Place::point && system.mesh.points_per_cell == 1;
    fields.push_back(
        {{prefix + name, has_one_point ? Place::cell : place, n_components, shows && is_shown},
         &state.fields.at(name)});
  }
  return fields;
}

/// Calls `action(value, place)` for each value in the fields of a law's state, with its place
/// among CellInputs::states.
template <typename Fields, typename Action>
void for_each_of_law(const ElasticModel& model, Fields& fields, const Action& action) {
  const std::size_t size = model.state_size();
  std::size_t first = 0;
  for (const auto& [name, place, n, is_shown] : model.state) {
    auto& values = fields.at(name);
    for (std::size_t k = 0; k < values.size(); ++k) action(values[k], k / n * size + first + k % n);
    first += n;
  }
}

/// Collective. Since the accepted state, and less the part that has gone into cracks: g dWp + D dg,
/// for the work Wp of the intact metal and its part D of the driving energy.
double new_plastic_work(const System& system) {
  const Mesh& mesh = system.mesh;
  const Vector& degradation = system.phase_field.degradation();
  const Vector before = system.phase_field.degradation_of(system.accepted.phase_field);
  const Vector& drive = system.accepted.fields.at(ductile_work_field.name);
  double work = 0;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    work += degradation[cell] * system.mechanics.response().dissipation[cell];
    for (int q = 0; q < mesh.points_per_cell; ++q)
      work += (degradation[cell] - before[cell]) * mesh.weight(cell, q) *
              drive[cell * mesh.points_per_cell + q];
  }
  return mpi::sum(work);
}

template <typename Values, typename AnySystem>
std::vector<FieldOn<Values>> all_fields(AnySystem& system) {
  std::vector<FieldOn<Values>> fields = state_fields<Values>(system, system.accepted, "");
  for (auto& field : state_fields<Values>(system, system.earlier, "earlier_"))
    fields.push_back(std::move(field));
  fields.push_back({{"history"}, &system.phase_field.history()});
  if (system.problem.loading.counts_from_start)
    fields.push_back({{"start_of_stage", Place::node, system.mesh.dim},
                      &system.mechanics.loads().start_of_stage});
  if (system.problem.loading.has_inertia)
    fields.push_back({{"velocity", Place::node, system.mesh.dim, true}, &system.velocity});
  for (const InternalVariable& variable : system.problem.internal_variables)
    fields.push_back({variable.field, &system.internal_variables.at(variable.field.name)});
  return fields;
}

}  // namespace

System::System(const Problem& problem, const CoarseMesh& coarse, Mesh new_mesh,
               CellMaterials new_materials, bool lets_cracks_close)
    : problem(problem),
      coarse(coarse),
      mesh(std::move(new_mesh)),
      materials(spared_at_bearings(std::move(new_materials), problem.loading, coarse, mesh)),
      onsets(damage_onsets(problem.fracture, materials.kinds)),
      linear_settings(settings_for(problem, mesh)),
      mechanics(mesh, coarse, problem.elasticity, materials, problem.loading, linear_settings,
                lets_cracks_close),
      phase_field(mesh, coarse, problem.fracture, materials, problem.phase_field, linear_settings) {
  if (problem.elasticity.has_friction && mesh.stars.exist())
    throw InputError(problem.place,
                     "a 'Friction coefficient' does not combine with triangles or tetrahedra at a "
                     "Poisson ratio above 0.47. Mesh the body with quadrilaterals or hexahedra.");
  if (problem.elasticity.has_driving_fall)
    phase_field.let_drive_fall(mechanics.response().driving_fall);
  if (problem.loading.has_inertia) velocity.resize(mechanics.displacement().size());
  const auto zeros_for = [&](const StoredField& field) {
    return Vector(static_cast<std::size_t>(width_of(field, mesh)) *
                  partition_at(mesh, field.place).n_local());
  };
  for (const StoredField& field : problem.state_fields) fields[field.name] = zeros_for(field);
  for (const auto& [field, update] : problem.internal_variables)
    internal_variables[field.name] = zeros_for(field);
  accepted = earlier = state(0);
  for (const auto& make : problem.physics) physics.push_back(make(*this));
}

NamedFields System::step_physics(const State& from, double to) {
  const Timer timer(Phase::further_physics);
  NamedFields next = from.fields;
  for (const auto& one : physics) one->step(from, to, next);
  return next;
}

CellInputs System::cell_inputs(const NamedFields& present, const State& from, double load) const {
  CellInputs inputs{Vector(problem.has(Trait::self_strained) ? mesh.cells.n_local() : 0),
                    Vector(static_cast<std::size_t>(mesh.cells.n_local()) * mesh.points_per_cell *
                           problem.elasticity.state_size()),
                    load - from.load};
  for (const auto& one : physics)
    if (!inputs.free_strains.empty()) one->add_free_strains(present, inputs.free_strains);
  for_each_of_law(problem.elasticity, from.fields,
                  [&](double value, std::size_t place) { inputs.states[place] = value; });
  mechanics.kernels().unpack_states(from.displacement, inputs.states);
  if (problem.has(Trait::frictional)) inputs.displacement = from.displacement;
  if (problem.elasticity.has_friction)
    inputs.friction_stresses = from.fields.at(friction_field.name);
  for (const StoredField& field : problem.elasticity.surface_fields)
    inputs.surface_fields[field.name] = from.fields.at(field.name);
  return inputs;
}

void System::set_state(const State& guess) {
  fields = guess.fields.empty() ? step_physics(accepted, guess.load) : guess.fields;
  // The unloaded body keeps its fields at zero, whatever a formula gives at t = 0.
  for (const auto& one : physics)
    if (!guess.fields.empty() && !one->has_memory() && guess.load != accepted.load)
      one->step(accepted, guess.load, fields);
  for (const auto& one : physics) one->set_fields(fields);
  mechanics.set_inputs(cell_inputs(fields, accepted, guess.load));
  mechanics.set_state(guess.load, guess.displacement);
  renew_toughness();
  phase_field.set_values(guess.phase_field);
}

void System::renew_inputs() {
  for (const auto& one : physics) one->set_fields(fields);
  mechanics.renew_inputs(cell_inputs(fields, accepted, mechanics.load()));
}

void System::renew_toughness() {
  if (problem.has(Trait::weakening)) {
    Vector shares(mesh.cells.n_local(), 1);
    for (const auto& one : physics) one->scale_toughness(fields, shares);
    phase_field.set_toughness(shares);
  }
  phase_field.set_load(mechanics.load(), accepted.phase_field);
}

double System::correct_physics(double (Physics::*correction)(System&)) {
  if (physics.empty()) return 0;
  const Timer timer(Phase::further_physics);
  double change = 0;
  for (const auto& one : physics) change = std::max(change, (*one.*correction)(*this));
  return change;
}

void System::renew_regimes() {
  // The bands are those of the accepted cracks, so that the way of an iteration decides nothing.
  if (CrackContact* const contact = mechanics.contact())
    contact->set_band(crack_bands(mesh, materials, problem.phase_field.initial_cracks,
                                  coarse.extent, phase_field.cell_values_of(accepted.phase_field),
                                  phase_field.degradation_of(accepted.phase_field)));
  mechanics.sort_crack_faces(phase_field.degradation(), CrackFaces::Moment::new_step);
  if (shield.exists()) shield.reset(phase_field.cell_values());
  renew_drive_shares();
}

void System::renew_drive_shares() {
  Vector shares = shield.shares();
  for (const auto& one : physics) {
    const Vector own = one->drive_shares();
    shares.resize(std::max(shares.size(), own.size()), 1);
    for (std::size_t cell = 0; cell < own.size(); ++cell)
      shares[cell] = std::min(shares[cell], own[cell]);
  }
  if (mpi::any(!shares.empty())) mechanics.set_drive_shares(std::move(shares));
}

bool System::lift_shield() {
  if (!shield.exists() || !shield.lift(phase_field.cell_values())) return false;
  renew_drive_shares();
  return true;
}

double System::nearness_to_damage(bool of_limit) const {
  double largest = 0;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    if (phase_field.cell_values()[cell] >= 0.5 || !materials[cell].is_breakable) continue;
    const double g = phase_field.degradation()[cell];
    const DamageOnset& start = onset(cell);
    const double limit =
        of_limit && start.elastic_limit > 0 ? start.elastic_limit : start.driving_energy;
    largest = std::max(largest, g * g * mechanics.driving_energy()[cell] / limit);
  }
  for (const SharpCracks::Loaded& bond : mechanics.sharp_cracks().bonds(mechanics.displacement()))
    largest = std::max(largest, bond.nearness);
  return mpi::max(largest);
}

PhaseField::CrackMeasures System::crack_measures() const {
  const PhaseField::CrackMeasures whole = phase_field.measure();
  const SharpCracks::Sums sharp = mechanics.sharp_cracks().sums(mechanics.displacement());
  return {whole.energy - seed_measures.energy + sharp.fracture_energy,
          std::accumulate(sharp.debonded_areas.begin(), sharp.debonded_areas.end(),
                          whole.area - seed_measures.area),
          whole.length - seed_measures.length + sharp.debonded_length};
}

double System::shortest_length_scale() const {
  double length = HUGE_VAL;
  for (const Material& kind : materials.kinds) length = std::min(length, kind.length_scale);
  return mpi::min(length);
}

void System::accept(double load, bool keeps_earlier) {
  if (problem.elasticity.may_yield)
    plastic_work_in_step = (keeps_earlier ? plastic_work_in_step : 0) + new_plastic_work(*this);
  phase_field.store_history(mechanics.driving_energy());
  for (const auto& one : physics)
    if (!one->has_memory()) one->step(accepted, load, fields);  // t may have been found
  if (!problem.elasticity.state.empty()) {
    const Vector states =
        mechanics.kernels().new_states(mechanics.displacement(), phase_field.degradation());
    for_each_of_law(problem.elasticity, fields,
                    [&](double& value, std::size_t place) { value = states[place]; });
  }
  if (problem.elasticity.has_friction)
    fields.at(friction_field.name) = mechanics.contact()->friction_stresses(
        mechanics.displacement(), mechanics.kernels().inputs);
  mechanics.store_surfaces(fields);
  if (!keeps_earlier) std::swap(earlier, accepted);
  accepted.load = load;
  assign(accepted.displacement, mechanics.displacement());
  assign(accepted.phase_field, phase_field.values());
  accepted.fields = fields;
  for (const auto& [field, update] : problem.internal_variables) {
    Vector& values = internal_variables.at(field.name);
    update(*this, values);
    partition_at(mesh, field.place).update_ghosts(values, field.n_components);
  }
}

FieldsToRead System::stored_fields() const { return all_fields<const Vector>(*this); }

FieldsToWrite System::stored_fields() { return all_fields<Vector>(*this); }

FieldsToRead System::fields_of(const State& state, const std::string& prefix) const {
  return state_fields<const Vector>(*this, state, prefix);
}

FieldsToWrite System::fields_of(State& state, const std::string& prefix) const {
  return state_fields<Vector>(*this, state, prefix);
}

}  // namespace fissura
