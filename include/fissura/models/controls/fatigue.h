// Fatigue after Carrara, Ambati, Alessi and De Lorenzis (2020). Each cell adds up the rises of
// g psi+ into A, and its Gc falls by the factor
//
//   f = 1 up to the threshold aT,   f = (2 aT / (A + aT))^2 beyond.
#pragma once

#include "fissura/parameters/parameter_file.h"
#include "fissura/system/system.h"

namespace fissura {

/// The names of the internal variables: A, and g psi+ in the last step.
inline const std::string fatigue_field = "fatigue";
inline const std::string fatigue_energy_field = "fatigue_energy";

inline double toughness_after(double fatigue, double threshold) {
  return fatigue <= threshold ? 1 : std::pow(2 * threshold / (fatigue + threshold), 2);
}

/// g psi+ of a cell, in the present state.
inline double fatigue_energy(const System& system, int cell) {
  return system.phase_field.degradation()[cell] *
         std::max(0.0, system.mechanics.driving_energy()[cell]);
}

/// The first 'Fatigue threshold' that the case sets, or null.
const Entry* fatigue_entry(const ParameterFile& parameters);

/// The variable for g psi+. It goes after those that read its old value.
InternalVariable fatigue_energy_variable();

/// For a history in t. A step has the toughness that the steps before it have left.
void add_fatigue_by_steps(Problem& problem);

}  // namespace fissura
