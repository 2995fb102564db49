// A viscous fluid presses on a crack's *flanks*, and sucks at its tip, with many times the pressure
// that the tip needs. That leaves tensions of up to half of the difference in the rock around. Rock
// bears them, but a long l has made it weak, and it would shatter. So its driving energy is divided
// until its strength is
//
//   in a flooded cell   the excess of its pressure over that of a tip nearby, or over the lowest,
//   in a dry one        the range of all the pressures, unless a dry crack is near,
//
// or its true strength, if that is known and lower. Away from tips the difference of the stresses
// in the ground adds to the excess, since an oblique crack opens at more than the least of them.
#pragma once

#include "saturation.h"

namespace fissura {

/// Collective. The share of the driving energy for each local cell, in the accepted state.
Vector shield_flanks(Saturation& body);

}  // namespace fissura
