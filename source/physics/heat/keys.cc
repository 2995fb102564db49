// How a case asks for a temperature.
#include "fissura/models/location.h"
#include "fissura/models/physics_kind.h"
#include "heat.h"

namespace fissura {
namespace {

const Key held = {"Boundary", "Temperature", Key::Type::formula, "",
                  "Holds the faces at this temperature. t is then the time, and faces without this "
                  "or the next key are insulated."};
const Key coefficient =
    Key{"Boundary", "Heat transfer coefficient", Key::Type::formula, "",
        "The heat that leaves through the faces, per area, time and degree above "
        "the ambient temperature."}
        .in_place_of(held);
const Key ambient = Key{"Boundary", "Ambient temperature", Key::Type::formula, "",
                        "That of the fluid, for the key above."}
                        .in_place_of(held);
const Key prescribed = {"Loading", "Temperature", Key::Type::formula, "",
                        "That of the whole body, in place of solving for it."};
const Key initial = {"Loading", "Initial temperature", Key::Type::formula, "",
                     "0 unless set. The body starts at it, free of stress."};

const Choice<bool> hinder = {
    "Model",
    "Cracks hinder heat",
    {{"true", true}, {"false", false}},
    "Whether an open crack insulates. One that is pressed shut always conducts."};

const Keys keys = {Key{"Material", expansion_key, Key::Type::formula, "",
                       "Strain per degree, the same in all directions."}
                       .within(Key::Range::any),
                   {"Material", conductivity_key, Key::Type::formula, "",
                    "With N, mm and s it has the same number as in W/(m K)."},
                   {"Material", specific_heat_key, Key::Type::formula, "",
                    "Per mass. With N, mm and s it is 1e6 times that in J/(kg K)."},
                   hinder.key(),
                   held,
                   coefficient,
                   ambient,
                   prescribed,
                   initial};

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

void read(const ParameterFile& parameters, Problem& problem) {
  ThermalLoading heat{{}, {}, {}, hinder.in(parameters[hinder.section])};
  const Section& loading = parameters["Loading"];
  heat.prescribed = formula(loading[prescribed.name]);
  heat.initial = formula(loading[initial.name]);
  require(!heat.initial.uses("t"), loading[initial.name],
          "this is the temperature at t = 0. Use x, y and z only.");
  for (const Section& section : parameters.sections())
    if (section.kind->name == held.section) read_boundary(section, heat);
  if (!heat.prescribed && heat.boundaries.empty() && !heat.initial.uses_position()) return;

  problem.material_needs.emplace_back(expansion_key, "a temperature");
  for (const std::string& key : {conductivity_key, std::string("Density"), specific_heat_key})
    if (!heat.prescribed) problem.material_needs.emplace_back(key, "the conduction of heat");
  problem.state_fields.push_back({warming_field});
  problem.physics.emplace_back(
      [heat](const System& system) { return std::make_unique<Heat>(system, heat); });
}

const Registration<PhysicsKind> registration({"heat", keys, read});

const Registration<Feature> given_temperature({"a given `Temperature`",
                                               {"Loading/Temperature"},
                                               {Trait::self_strained}});
const Registration<Feature> conduction(
    {"the conduction of heat",
     {"Boundary/Temperature", "Boundary/Heat transfer coefficient", "Loading/Initial temperature"},
     {Trait::self_strained, Trait::counts_time},
     {},
     "",
     // An initial temperature starts a flow only if it is uneven.
     [](const Entry& entry, const ParameterFile& parameters) {
       const Section& loading = parameters["Loading"];
       return entry && !loading[prescribed.name] &&
              (&entry != &loading[initial.name] || formula(entry).uses_position());
     }});
const Registration<Feature> initial_alone(idle_key("Loading/Initial temperature", {},
                                                   Trait::self_strained));
const Registration<Feature> hindering_alone(idle_key("Model/Cracks hinder heat", {},
                                                     Trait::counts_time));

}  // namespace
}  // namespace fissura
