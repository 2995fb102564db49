// A flow curve from a formula or from a file. Both throw an InputError unless it is above zero and
// never falls.
#pragma once

#include "fissura/material/flow_curve.h"
#include "fissura/parameters/section.h"

namespace fissura {

/// Of a formula in the plastic strain, at one place.
FlowCurve sample_flow_curve(const Expression& formula, const FormulaPoint& position);

/// Collective.
FlowCurve read_flow_curve(const Entry& file);

}  // namespace fissura
