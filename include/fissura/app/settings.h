#pragma once

#include "fissura/app/parameter_file.h"
#include "fissura/solver/problem.h"

namespace fissura {

struct RunSettings {
  int fields_every = 10;
  double seconds_between_checkpoints = 600;
  double stop_at_share_of_peak = 0;
  std::int64_t cells_per_field_file = 10'000'000;
};

/// Both check ranges and combinations, and throw an InputError.
Problem make_problem(const ParameterFile& parameters);
RunSettings make_run_settings(const ParameterFile& parameters);

}  // namespace fissura
