// The converged state in a form that does not depend on the ranks, and the way back from it.
// A cell's key spells its path from the coarse mesh, so the keys alone rebuild an adaptive mesh.
#pragma once

#include "fissura/restart/stored_cells.h"
#include "fissura/solver/simulation.h"

namespace fissura {

struct Snapshot {
  std::vector<CellKey> keys;
  CellRows rows;
  double load = 0;
  double earlier_load = 0;
  Extremes extremes;
  PhaseField::CrackMeasures seed_measures{};
};

Snapshot take_snapshot(const Simulation& simulation);

/// Collective. Starts the simulation from a snapshot. The keys and the rows' values come from
/// `cells`.
/// If it `begins_stage`, the snapshot is the end of the stage before.
void restore(Simulation& simulation, Snapshot snapshot, const StoredCells& cells,
             bool begins_stage = false);

}  // namespace fissura
