// Where the fluid is pumped in: into the core of a crack if there is one, and else into the pores.
#pragma once

#include "saturation.h"

namespace fissura {

/// Collective. Throws an InputError if the fluid would have nowhere to go.
void check_inlet(const Saturation& body, const FluidLoading& loading);

/// Collective. The share of the rate that each local cell's pores and crack get.
PoresAndCracks inlet_shares(const Saturation& body, const FluidLoading& loading);

/// The least mobility of a flooded cell. A crack that has hardly opened would take the rate only at
/// a pressure that falls by the rock's strength within l, and burst sideways. So near the inlet it
/// conducts as a well's slot does, until it is wider than that.
double least_mobility(const Saturation& body, const FluidLoading& loading, int cell, double rate);

/// The integral of the rate.
double injected_between(const FluidLoading& loading, double from, double to);

}  // namespace fissura
