#pragma once

#include "fissura/mechanics/cell_kernels.h"
#include "fissura/mechanics/loads.h"
#include "fissura/mesh_files/mesh_source.h"
#include "fissura/phase_field/phase_field.h"
#include "fissura/solver/load_schedule.h"

namespace fissura {

enum class Method { accelerated, alternate_minimization };

struct SolverSettings {
  Method method = Method::accelerated;
  LinearSolverKind linear_solver = LinearSolverKind::automatic;
  double tolerance = 1e-4;
  int maximum_iterations = 50000;
  int step_halvings = 4;
};

struct RegionMaterial {
  Location region;
  Material material;
};

/// Everything that defines a computation, as plain settings.
struct Problem {
  // For messages: the case file, and where it asks for adaptivity.
  std::string place;
  std::string adaptivity_place;

  MeshSource mesh;
  double adaptive_cells_per_length_scale = 0;
  ElasticModel elasticity;
  FractureModel fracture;
  std::optional<Material> material;  ///< absent if the regions have to cover the body
  std::vector<RegionMaterial> regions;
  MechanicalLoading loading;
  PhaseFieldSettings phase_field;
  std::vector<LoadStage> stages;
  SolverSettings solver;

  bool is_adaptive() const { return adaptive_cells_per_length_scale > 0; }
  /// The cell size that adaptivity has to reach.
  double finest_size(const Material& of) const {
    return of.length_scale / adaptive_cells_per_length_scale;
  }
};

}  // namespace fissura
