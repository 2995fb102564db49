// Turns the text of a case into the plain settings that the solver works with.
#pragma once

#include "fissura/output/measurement.h"
#include "fissura/parameters/parameter_file.h"
#include "fissura/solver/load_control.h"

namespace fissura {

struct RunSettings {
  int fields_every = 10;
  double seconds_between_checkpoints = 600;
  double stop_at_share_of_peak = 0;
  std::int64_t cells_per_field_file = 10'000'000;
  bool is_last_stage = true;
};

/// Every section and key, with those of all registered models.
const ParameterTable& parameter_table();

/// Sets the keys whose values follow from others, unless the user has contradicted them.
void apply_implied_settings(ParameterFile& parameters);

/// These check ranges and combinations, and throw an InputError.
/// The laws have to be chosen before; see choices.h. `dim` is that of the mesh, or 0
/// if that is not known yet.
Problem make_problem(const ParameterFile& parameters, int dim);
std::unique_ptr<LoadControl> make_load_control(const ParameterFile& parameters, Problem& problem);
std::vector<std::unique_ptr<Measurement>> make_measurements(const ParameterFile& parameters,
                                                            Problem& problem);
RunSettings make_run_settings(const ParameterFile& parameters);

/// Throws an InputError for a key or a formula that does not fit a mesh of this dimension.
void check_dimension(const ParameterFile& parameters, int dim);
/// Collective. Throws an InputError if explicit time steps would never reach the end.
void check_time_steps(const ParameterFile& parameters, const System& system);

}  // namespace fissura
