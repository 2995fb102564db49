#include "fissura/base/text.h"
#include "fissura/input/material_section.h"
#include "fissura/input/metals_and_rubber.h"
#include "fissura/input/topics.h"
#include "fissura/material/damage_onset.h"
#include "fissura/material/solid_law.h"
#include "fissura/models/law_kinds.h"
#include "fissura/models/splits/strengths.h"

namespace fissura {
namespace {

const Alternatives<SplitKind> splits = {
    "Model", "Energy split", "Which part of the elastic energy drives the crack.",
    "`none` if a material is orthotropic, `Mohr-Coulomb` if one has a `Compressive strength`, "
    "`largest tension` if the program also picks `cohesive`, and else `tensile stress`."};
const Alternatives<DegradationKind> degradations = {"Model", "Degradation",
                                                    "How stiffness falls with the phase field."};
const Alternatives<CrackDensityKind> densities = {
    "Model", "Crack density", "How much crack a phase field stands for.",
    "`cohesive` if a material has a `Tensile strength`, else `AT1` if one yields or is rubber, and "
    "else `AT2`."};
const Key split_form =
    choice_key("Model", "Split form", {"variational", "hybrid"},
               "In the hybrid form the split only drives the crack: the whole stress is degraded, "
               "so a closed crack carries no compression.");
const Key strength_modulus =
    choice_key("Model", "Strength modulus", {"calibrated", "Young"},
               "The modulus in `cohesive`'s Irwin length. Calibrated gives a bar its `Tensile "
               "strength` under any split and `Plane`. With Young's it may be a tenth stronger.");
const Key shielding =
    choice_key("Model", "Shielding", {"false", "true"},
               "Lets `cohesive` take an l above Irwin's length: cracks run at Gc, and away from "
               "them the strength is kept. It is true where the program picks that density, or l.");

enum class Plane { strain, stress, axisymmetric };
const Choice<Plane> plane = {
    "Model",
    "Plane",
    {{"strain", Plane::strain}, {"stress", Plane::stress}, {"axisymmetric", Plane::axisymmetric}},
    "For 2D meshes. In axisymmetry x is the radius and y the axis, and forces and energies are "
    "those of the whole ring. Left out, it is that of the mesh file's elements, if they have one."};
const Key thickness = {"Model", "Thickness", Key::Type::number, "1",
                       "For plane strain and plane stress. Forces, energies and volumes are those "
                       "of a body so thick."};

bool has_friction(const Entry& coefficient) {
  return coefficient && to_number(coefficient.value) != 0;
}

const std::array<Registration<Feature>, 6> material_features = {
    Registration<Feature>(
        {"`Plane = axisymmetric`", {"Model/Plane=axisymmetric"}, {Trait::axisymmetric}}),
    Registration<Feature>({"`Thickness`", {"Model/Thickness"}, {}, {Trait::axisymmetric}}),
    Registration<Feature>({"`Shielding`", {"Model/Shielding"}, {}, {Trait::dynamic}}),
    Registration<Feature>(
        {"`Elasticity = orthotropic`", {"Material/Elasticity=orthotropic"}, {Trait::anisotropic}}),
    Registration<Feature>({"a `Friction coefficient`",
                           {"Material/Friction coefficient"},
                           {Trait::frictional},
                           {Trait::anisotropic, Trait::inelastic, Trait::large_strain},
                           "Remove this line.",
                           [](const Entry& entry, const ParameterFile& /*parameters*/) {
                             return has_friction(entry);
                           }}),
    Registration<Feature>({"any `Energy split` but `none`",
                           {"Model/Energy split"},
                           {},
                           {Trait::anisotropic},
                           "Set 'Energy split = none'.",
                           [](const Entry& split, const ParameterFile& /*parameters*/) {
                             return split.value != "none";
                           }})};

void read_plane(const Section& model, Problem& problem) {
  problem.elasticity.plane_stress = plane.in(model) == Plane::stress;
  problem.mesh.depth = {positive(model[thickness.name]), plane.in(model) == Plane::axisymmetric};
  problem.mesh.names_plane = model[plane.name].is_given;
  problem.mesh.depth_place = model[plane.name].place;
}

template <typename Kind, typename Model>
void read_law(const Kind& kind, const Section& section, Model& model, MaterialDemands& demands) {
  kind.read(section, model);
  demands.keys.insert(demands.keys.end(), kind.keys.begin(), kind.keys.end());
  if (kind.check_material != nullptr) demands.checks.push_back(kind.check_material);
}

/// Ties a material's strength and length scale together. A missing l is 0, and gets the longest
/// that gives the strength.
void complete_strength(Material& material, const Section& section, const Problem& problem, int dim,
                       bool calibrates, bool shields) {
  const auto found = material.properties.find(tensile_strength_key.name);
  const double strength = found == material.properties.end() ? 0 : found->second;
  const bool has_length = material.length_scale > 0;
  if (!has_length) material.length_scale = 1;
  const FractureModel& fracture = problem.fracture;
  const bool has_own_strength =
      fracture.longest_length_scale || problem.elasticity.has_driving_fall;
  if (!section[tensile_strength_key.name] ||
      (has_length && !material.is_breakable && !(strength > 0)))
    return;
  checked_strength(material, section, tensile_strength_key);

  if (calibrates && !problem.elasticity.has_driving_fall)
    material.bar_modulus = problem.elasticity.bar_modulus(material, dim);
  if (calibrates && material.is_neo_hookean && material.poisson_ratio >= 0)
    material.bar_modulus = strength * strength / (2 * neo_hookean_bar_energy(material, strength));
  if (fracture.longest_length_scale) {
    const double longest = fracture.longest_length_scale(material);
    if (!has_length) material.length_scale = longest;
    if (shields) material.drive_share = std::min(1.0, longest / material.length_scale);
    return;
  }
  const double excess = std::pow(bar_strength(material, fracture) / strength, 2);
  // A strength surface keeps Gc best at a fifth of AT1's length.
  if (!has_length) material.length_scale = has_own_strength ? excess / 5 : excess;
  constexpr double tolerated = 0.02;
  require(!has_length || has_own_strength || !material.is_breakable ||
              std::abs(excess - 1) <= tolerated,
          section[tensile_strength_key.name],
          text("with this crack density, Gc and l give a tensile strength of ",
               format_number(strength * std::sqrt(excess), 4), ". For ", strength,
               ", set 'Length scale = ", format_number(material.length_scale * excess, 4),
               "', or 'Crack density = automatic'. Or remove this line."));
}

}  // namespace

Keys material_keys() {
  Keys keys = material_section_keys();
  for (const Keys& more :
       {metal_and_rubber_keys(), splits.keys(), Keys{split_form, open_cracks_key},
        degradations.keys(), densities.keys(),
        Keys{strength_modulus, shielding.picked_unless_given()},
        Keys{plane.key().picked_unless_given().only_in(
                 2, ", so it is not in plane stress or axisymmetric. Remove this line."),
             thickness.only_in(2, ", and has a thickness of its own. Remove this line.")}})
    keys.insert(keys.end(), more.begin(), more.end());
  return keys;
}

void apply_implied_settings(ParameterFile& parameters) {
  const SplitKind& split = splits.picked(parameters);
  for (const auto& [name, value] : split.implies) {
    if (parameters.fill_in("Model/" + name, value)) continue;
    const Entry& entry = parameters["Model"][name];
    require(entry.value == value, entry,
            text("'Energy split = ", split.name, "' is defined with '", name, " = ", value,
                 "', and does not combine with '", entry.value, "'. Remove this line."));
  }
}

void read_materials(const ParameterFile& parameters, int dim, Problem& problem) {
  const Section& model = parameters["Model"];
  read_plane(model, problem);
  const Section& plain = parameters["Material"];
  for (const Section& section : parameters.sections()) {
    if (section.kind != plain.kind) continue;
    problem.elasticity.has_friction |= has_friction(section["Friction coefficient"]);
    problem.elasticity.is_orthotropic |= is_orthotropic(section);
    require(!has_directional_toughness(section) || model["Flux"].value != "two-point" ||
                model["Phase field discretization"].value != "finite volume",
            model["Flux"],
            "two points cannot carry a toughness that depends on the direction, so this does not "
            "combine with a 'Toughness ratio'. Set 'Flux = automatic'.");
  }
  MaterialDemands demands{{}, {}, problem.elasticity.plane_stress, {}, problem.material_needs};
  read_law(splits.picked(parameters), model, problem.elasticity, demands);
  read_law(degradations.picked(parameters), model, problem.fracture, demands);
  read_law(densities.picked(parameters), model, problem.fracture, demands);
  if (problem.elasticity.has_friction) {
    require(problem.elasticity.closing_split.has_value(),
            model[is_hybrid(model) ? split_form.name : splits.name],
            "the cracks of this law have no faces that touch, so it does not combine with a "
            "'Friction coefficient'. Remove this line.");
    problem.state_fields.push_back(friction_field);
  }
  const bool shields = model[shielding.name].value == "true";
  require(!shields || problem.fracture.longest_length_scale, model[shielding.name],
          "only 'Crack density = cohesive' has a strength to shield. Remove this line.");
  // A law that is set from two strengths states them for a solid.
  const bool is_solid =
      problem.mesh.depth.is_axisymmetric || splits.picked(parameters).complete_material != nullptr;
  demands.completions.emplace_back(
      [laws = problem, dim = is_solid ? 3 : std::max(2, dim), shields,
       calibrates = model[strength_modulus.name].value == "calibrated"](Material& material,
                                                                        const Section& section) {
        complete_strength(material, section, laws, dim, calibrates, shields);
        complete_ductility(material, section, laws.fracture);
      });
  if (const auto complete = splits.picked(parameters).complete_material; complete != nullptr)
    demands.completions.emplace_back(
        [complete, fracture = problem.fracture](Material& material, const Section& section) {
          complete(material, section, fracture);
        });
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
    const Location region{section.label, formula(section["Where"]), section.place,
                          section.other_spelling};
    require(!region.where.uses("t"), section["Where"],
            "a region cannot move with t. Use x, y and z only.");
    if (auto material = read_material(section, plain, demands, false))
      problem.regions.push_back({region, std::move(*material)});
  }
  refuse_unused_keys(plain, all);
  problem.material = read_material(plain, plain, demands, !problem.regions.empty());
}

}  // namespace fissura
