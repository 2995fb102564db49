#include "fissura/input/topics.h"
#include "fissura/models/location.h"
#include "fissura/parameters/registry.h"

namespace fissura {
namespace {

const Key held = {"Boundary", "Temperature", Key::Type::formula, "",
                  "Holds the faces at this temperature. t is then the time, and faces without this "
                  "or the next key are insulated."};
const Key coefficient = {"Boundary", "Heat transfer coefficient", Key::Type::formula, "",
                         "The heat that leaves through the faces, per area, time and degree above "
                         "the ambient temperature."};
const Key ambient = {"Boundary", "Ambient temperature", Key::Type::formula, "",
                     "That of the fluid, for the key above."};
const Key prescribed = {"Loading", "Temperature", Key::Type::formula, "",
                        "That of the whole body, in place of solving for it."};
const Key initial = {"Loading", "Initial temperature", Key::Type::formula, "",
                     "0 unless set. The body starts at it, free of stress."};

void read_boundary(const Section& section, ThermalLoading& heat) {
  const Entry& temperature = section[held.name];
  const Entry& transfer = section[coefficient.name];
  const Entry& fluid = section[ambient.name];
  require(!(temperature && transfer), transfer,
          "the faces are held at a 'Temperature' already. Keep one of the two.");
  require(!transfer || fluid, transfer, "it needs an 'Ambient temperature'. Set that too.");
  require(!fluid || transfer, fluid,
          "it needs a 'Heat transfer coefficient'. Set that too, or hold the faces with "
          "'Temperature'.");
  if (!temperature && !transfer) return;
  require(!heat.prescribed, temperature ? temperature : transfer,
          "'Loading/Temperature' gives the temperature everywhere, so no heat is conducted. Keep "
          "one of the two.");
  heat.boundaries.push_back(
      {location_of(section), formula(temperature ? temperature : fluid), formula(transfer)});
}

}  // namespace

Keys heat_keys() { return {held, coefficient, ambient, prescribed, initial}; }

void read_heat(const ParameterFile& parameters, Problem& problem) {
  ThermalLoading& heat = problem.heat;
  const Section& loading = parameters["Loading"];
  heat.prescribed = formula(loading[prescribed.name]);
  heat.initial = formula(loading[initial.name]);
  require(!heat.initial.uses("t"), loading[initial.name],
          "this is the temperature at t = 0. Use x, y and z only.");
  for (const Section& section : parameters.sections())
    if (section.kind->name == held.section) read_boundary(section, heat);
  heat.conducts = !heat.boundaries.empty() || (!heat.prescribed && heat.initial.uses_position());
  if (heat.exists())
    refuse_with(parameters, "Boundary", "J integral",
                "a temperature, under which it depends on its contour", "Remove this line.");
}

}  // namespace fissura
