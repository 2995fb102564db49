// A force per area that pushes on the body along the normal: sigma n = -p n.
#include "fissura/base/text.h"
#include "fissura/models/load_kinds.h"

namespace fissura {
namespace {

const Key key = {"Boundary", "Pressure", Key::Type::formula, "",
                 "Normal to the faces. Positive pushes on the body."};

void read(const Section& section, MechanicalBoundary& boundary) {
  const Expression pressure = formula(section[key.name]);
  if (!pressure) return;
  require(!section["Displacement normal"], section[key.name],
          "this conflicts with 'Displacement normal' on the same boundary. Keep one of them.");
  boundary.loads.push_back(
      {[pressure](const BoundaryLoad::Site& site, double load) {
         return -pressure(site.position, load) * site.normal;
       },
       {},
       InputError(
           pressure.place(),
           quoted(section.label) +
               " has no faces to carry a pressure. For a load on points or edges, set a 'Force'."),
       InputError(pressure.place(), quoted(section.label) +
                                        " lies inside the body, where the pressures on its two "
                                        "sides cancel. For a fluid in a "
                                        "crack, set 'Pressure' in subsection Initial cracks."),
       false,
       true});
}

const Registration<BoundaryLoadKind> registration({"pressure", {key}, read}, 3);

}  // namespace
}  // namespace fissura
