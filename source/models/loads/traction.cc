// A force per area on faces: sigma n = traction.
#include "fissura/base/text.h"
#include "fissura/models/load_kinds.h"

namespace fissura {
namespace {

void read(const Section& section, MechanicalBoundary& boundary) {
  const VectorExpression traction = formulas(section, "Traction");
  if (!is_set(traction)) return;
  const int first = traction[0] ? 0 : traction[1] ? 1 : 2;
  boundary.loads.push_back(
      {[traction](const BoundaryLoad::Site& site, double load) {
         return evaluate(traction, site.position, load);
       },
       places_of(traction),
       InputError(
           traction[first].place(),
           quoted(section.label) +
               " has no faces to carry a traction. For a load on points or edges, set 'Force " +
               axis_names[first] + "'.")});
}

const Registration<BoundaryLoadKind> registration(
    {"traction", vector_keys("Boundary", "Traction", "Force per area along x, on faces."), read},
    1);

}  // namespace
}  // namespace fissura
