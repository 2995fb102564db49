// summary.json: how a run ended, its peak loads and its costs, for scripts to read.
#pragma once

#include "fissura/output/warnings.h"

namespace fissura {

/// Collective. Writes summary.json.
void write_summary(const Path& path, const std::string& status, int steps,
                   const Simulation& simulation, const StepTable& table,
                   const std::vector<Warning>& warnings, std::optional<double> failure_load);

}  // namespace fissura
