// Writes a snapshot to the disk so that a kill at any moment leaves a whole one, and reads it back
// on any number of ranks.
#pragma once

#include <map>
#include <optional>

#include "fissura/output/field_series.h"
#include "fissura/output/summary.h"
#include "fissura/output/warnings.h"
#include "fissura/restart/snapshot.h"

namespace fissura {

/// Raise it with any change to the files, keep reading the old ones, and add one of the new
/// version to tests/data. doc/checkpoints.md has the format.
inline constexpr int checkpoint_version = 4;

/// All that a run knows besides its fields.
struct RunRecord {
  int first_version = checkpoint_version;  ///< the format in which the run began
  int step = 0;
  LoadPoint position;
  double travel = 0;  ///< the distance that the load has covered
  std::vector<double> leg_ends;
  std::map<std::string, std::string> definition;  ///< what must not change on resume
  std::map<std::string, std::string> choices;     ///< what the program picked, by `Section/Key`
  std::optional<Failure> failure;                 ///< in a stage that has ended
  std::vector<Frame> frames;
  std::vector<Warning> warnings;
  StepTable::Text steps;
};

/// Collective. Writes a new checkpoint into the results folder. Once it is safely on the disk,
/// removes all others but `previous`. Returns its folder.
Path write_checkpoint(const Path& results, const RunRecord& record, const Snapshot& snapshot,
                      const Path& previous);

struct Checkpoint {
  Path folder;
  RunRecord record;
  Snapshot snapshot;  ///< without keys and values
  StoredCells cells;
};

/// Collective. The newest checkpoint that is whole, with a warning for each damaged one.
std::optional<Checkpoint> read_checkpoint(const Path& results);

}  // namespace fissura
