#include "fissura/input/metals_and_rubber.h"

#include "fissura/base/text.h"
#include "fissura/input/flow_curves.h"
#include "fissura/material/damage_onset.h"
#include "fissura/mechanics/mixed_kernels.h"

namespace fissura {
namespace {

const Key yield_key = {"Material", "Yield strength", Key::Type::text, "",
                       "Von Mises's, as a true stress. A number, or a formula in x, y, z and the "
                       "plastic strain p. Left out, the material is elastic."};
const Key flow_curve_key = {"Material", "Flow curve", Key::Type::path, "",
                            "In its place, a CSV file of plastic strain and true stress. It is "
                            "level beyond its last row."};
const Key fracture_strain_key = {
    "Material", fracture_strain_name, Key::Type::formula, "",
    "The plastic strain at which uniaxial tension starts a crack. It sets l if that is left out, "
    "and else the next key."};
const Key work_share_key = {"Material", "Plastic work share", Key::Type::formula, "",
                            "The share of the plastic work that drives a crack. 1 unless set."};
const Key triaxiality_key = {
    "Material", "Triaxiality exponent", Key::Type::formula, "",
    "That work counts exp(this (triaxiality - 1/3)) times, from 0 to 10. 1.5 unless set."};
const Choice<bool> strain_choice = {"Model",
                                    "Strain",
                                    {{"small", false}, {"finite", true}},
                                    "Finite strains may be of any size, and so may rotations. A "
                                    "neo-Hookean material implies them."};

const std::array<Registration<Feature>, 2> metal_and_rubber_features = {
    Registration<Feature>({"a `Yield strength` or a `Flow curve`",
                           {"Material/Yield strength", "Material/Flow curve"},
                           {Trait::inelastic},
                           {Trait::anisotropic, Trait::without_energy},
                           "Remove one of them."}),
    Registration<Feature>({"`Strain = finite` or `Elasticity = neo-Hooke`",
                           {"Model/Strain=finite", "Material/Elasticity=neo-Hooke"},
                           {Trait::large_strain},
                           {Trait::anisotropic, Trait::without_energy, Trait::debonds},
                           "Remove one of them."})};

const Entry& flow_entry(const Section& section) {
  return section[section[yield_key.name] ? yield_key.name : flow_curve_key.name];
}

Section merged_with(const Section& own, const Section& plain) {
  Section merged = own;
  for (const auto& [name, entry] : plain.entries)
    if (!merged[name]) merged.entries[name] = entry;
  settle_inherited_flow(own, merged);
  return merged;
}

}  // namespace

Keys ductility_keys() { return {fracture_strain_key, work_share_key, triaxiality_key}; }

Keys metal_and_rubber_keys() {
  return {yield_key,      flow_curve_key,  fracture_strain_key,
          work_share_key, triaxiality_key, strain_choice.key().picked_unless_given()};
}

bool yields(const Section& material) { return static_cast<bool>(flow_entry(material)); }

bool is_rubber(const Section& material) { return material["Elasticity"].value == "neo-Hooke"; }

void read_metals_and_rubber(const ParameterFile& parameters, Problem& problem) {
  ElasticModel& model = problem.elasticity;
  const Entry& strain = parameters["Model"][strain_choice.name];
  model.has_finite_strain = problem.loading.has_finite_strain = problem.has(Trait::large_strain);
  for (const Section& section : parameters.sections()) {
    if (section.kind->name != "Material") continue;
    require(!is_rubber(section) || strain.value != "small" || !strain.is_given, strain,
            "a neo-Hookean material needs finite strains. Remove this line.");
    model.may_yield |= yields(section);
    require(!model.make_law_with_state || !model.is_nonlinear(),
            yields(section) ? flow_entry(section) : strain,
            "this does not combine with another law that has a state. Remove one of them.");
  }
  if (model.may_yield)
    model.state = {elastic_strain_field, plastic_strain_field, ductile_work_field, volume_field};
}

YieldStrength::YieldStrength(const Section& section) {
  if (const Entry& file = section[flow_curve_key.name])
    uniform_ = std::make_shared<FlowCurve>(read_flow_curve(file));
  if (const Entry& entry = section[yield_key.name]) {
    std::string pointed = entry.value;
    std::replace(pointed.begin(), pointed.end(), ',', '.');
    if (to_number(pointed)) positive(entry);  // which has the cure for a decimal comma
    formula_ = Expression(entry.value, entry.place, "p");
    if (is_uniform()) uniform_ = std::make_shared<FlowCurve>(sample_flow_curve(formula_, {}));
  }
}

double YieldStrength::initial(const FormulaPoint& position) const {
  return uniform_ ? uniform_->stress(0) : formula_ ? formula_.unchecked(position, 0) : HUGE_VAL;
}

std::shared_ptr<const FlowCurve> YieldStrength::at(const FormulaPoint& position) const {
  return is_uniform() ? uniform_
                      : std::make_shared<FlowCurve>(sample_flow_curve(formula_, position));
}

void settle_inherited_flow(const Section& own, Section& merged) {
  const auto clear_unless_own = [&](const Key& key) {
    if (!own[key.name]) merged.entries[key.name].value.clear();
  };
  require(!(own[yield_key.name] && own[flow_curve_key.name]), own[flow_curve_key.name],
          "it says the same as " + quoted(yield_key.name) + ". Keep one of the two.");
  if (yields(own) || is_rubber(own))
    for (const Key& key : {yield_key, flow_curve_key}) clear_unless_own(key);
  if (yields(own) && !own["Elasticity"] && is_rubber(merged))
    merged.entries["Elasticity"].value.clear();
  require(!(yields(merged) && is_rubber(merged)), flow_entry(merged),
          "a neo-Hookean material does not yield. Remove this line, or the 'Elasticity'.");
  if (own[fracture_strain_key.name]) clear_unless_own(work_share_key);
  if (own[work_share_key.name]) clear_unless_own(fracture_strain_key);
  for (const Key& key : yields(merged) ? Keys() : ductility_keys()) clear_unless_own(key);
}

void complete_ductility(Material& material, const Section& section, const FractureModel& fracture) {
  require(!material.is_neo_hookean || material.poisson_ratio >= 0, section["Poisson ratio"],
          "that of a neo-Hookean material cannot be negative. Rubber has about 0.499.");
  if (!material.plasticity) return;
  Plasticity& plasticity = *material.plasticity;
  const double yield_strain = plasticity.curve->stress(0) / material.young_modulus;
  require(
      !section[flow_curve_key.name] || (yield_strain > 5e-5 && yield_strain < 0.3),
      section[flow_curve_key.name],
      text("it starts at a stress of ", plasticity.curve->stress(0), ", and Young's modulus is ",
           material.young_modulus, ". Give both in the same unit, with no mark for thousands."));
  const auto given = [&](const Key& key, double usual, double most) {
    const double value = section[key.name] ? material.properties.at(key.name) : usual;
    require(value >= 0 && value <= most, section[key.name],
            text(value, " is out of range. Give a value from 0 to ", most, "."));
    return value;
  };
  plasticity.work_share = given(work_share_key, plasticity.work_share, 1000);
  plasticity.triaxiality_exponent = given(triaxiality_key, plasticity.triaxiality_exponent, 10);
  const Entry& entry = section[fracture_strain_key.name];
  if (!entry) return;

  const double strain = given(fracture_strain_key, 0, 10);
  require(strain > 0, entry,
          "give a true strain above 0, such as ln(1 / (1 - reduction of area)).");
  require(
      fracture.density.xi > 0, entry,
      "AT2 damages from the first load on, and so has no such strain. Remove the 'Crack density'.");
  const double elastic =
      std::pow(plasticity.curve->stress(strain), 2) / (2 * material.young_modulus);
  const double work = plasticity.curve->work(strain);
  const bool has_length = section["Length scale"] || section["Tensile strength"];
  if (!has_length) material.length_scale = 1;
  const double limit = damage_onsets(fracture, {material})[0].elastic_limit;
  if (!has_length) {
    material.length_scale = limit / (elastic + plasticity.work_share * work);
    return;
  }
  require(!section[work_share_key.name], section[work_share_key.name],
          "the 'Fracture strain' and the 'Length scale' set it. Remove one of the three.");
  require(
      limit > elastic || !material.is_breakable, entry,
      text("with this Gc and l the elastic energy alone starts a crack before that strain. Give "
           "a 'Length scale' below ",
           format_number(material.length_scale * limit / elastic, 3), ", or leave it out."));
  plasticity.work_share = std::max(0.0, limit - elastic) / work;
}

void refuse_strength_of_metal(const ParameterFile& parameters) {
  for (const Section& own : parameters.sections()) {
    if (own.kind->name != "Material") continue;
    const Section section = merged_with(own, parameters["Material"]);
    const Entry& strength = section["Tensile strength"];
    if (!yields(section) || !strength || section["Breakable"].value == "false") continue;
    require(to_number(strength.value).value_or(0) <= YieldStrength(section).initial({}), strength,
            "a metal necks at this stress, which follows from its flow curve, and cracks far "
            "later. Remove this line, and give the 'Fracture strain': ln(1 / (1 - reduction of "
            "area)). If you mean the strength of its cracks, name a 'Crack density'.");
  }
}

}  // namespace fissura
