// summary.json: how a run ended, its peak loads and its costs, for scripts to read.
#pragma once

#include "fissura/output/warnings.h"

namespace fissura {

/// When the body first gave way.
struct Failure {
  double load;
  int stage;  ///< 0 in a case without any
};

/// Collective. Writes summary.json.
void write_summary(const Path& path, const std::string& status, int steps,
                   const Simulation& simulation, const StepTable& table,
                   const std::vector<Warning>& warnings, std::optional<Failure> failure);

}  // namespace fissura
