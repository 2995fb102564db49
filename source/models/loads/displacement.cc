// A support: each component that is set is prescribed at the nodes of the boundary.
#include "fissura/models/load_kinds.h"

namespace fissura {
namespace {

void read(const Section& section, MechanicalBoundary& boundary) {
  boundary.displacement = formulas(section, "Displacement");
}

const Registration<BoundaryLoadKind> registration(
    {"displacement",
     vector_keys("Boundary", "Displacement", "The prescribed displacement along x."), read},
    0);

}  // namespace
}  // namespace fissura
