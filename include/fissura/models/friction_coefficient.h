// The range of a `Friction coefficient`, wherever a case gives one.
#pragma once

#include "fissura/parameters/section.h"

namespace fissura {

inline bool is_friction_coefficient(double value) { return value >= 0 && value <= 5; }
inline constexpr const char* range_of_friction =
    "from 0 to 5, the tangent of the angle of friction";

inline double friction_coefficient(const Entry& entry) {
  return number_if(entry, is_friction_coefficient, range_of_friction);
}

}  // namespace fissura
