// Takes a simulation through its load steps, and keeps the results folder up to date.
#pragma once

#include "fissura/input/case.h"
#include "fissura/output/results_folder.h"
#include "fissura/restart/checkpoint.h"

namespace fissura {

/// From now on SIGTERM, SIGINT and SIGUSR1 end the steps with a checkpoint.
void catch_stop_signals();

/// Collective. Goes on from `record`. `last_checkpoint` is empty for a new run. It gives no status
/// if another stage is to follow, from the checkpoint that it has left.
std::optional<ExitStatus> take_steps(Simulation& simulation, LoadControl& control,
                                     Measurements& measurements, Warnings& warnings,
                                     const RunSettings& settings, const ResultsFolder& folder,
                                     RunRecord record, Path last_checkpoint);

}  // namespace fissura
