// The part of the body that a subsection such as `Boundary NAME` speaks of.
#pragma once

#include "fissura/mesh/selection.h"
#include "fissura/parameters/section.h"

namespace fissura {

inline Location location_of(const Section& boundary) {
  Location location{boundary.label, formula(boundary["Where"]), boundary.place,
                    boundary.other_spelling};
  require(!location.where.uses("t"), boundary["Where"],
          "this place cannot move with t. Use x, y and z only.");
  return location;
}

}  // namespace fissura
