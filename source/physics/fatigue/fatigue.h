// Fatigue after Carrara, Ambati, Alessi and De Lorenzis (2020). Each cell adds up the rises of
// g psi+ into A, and its Gc falls by the factor
//
//   f = 1 up to the threshold aT,   f = (2 aT / (A + aT))^2 beyond.
#pragma once

#include "fissura/system/system.h"

namespace fissura {

/// The names of the internal variables: A, and g psi+ in the last step.
inline const std::string fatigue_field = "fatigue";
inline const std::string fatigue_energy_field = "fatigue_energy";

/// aT of each local cell. It is infinite where the material does not tire.
Vector fatigue_thresholds(const System& system);

/// g psi+ of a cell, in the present state.
inline double fatigue_energy(const System& system, int cell) {
  return system.phase_field.degradation()[cell] *
         std::max(0.0, system.mechanics.driving_energy()[cell]);
}

/// The variable for g psi+. It goes after those that read its old value.
InternalVariable fatigue_energy_variable();

/// Lowers the toughness for the A that `expected(system)` gives each local cell in the coming step.
void weaken_by(std::function<Vector(const System&)> expected, Problem& problem);

inline const Key threshold_key = {
    "Material", "Fatigue threshold", Key::Type::formula, "",
    "The energy per volume that may add up over the cycles before Gc starts to fall. Gc / (12 l) "
    "is usual. Without it the material does not tire."};

/// Whether any material has a threshold.
bool has_fatigue(const ParameterFile& parameters);

}  // namespace fissura
