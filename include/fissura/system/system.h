// The mechanics, the phase field and any further physics on one mesh, with all that is remembered
// of earlier steps. A system never changes its mesh: refinement and resuming build a new one, and
// its fields cross over by name.
#pragma once

#include "fissura/material/damage_onset.h"
#include "fissura/mechanics/mechanics.h"
#include "fissura/system/problem.h"
#include "fissura/system/shield.h"
#include "fissura/system/stored_fields.h"

namespace fissura {

struct System {
  /// Collective. Keeps the references.
  System(const Problem& problem, const CoarseMesh& coarse, Mesh new_mesh,
         CellMaterials new_materials, bool lets_cracks_close = false);

  /// Moves all sub-problems to a guess.
  void set_state(const State& guess);
  State state(double load) const {
    return {load, mechanics.displacement(), phase_field.values(), fields};
  }
  /// Collective. The fields of all further physics after a step to this load.
  NamedFields step_physics(const State& from, double to);
  /// Collective. Lets the mechanics or the phase field see that `fields` have changed.
  void renew_inputs();
  void renew_toughness();
  void renew_drive_shares();
  /// Collective. The largest change that one of Physics's corrections returns.
  double correct_physics(double (Physics::*correction)(System&));
  /// The one of that class, or null.
  template <typename Kind>
  const Kind* find_physics() const {
    for (const auto& one : physics)
      if (const auto* const found = dynamic_cast<const Kind*>(one.get())) return found;
    return nullptr;
  }
  /// What the cells get from these fields, and from a step that starts at `from`.
  CellInputs cell_inputs(const NamedFields& present, const State& from, double load) const;
  /// Collective. Makes the present state the accepted one, and updates what is remembered. The
  /// state that was accepted becomes the earlier one, unless that is kept.
  void accept(double load, bool keeps_earlier = false);

  /// Collective. Brings the shield and the open cells into line with the present state, whatever
  /// they were in the iterations before.
  void renew_regimes();
  /// Collective. Returns whether damage has reached the shield, which then has given way.
  bool lift_shield();
  /// Lets both sub-problems' linear solvers take shortcuts that would tip a symmetric state.
  void give_up_symmetry() {
    mechanics.stiffness().give_up_symmetry();
    phase_field.give_up_symmetry();
  }

  const DamageOnset& onset(int cell) const { return onsets[materials.kind_of_cell[cell]]; }
  /// Collective. The largest square of a stress, over that at which fresh material starts to
  /// damage, outside the cracks.
  /// With `of_limit`, over the elastic limit, if the law has one.
  double nearness_to_damage(bool of_limit = false) const;

  /// Collective. Those of the phase field and of the interfaces, without the seeds.
  PhaseField::CrackMeasures crack_measures() const;

  /// Collective.
  double shortest_length_scale() const;

  /// All that a run needs to go on, but for the loads of the two states.
  FieldsToRead stored_fields() const;
  FieldsToWrite stored_fields();
  /// Those of one more state, with `prefix` before their names.
  FieldsToRead fields_of(const State& state, const std::string& prefix) const;
  FieldsToWrite fields_of(State& state, const std::string& prefix) const;

  const Problem& problem;
  const CoarseMesh& coarse;
  const Mesh mesh;
  const CellMaterials materials;
  const std::vector<DamageOnset> onsets;  ///< for each kind of material
  const LinearSolverSettings linear_settings;
  Mechanics mechanics;
  PhaseField phase_field;
  Shield shield{mesh, coarse, materials, problem.loading};
  std::vector<std::unique_ptr<Physics>> physics;
  NamedFields fields;       ///< the trial values of Problem::state_fields
  Vector velocity;          ///< with inertia, in the accepted state
  double work_in_step = 0;  ///< with inertia, that of the loads since the last row of results
  double plastic_work_in_step = 0;  ///< from the earlier state to the accepted one
  State accepted;                   ///< the last step that converged
  State earlier;                    ///< the one before it
  NamedFields internal_variables;
  /// Of the seeds, which stand for slits and so do not count as crack.
  PhaseField::CrackMeasures seed_measures{};
};

}  // namespace fissura
