// A case with stages is a row of plain cases. Each starts from the state that the one before has
// left, and has that one's loads written into its formulas. doc/stages.md has the rules.
#pragma once

#include "fissura/output/measurement.h"
#include "fissura/parameters/parameter_file.h"

namespace fissura {

/// A case without stages is its own first one.
ParameterFile first_stage(const ParameterFile& whole);

/// Collective. The case of the stage after those that have ended with these rows of steps.csv.
ParameterFile stage_after(const ParameterFile& whole, const std::vector<StepRow>& ends,
                          const CoarseMesh& coarse);

}  // namespace fissura
