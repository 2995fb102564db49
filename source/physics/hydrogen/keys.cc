// How a case asks for hydrogen, and its columns.
#include "fissura/models/location.h"
#include "fissura/models/measurement_kind.h"
#include "fissura/models/physics_kind.h"
#include "hydrogen.h"

namespace fissura {
namespace {

const Key diffusivity = {"Material", hydrogen_diffusivity_key, Key::Type::formula, "",
                         "It brings hydrogen into the case, and t is then the time."};
const Key molar_volume =
    Key{"Material", molar_volume_key, Key::Type::formula, "",
        "Of hydrogen, which it draws to a high hydrostatic stress. Iron has 2000 mm^3/mol."}
        .within(Key::Range::from_zero);
const Key binding_energy = {"Material", binding_energy_key, Key::Type::formula, "",
                            "Per mole, at the planes that break. Iron has 3e7 N mm/mol."};
const Key damage_coefficient =
    Key{"Material", damage_coefficient_key, Key::Type::formula, "",
        "The share of Gc that is lost where hydrogen covers those planes. Iron has 0.89."}
        .within(Key::Range::share);
const Key gas_constant = {"Hydrogen", "Gas constant", Key::Type::number, "",
                          "In the case's units: 8314.5 with N and mm, and 8.3145 with N and m."};
const Key absolute_temperature = {"Hydrogen", "Absolute temperature", Key::Type::number, "",
                                  "In kelvin."};
const Key initial_concentration = {"Hydrogen", "Initial concentration", Key::Type::formula, "0",
                                   "In the lattice, at t = 0."};
const Key mole_fraction = {"Hydrogen", "Mole fraction per concentration", Key::Type::number,
                           "5.5e-5", "The default is for parts per million by weight, in iron."};
const Key surface_concentration = {
    "Boundary", "Hydrogen concentration", Key::Type::formula, "",
    "What unstressed metal takes up at these faces, and in any crack that reaches them. Faces "
    "without it are sealed."};
const Keys hydrogen_keys = {diffusivity,           molar_volume,  binding_energy,
                            damage_coefficient,    gas_constant,  absolute_temperature,
                            initial_concentration, mole_fraction, surface_concentration};

void read_hydrogen(const ParameterFile& parameters, Problem& problem) {
  if (parameters.first_setting(diffusivity) == nullptr) {
    for (const Key& key : hydrogen_keys)
      if (const Entry* const entry = parameters.first_setting(key))
        require(false, *entry,
                "the case has no hydrogen. Set a 'Hydrogen diffusivity' in subsection Material.");
    return;
  }
  const Section& section = parameters[gas_constant.section];
  HydrogenLoading loading{
      formula(section[initial_concentration.name]), {}, 1, positive(section[mole_fraction.name])};
  require(!loading.initial.uses("t"), section[initial_concentration.name],
          "this is the concentration at t = 0. Use x, y and z only.");
  for (const Key& key : {molar_volume, binding_energy})
    if (const Entry* const entry = parameters.first_setting(key)) {
      require(section[gas_constant.name] && section[absolute_temperature.name], *entry,
              "it needs the 'Gas constant' and the 'Absolute temperature' of subsection Hydrogen. "
              "Set both. With N and mm the first is 8314.5.");
      loading.molar_energy =
          positive(section[gas_constant.name]) * positive(section[absolute_temperature.name]);
    }
  if (parameters.first_setting(damage_coefficient) != nullptr)
    problem.material_needs.emplace_back(binding_energy.name, "a 'Hydrogen damage coefficient'");
  else if (const Entry* const entry = parameters.first_setting(binding_energy))
    require(false, *entry, "it needs a 'Hydrogen damage coefficient'. Set that too.");
  for (const Section& boundary : parameters.sections())
    if (boundary.kind->name == surface_concentration.section &&
        boundary[surface_concentration.name])
      loading.boundaries.push_back(
          {location_of(boundary), formula(boundary[surface_concentration.name])});

  problem.material_needs.emplace_back(diffusivity.name, "hydrogen");
  problem.state_fields.insert(problem.state_fields.end(), {{hydrogen_field}, {affinity_field}});
  problem.physics.emplace_back(
      [loading](const System& system) { return std::make_unique<Hydrogen>(system, loading); });
}

class HydrogenColumns : public Measurement {
  void add_columns(const SolvedStep& step, StepRow& row) const override {
    const auto* const hydrogen = step.system.find_physics<Hydrogen>();
    if (hydrogen == nullptr) return;
    const Mesh& mesh = step.system.mesh;
    row.emplace_back("hydrogen_content",
                     dot(hydrogen->concentrations(), mesh.volumes, mesh.cells.n_owned()));
    for (std::size_t i = 0; i < hydrogen->outflows().size(); ++i)
      row.emplace_back("hydrogen_outflow_" + hydrogen->loading().boundaries[i].location.name,
                       hydrogen->outflows()[i]);
  }
};

const Registration<PhysicsKind> hydrogen_kind(
    {"hydrogen",
     hydrogen_keys,
     read_hydrogen,
     {{"Hydrogen", SectionKind::Names::never, "For a material with a `Hydrogen diffusivity`."}}});
const Registration<MeasurementKind> hydrogen_columns({"hydrogen", {}, always<HydrogenColumns>}, 13);
const Registration<Feature> hydrogen_feature(
    {"hydrogen", {"Material/" + hydrogen_diffusivity_key}, {Trait::counts_time}, {Trait::dynamic}});
const Registration<Feature> embrittlement({"a `Hydrogen damage coefficient`",
                                           {"Material/" + damage_coefficient_key},
                                           {Trait::weakening, Trait::recovering},
                                           {Trait::without_energy},
                                           "Set 'Energy split = automatic'."});

}  // namespace
}  // namespace fissura
