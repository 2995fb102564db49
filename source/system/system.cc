#include "fissura/system/system.h"

#include <utility>

namespace fissura {
namespace {

LinearSolverSettings linear_settings(const Problem& problem, const Mesh& mesh) {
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
  std::vector<FieldOn<Values>> fields = {
      {{prefix + "displacement", Place::node, system.mesh.dim}, &state.displacement, is_shown},
      {{prefix + "phase_field", phase_field.space().width > 1 ? Place::node : Place::cell},
       &state.phase_field,
       is_shown,
       [&phase_field](Vector& values) { phase_field.complete(values); }}};
  if (state.warming) fields.push_back({{prefix + "warming"}, &*state.warming});
  return fields;
}

template <typename Values, typename AnySystem>
std::vector<FieldOn<Values>> all_fields(AnySystem& system) {
  std::vector<FieldOn<Values>> fields = state_fields<Values>(system, system.accepted, "");
  for (auto& field : state_fields<Values>(system, system.earlier, "earlier_"))
    fields.push_back(std::move(field));
  fields.push_back({{"history"}, &system.phase_field.history()});
  if (system.problem.loading.has_inertia)
    fields.push_back({{"velocity", Place::node, system.mesh.dim}, &system.velocity, true});
  for (const InternalVariable& variable : system.problem.internal_variables)
    fields.push_back(
        {variable.field, &system.internal_variables.at(variable.field.name), variable.is_shown});
  return fields;
}

}  // namespace

System::System(const Problem& problem, const CoarseMesh& coarse, Mesh new_mesh,
               CellMaterials new_materials, bool lets_cracks_close)
    : problem(problem),
      coarse(coarse),
      mesh(std::move(new_mesh)),
      materials(std::move(new_materials)),
      onsets(damage_onsets(problem.fracture, materials.kinds)),
      mechanics(mesh, coarse, problem.elasticity, materials, problem.loading,
                linear_settings(problem, mesh), lets_cracks_close),
      phase_field(mesh, coarse, problem.fracture, materials, problem.phase_field,
                  linear_settings(problem, mesh)) {
  if (problem.elasticity.has_driving_fall)
    phase_field.let_drive_fall(mechanics.response().driving_fall);
  if (problem.heat.exists()) {
    heat.emplace(mesh, coarse, materials, problem.heat, problem.phase_field.flux,
                 linear_settings(problem, mesh));
    warming = Vector(mesh.cells.n_local());
  }
  if (problem.loading.has_inertia) velocity.resize(mechanics.displacement().size());
  accepted = earlier = state(0);
  for (const auto& [field, update, is_shown] : problem.internal_variables)
    internal_variables[field.name].resize(static_cast<std::size_t>(field.n_components) *
                                          partition_at(mesh, field.place).n_local());
}

void System::set_state(const State& guess) {
  if (heat) {
    // The unloaded body is at its initial temperature, whatever a formula gives at t = 0.
    const bool is_known = guess.warming && (heat->conducts() || guess.load == accepted.load);
    warming =
        is_known ? *guess.warming : heat->warming(*accepted.warming, accepted.load, guess.load);
    mechanics.set_thermal_strains(heat->strains(*warming));
  }
  mechanics.set_state(guess.load, guess.displacement);
  if (problem.toughness) {
    Vector shares(mesh.cells.n_local());
    problem.toughness(*this, shares);
    phase_field.set_toughness(shares);
  }
  phase_field.set_load(guess.load, accepted.phase_field);
  phase_field.set_values(guess.phase_field);
}

void System::renew_regimes() {
  mechanics.sort_crack_faces(phase_field.degradation(), CrackFaces::Moment::new_step);
  if (!shield.exists()) return;
  shield.reset(phase_field.cell_values());
  mechanics.set_drive_shares(shield.shares());
}

bool System::lift_shield() {
  if (!shield.exists() || !shield.lift(phase_field.cell_values())) return false;
  mechanics.set_drive_shares(shield.shares());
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
  return mpi::max(largest);
}

double System::shortest_length_scale() const {
  double length = HUGE_VAL;
  for (const Material& kind : materials.kinds) length = std::min(length, kind.length_scale);
  return mpi::min(length);
}

void System::accept(double load) {
  phase_field.store_history(mechanics.driving_energy());
  if (heat && !heat->conducts()) warming = heat->warming({}, load, load);  // t may have been found
  std::swap(earlier, accepted);
  accepted.load = load;
  assign(accepted.displacement, mechanics.displacement());
  assign(accepted.phase_field, phase_field.values());
  accepted.warming = warming;
  for (const auto& [field, update, is_shown] : problem.internal_variables) {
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
