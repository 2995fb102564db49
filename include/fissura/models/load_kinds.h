// What a kind of load registers. Every kind reads every case, and adds nothing unless its keys are
// set.
#pragma once

#include "fissura/mechanics/loading.h"
#include "fissura/parameters/registry.h"

namespace fissura {

/// A support or a load in `subsection Boundary NAME`.
struct BoundaryLoadKind {
  std::string name;
  Keys keys;
  void (*read)(const Section& section, MechanicalBoundary& boundary);
};

/// A load inside the body.
struct BodyLoadKind {
  std::string name;
  Keys keys;
  void (*read)(const ParameterFile& parameters, MechanicalLoading& loading);
};

/// For BoundaryLoad::places.
inline std::array<std::string, 3> places_of(const VectorExpression& vector) {
  return {vector[0].place(), vector[1].place(), vector[2].place()};
}

}  // namespace fissura
