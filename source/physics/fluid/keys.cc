// How a case asks for a fluid, and its columns.
#include "fissura/base/text.h"
#include "fissura/models/location.h"
#include "fissura/models/measurement_kind.h"
#include "fissura/models/physics_kind.h"
#include "fluid.h"

namespace fissura {
namespace {

const Key permeability =
    Key{"Material", permeability_key, Key::Type::formula, "",
        "Of the rock, as an area: a darcy is 1e-12 m^2. Without it the rock has no pores."}
        .within(Key::Range::from_zero);
const Key biot_coefficient = Key{"Material", biot_coefficient_key, Key::Type::formula, "",
                                 "The share of the pore pressure that the solid bears. With a "
                                 "permeability it is 1 unless set."}
                                 .within(Key::Range::share);
const Key biot_modulus = {"Material", biot_modulus_key, Key::Type::formula, "",
                          "The pore pressure for a unit of fluid per volume, at a fixed strain. "
                          "Unless set, neither the fluid nor the grains are compressible."};
const Key viscosity = {"Fluid", "Viscosity", Key::Type::number, "",
                       "It brings a fluid into the case, and t is then the time. Water has 1e-3 Pa "
                       "s, or 1e-9 MPa s."};
const Key initial_pressure = {"Fluid", "Initial pressure", Key::Type::formula, "0",
                              "In the pores and the cracks, at t = 0."};
const Key injection_rate = {"Fluid", "Injection rate", Key::Type::formula, "",
                            "The volume per time that is pumped into the meshed body, as a formula "
                            "in t."};
const Key injection_point = {"Fluid", "Injection point", Key::Type::text, "",
                             "As in `0, 0`. It lies on a crack, or in rock with a permeability."};
const Key first_loads = choice_key(
    "Fluid", "Loads at the start", {"automatic", "sudden", "settled"},
    "Sudden ones squeeze the fluid. Settled ones, like the stress in the ground, have long "
    "been there. Automatic takes them as sudden in porous rock without an injection or an initial "
    "pressure.");
const Key pore_pressure = {
    "Boundary", "Pore pressure", Key::Type::formula, "",
    "Holds the fluid at these faces, and puts no load on them. Faces without "
    "it are sealed."};
const Keys fluid_keys = {permeability,    biot_coefficient, biot_modulus,
                         viscosity,       initial_pressure, injection_rate,
                         injection_point, first_loads,      pore_pressure};

void read_injection(const Section& section, FluidLoading& loading) {
  const Entry& rate = section[injection_rate.name];
  const Entry& point = section[injection_point.name];
  require(!rate || point, rate, "it needs an 'Injection point'. Set that too.");
  require(!point || rate, point, "it needs an 'Injection rate'. Set that too.");
  if (!rate) return;
  loading.rate = formula(rate);
  require(!loading.rate.uses_position(), rate,
          "this is the rate at the 'Injection point', and has no x, y or z. Use t only.");
  loading.inlet_dim = split(point.value, ',').size() == 3 ? 3 : 2;
  loading.inlet =
      parse_point(point, point.value, loading.inlet_dim, "a point as 'x, y' or 'x, y, z'");
  loading.inlet_place = point.place;
}

void read_fluid(const ParameterFile& parameters, Problem& problem) {
  const Section& section = parameters[viscosity.section];
  if (!section[viscosity.name]) {
    for (const Key& key : fluid_keys)
      if (const Entry* const entry = parameters.first_setting(key))
        require(false, *entry, "the case has no fluid. Set a 'Viscosity' in subsection Fluid.");
    return;
  }
  const Entry& plane = parameters["Model"]["Plane"];
  require(plane.value != "stress", plane,
          "a fluid does not combine with plane stress, since it would leave through the plate's "
          "faces. Set 'Plane = strain'.");
  FluidLoading loading;
  loading.viscosity = positive(section[viscosity.name]);
  loading.initial_pressure = formula(section[initial_pressure.name]);
  require(!loading.initial_pressure.uses("t"), section[initial_pressure.name],
          "this is the pressure at t = 0. Use x, y and z only.");
  read_injection(section, loading);
  const std::string& start = section[first_loads.name].value;
  const bool is_tight = parameters.first_setting(permeability) == nullptr &&
                        parameters.first_setting(biot_coefficient) == nullptr;
  loading.starts_settled = start == "automatic"
                               ? is_tight || loading.rate || section.sets(initial_pressure)
                               : start == "settled";
  for (const Section& boundary : parameters.sections())
    if (boundary.kind->name == pore_pressure.section && boundary[pore_pressure.name])
      loading.boundaries.push_back({location_of(boundary), formula(boundary[pore_pressure.name])});

  problem.state_fields.insert(problem.state_fields.end(), {{pore_field},
                                                           {crack_field},
                                                           {network_field, Place::node},
                                                           {flooded_field},

                                                           {injected_field},
                                                           {drained_field},
                                                           {first_pore_volume_field},
                                                           {first_crack_volume_field}});
  // A plane body's stress along z is only nu times the others, and less than the fluid's pressure.
  problem.elasticity.swells_in_plane = true;
  problem.loading.cell_loads.emplace_back([](const Mesh& mesh, const std::vector<char>& is_fixed) {
    return std::make_unique<PressureLoad>(mesh, is_fixed);
  });
  problem.physics.emplace_back(
      [loading](const System& system) { return std::make_unique<Fluid>(system, loading); });
}

class FluidColumns : public Measurement {
  void add_columns(const SolvedStep& step, StepRow& row) const override {
    if (const auto* const fluid = step.system.find_physics<Fluid>())
      for (const auto& column : fluid->columns()) row.push_back(column);
  }
};

const Registration<PhysicsKind> fluid_kind(
    {"fluid",
     fluid_keys,
     read_fluid,
     {{"Fluid", SectionKind::Names::never, "A viscous fluid, in the pores and in the cracks."}}});
const Registration<MeasurementKind> fluid_columns({"fluid", {}, always<FluidColumns>}, 14);
const Registration<Feature> viscous_fluid({"a `Viscosity`",
                                           {"Fluid/Viscosity"},
                                           {Trait::counts_time, Trait::self_strained,
                                            Trait::seeping},
                                           {Trait::dynamic, Trait::inelastic, Trait::large_strain,
                                            Trait::debonds, Trait::anisotropic, Trait::periodic},
                                           "Remove one of them."});
const Registration<Feature> injection({"an `Injection rate`",
                                       {"Fluid/Injection rate"},
                                       {Trait::pumped}});

}  // namespace
}  // namespace fissura
