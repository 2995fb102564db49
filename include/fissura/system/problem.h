// A case as plain settings, with nothing left of its text. input/ makes it.
#pragma once

#include "fissura/mechanics/elastic_model.h"
#include "fissura/mechanics/loads.h"
#include "fissura/mesh/cell_rows.h"
#include "fissura/mesh_files/mesh_source.h"
#include "fissura/parameters/features.h"
#include "fissura/phase_field/phase_field.h"
#include "fissura/system/load_history.h"
#include "fissura/system/load_schedule.h"
#include "fissura/system/physics.h"

namespace fissura {

enum class Method { accelerated, alternate_minimization };

struct SolverSettings {
  Method method = Method::accelerated;
  LinearSolverKind linear_solver = LinearSolverKind::automatic;
  double tolerance = 1e-4;
  int maximum_iterations = 50000;
  int step_halvings = 4;
  double peak_tolerance = 0.005;
};

struct RegionMaterial {
  Location region;
  MaterialField material;
};

/// See CellInputs::friction_stresses.
inline const StoredField friction_field = {"friction_stress", Place::cell, 6};

/// What a model has to remember from step to step. It starts at zero, and goes through refinement
/// and into checkpoints and field files under its name.
struct InternalVariable {
  StoredField field;
  /// Collective, after each step that has converged. It sets the values of the owned cells or
  /// nodes.
  std::function<void(const System& system, Vector& values)> update;
};

struct Problem {
  // For messages: the case file, and where it asks for adaptivity.
  std::string place;
  std::string adaptivity_place;

  MeshSource mesh;
  std::vector<InterfaceLocation> interfaces;
  double adaptive_cells_per_length_scale = 0;
  ElasticModel elasticity;
  FractureModel fracture;
  std::optional<MaterialField> material;  ///< absent if the regions have to cover the body
  std::vector<RegionMaterial> regions;
  MechanicalLoading loading;
  std::vector<LoadHistory::Formula> load_formulas;  ///< all that load or move the body
  PhaseFieldSettings phase_field;
  /// Each makes its physics for one system, to which that keeps the reference.
  std::vector<std::function<std::unique_ptr<Physics>(const System&)>> physics;
  /// The fields of State. Unlike internal variables they have a trial value within a step.
  std::vector<StoredField> state_fields;
  std::vector<InternalVariable> internal_variables;
  /// Keys that every material has to set, each with the feature that needs it.
  std::vector<std::pair<std::string, std::string>> material_needs;
  Traits traits;
  bool seeks_failure = false;  ///< the case gives no steps, and the legs only number them
  std::vector<LoadLeg> legs;
  int stage = 0;  ///< from 1, if the case has stages
  SolverSettings solver;

  bool has(Trait trait) const { return traits.count(trait) != 0; }
  bool is_adaptive() const { return adaptive_cells_per_length_scale > 0; }
  /// The cell size that adaptivity has to reach.
  double finest_size(double length_scale) const {
    return length_scale / adaptive_cells_per_length_scale;
  }
  double finest_size(const Material& of) const { return finest_size(of.length_scale); }
};

}  // namespace fissura
