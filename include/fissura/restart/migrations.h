// All that is known of earlier releases. It turns what they stored into what today's code expects,
// so that a stored run goes on as it began, and no other folder needs to know of them.
#pragma once

#include "fissura/restart/checkpoint.h"

namespace fissura {

/// Formats 1 and 2 only count their fields, which always stand in one order.
RowLayout read_unnamed_layout(std::istream& in);

/// Adds what a checkpoint of this format does not say.
void upgrade(Checkpoint& checkpoint, int version);

/// Formats 1 and 2 do not name their columns either. `unloaded` has those of today.
void name_columns(StepTable::Text& table, const StepRow& unloaded);

/// Makes the source give the mesh that the run began on, as that release read it.
void keep_mesh(const RunRecord& record, MeshSource& source);

}  // namespace fissura
