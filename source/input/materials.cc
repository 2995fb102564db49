#include "fissura/base/text.h"
#include "fissura/input/material_section.h"
#include "fissura/input/topics.h"
#include "fissura/models/law_kinds.h"

namespace fissura {
namespace {

const Alternatives<SplitKind> splits = {"Model", "Energy split",
                                        "Which part of the elastic energy drives the crack."};
const Alternatives<DegradationKind> degradations = {"Model", "Degradation",
                                                    "How stiffness falls with the phase field."};
const Alternatives<CrackDensityKind> densities = {"Model", "Crack density",
                                                  "How much crack a phase field stands for."};
const Key split_form =
    choice_key("Model", "Split form", {"variational", "hybrid"},
               "In the hybrid form the split only drives the crack: the whole stress is degraded, "
               "so a closed crack carries no compression.");
enum class Plane { strain, stress, axisymmetric };
const Choice<Plane> plane = {
    "Model",
    "Plane",
    {{"strain", Plane::strain}, {"stress", Plane::stress}, {"axisymmetric", Plane::axisymmetric}},
    "For 2D meshes. In axisymmetry x is the radius and y the axis, and forces and energies are "
    "those of the whole ring."};
const Key thickness = {"Model", "Thickness", Key::Type::number, "1",
                       "For plane strain and plane stress. Forces, energies and volumes are those "
                       "of a body so thick."};

void read_plane(const Section& model, Problem& problem) {
  problem.elasticity.plane_stress = plane.in(model) == Plane::stress;
  problem.mesh.depth = {positive(model[thickness.name]), plane.in(model) == Plane::axisymmetric};
  problem.mesh.depth_place = model[plane.name].place;
  require(!(problem.mesh.depth.is_axisymmetric && model.sets(thickness)), model[thickness.name],
          "a thickness does not combine with 'Plane = axisymmetric', which is for the whole ring. "
          "Remove this line.");
}

template <typename Kind, typename Model>
void read_law(const Kind& kind, const Section& section, Model& model, MaterialDemands& demands) {
  kind.read(section, model);
  demands.keys.insert(demands.keys.end(), kind.keys.begin(), kind.keys.end());
  if (kind.check_material != nullptr) demands.checks.push_back(kind.check_material);
}

}  // namespace

Keys material_keys() {
  Keys keys = material_section_keys();
  for (const Keys& more :
       {splits.keys(), Keys{split_form}, degradations.keys(), densities.keys(),
        Keys{plane.key().only_in(
                 2, ", so it is not in plane stress or axisymmetric. Remove this line."),
             thickness.only_in(2, ", and has a thickness of its own. Remove this line.")}})
    keys.insert(keys.end(), more.begin(), more.end());
  return keys;
}

void apply_implied_settings(ParameterFile& parameters) {
  const SplitKind& split = splits.picked(parameters);
  for (const auto& [name, value] : split.implies) {
    const Entry& entry = parameters["Model"][name];
    if (entry.value == value) continue;
    require(!entry.is_given, entry,
            text("'Energy split = ", split.name, "' is defined with '", name, " = ", value,
                 "', and does not combine with '", entry.value, "'. Remove this line."));
    parameters.apply_override(text("Model/", name, "=", value));
  }
}

void read_materials(const ParameterFile& parameters, Problem& problem) {
  const Section& model = parameters["Model"];
  read_plane(model, problem);
  const Section& plain = parameters["Material"];
  for (const Section& section : parameters.sections()) {
    if (section.kind != plain.kind) continue;
    problem.elasticity.is_orthotropic |= is_orthotropic(section);
    require(!has_directional_toughness(section) || model["Flux"].value != "two-point" ||
                model["Phase field discretization"].value != "finite volume",
            model["Flux"],
            "two points cannot carry a toughness that depends on the direction, so this does not "
            "combine with a 'Toughness ratio'. Set 'Flux = automatic'.");
  }
  MaterialDemands demands{{}, {}, problem.elasticity.plane_stress};
  read_law(splits.picked(parameters), model, problem.elasticity, demands);
  read_law(degradations.picked(parameters), model, problem.fracture, demands);
  read_law(densities.picked(parameters), model, problem.fracture, demands);
  if (const auto complete = splits.picked(parameters).complete_material; complete != nullptr)
    demands.completions.emplace_back(
        [complete, fracture = problem.fracture](Material& material, const Section& section) {
          complete(material, section, fracture);
        });
  if (problem.elasticity.has_driving_fall) {
    const std::string split = "'Energy split = " + model[splits.name].value + "'";
    const std::string cure = "Set 'Energy split = star-convex'.";
    refuse_with(parameters, "Material", "Fatigue threshold", split, cure);
    for (const char* key : {"Pressure", "Volume"})
      refuse_with(parameters, "Initial cracks", key, split, cure);
  }
  if (problem.loading.has_inertia) demands.needs.emplace_back("Density", "'Inertia = true'");
  if (problem.heat.exists()) demands.needs.emplace_back("Thermal expansion", "a temperature");
  for (const char* name : {"Thermal conductivity", "Density", "Specific heat"})
    if (problem.heat.conducts) demands.needs.emplace_back(name, "the conduction of heat");
  splits.refuse_others(parameters, demands.keys);
  degradations.refuse_others(parameters, demands.keys);
  densities.refuse_others(parameters, demands.keys);

  require(!plain["Where"], plain["Where"],
          "the plain material holds everywhere. Give a region a name, as in 'subsection Material "
          "layer'.");
  std::vector<const Section*> all = {&plain};
  for (const Section& section : parameters.sections()) {
    if (section.kind != plain.kind || &section == &plain) continue;
    all.push_back(&section);
    refuse_unused_keys(section, {&section, &plain});
    const Location region{section.label, formula(section["Where"]), section.place};
    require(!region.where.uses("t"), section["Where"],
            "a region cannot move with t. Use x, y and z only.");
    if (auto material = read_material(section, plain, demands, false))
      problem.regions.push_back({region, std::move(*material)});
  }
  refuse_unused_keys(plain, all);
  problem.material = read_material(plain, plain, demands, !problem.regions.empty());
}

}  // namespace fissura
