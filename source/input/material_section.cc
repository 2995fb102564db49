#include "fissura/input/material_section.h"

#include <algorithm>

#include "fissura/base/text.h"
#include "fissura/input/metals_and_rubber.h"
#include "fissura/material/orthotropy.h"
#include "fissura/material/random_field.h"
#include "fissura/models/friction_coefficient.h"
#include "fissura/models/physics_kind.h"

namespace fissura {
namespace {

const std::string toughness = "Critical energy release rate";
const std::string fracture_toughness = "Fracture toughness";
const std::string friction = "Friction coefficient";
const std::string length = "Length scale";
const std::string strength = "Tensile strength";

Key property(const std::string& name, const std::string& meaning) {
  return {"Material", name, Key::Type::formula, "", meaning};
}

/// It has no default, so that a region can tell that it was not set.
Key option(const std::string& name, const std::vector<std::string>& choices,
           const std::string& meaning) {
  return {"Material", name, Key::Type::choice, "", meaning, choices};
}

Keys basic_keys() {
  return {
      property("Young modulus", "E, above 0. Along axis 1 if orthotropic."),
      property("Poisson ratio",
               "Above -1 and below 0.5. If orthotropic, nu12: the contraction along axis 2 for "
               "a stretch along axis 1."),
      property(toughness, "Gc, the energy per area of crack, above 0."),
      property(fracture_toughness,
               "KIc, in place of Gc. A long crack runs when K reaches it, in any `Plane`. With "
               "N and mm, 1 MPa sqrt(m) is 31.62."),
      property(length,
               "l, the width over which a crack is smeared, above 0. With a `Tensile strength` "
               "or a `Fracture strain` it may be left out."),
      property("Density", "Mass per volume. With N, mm and s it is in t/mm^3: 7.85e-9 for steel."),
      property(friction, "Coulomb's, of the faces of its cracks and slits. 0 unless set.")};
}

/// Those of the further physics and the laws with a state.
Keys added_keys() {
  Keys keys;
  for (const Keys& more :
       {Registration<LawWithStateKind>::keys(), Registration<PhysicsKind>::keys()})
    std::copy_if(more.begin(), more.end(), std::back_inserter(keys),
                 [](const Key& key) { return key.section == "Material"; });
  return keys;
}

Keys orthotropic_keys() {
  return {property("Young modulus 2", "Along axis 2."),
          property("Young modulus 3", "Along axis 3; unless set, as along axis 2."),
          property("Poisson ratio 13", "Unless set, nu12."),
          property("Poisson ratio 23", "Not needed in plane stress."),
          property("Shear modulus 12", "In the plane of axes 1 and 2."),
          property("Shear modulus 13", "Unless set, G12."),
          property("Shear modulus 23", "Unless set, E2 / (2 (1 + nu23)).")};
}

Keys toughness_keys() {
  return {property("Toughness ratio 2",
                   "Gc of a crack whose normal is axis 2, over that of one whose normal is axis 1, "
                   "which `Critical energy release rate` then gives. 1 unless set."),
          property("Toughness ratio 3", "The same for axis 3; unless set, as for axis 2.")
              .only_in(3, ", and has no cracks normal to z. Remove this line.")};
}

Keys angle_keys() {
  const std::string flat = ", so axis 3 is z. Remove this line.";
  return {property("Orientation", "The angle from x to axis 1, about z, in degrees."),
          property("Dip", "In 3D, the axes then turn by this about axis 2, in degrees.")
              .only_in(3, flat),
          property("Roll", "And last by this about axis 1.").only_in(3, flat)};
}

Keys random_keys() {
  return {
      {"Material", "Weibull modulus", Key::Type::number, "",
       "m, from 1 to 1000. The random property scatters by about 1.2 / m of its mean."},
      {"Material", "Correlation length", Key::Type::number, "",
       "The distance at which the random field's correlation has fallen to 1/e."},
      {"Material", "Random seed", Key::Type::count, "", "Picks the random field. 0 unless set."}};
}

bool is_angle(const std::string& name) {
  return name == "Orientation" || name == "Dip" || name == "Roll";
}

/// A number or a formula, with its range.
class Property {
 public:
  enum class Range { any, positive, from_zero, share, isotropic_poisson_ratio, friction };

  Property(const Entry& entry, Range range) : place_(entry.place), range_(range) {
    // What can only be meant as a number gets a number's error.
    std::string pointed = entry.value;
    std::replace(pointed.begin(), pointed.end(), ',', '.');
    if (to_number(pointed) ||
        lower_case(pointed).find_first_of("xyzt(*/^+-") == std::string::npos) {
      constant_ = checked(number(entry));
      return;
    }
    formula_ = formula(entry);
    require(!formula_.uses("t"), entry, "a material cannot change with t. Use x, y and z only.");
    if (!formula_.uses_position()) constant_ = checked(formula_({}, 0));
  }

  bool is_constant() const { return constant_.has_value(); }
  double at(const FormulaPoint& position) const {
    return constant_ ? *constant_ : checked(formula_(position, 0));
  }

 private:
  double checked(double value) const {
    const auto refuse = [&](const char* range) {
      throw InputError(place_, text(value, " is out of range. Give a value ", range, "."));
    };
    if (range_ == Range::positive && !(value >= 1e-30 && value <= 1e30))
      refuse("above 0 (from 1e-30 to 1e30)");
    if (range_ == Range::from_zero && !(value >= 0 && value <= 1e30)) refuse("from 0 up");
    if (range_ == Range::share && !(value >= 0 && value <= 1)) refuse("from 0 to 1");
    if (range_ == Range::isotropic_poisson_ratio && !(value > -1 && value < 0.5))
      refuse("above -1 and below 0.5");
    if (range_ == Range::friction && !is_friction_coefficient(value)) refuse(range_of_friction);
    return value;
  }

  std::string place_;
  Range range_;
  std::optional<double> constant_;
  Expression formula_;
};

Property::Range range_of(const Key& key) {
  using Range = Property::Range;
  constexpr std::array ranges = {Range::positive, Range::from_zero, Range::share, Range::any};
  return ranges[static_cast<int>(key.range)];
}

class MaterialFormulas {
 public:
  MaterialFormulas(Section section, MaterialDemands demands)
      : section_(std::move(section)),
        demands_(std::move(demands)),
        is_orthotropic_(is_orthotropic(section_)),
        yield_strength_(section_) {
    using Range = Property::Range;
    for (const Keys& keys : {basic_keys(), added_keys_, toughness_keys(), angle_keys(),
                             is_orthotropic_ ? orthotropic_keys() : Keys()})
      for (const Key& key : keys) {
        const bool is_ratio = starts_with(key.name, "Poisson");
        if (section_[key.name])
          properties_.try_emplace(key.name, section_[key.name],
                                  key.name == friction             ? Range::friction
                                  : is_ratio && !is_orthotropic_   ? Range::isotropic_poisson_ratio
                                  : is_ratio || is_angle(key.name) ? Range::any
                                                                   : range_of(key));
      }
    for (const Key& key : ductility_keys()) added_keys_.push_back(key);
    for (const Keys& keys : {demands_.keys, ductility_keys()})
      for (const Key& key : keys)
        if (key.section == "Material" && section_[key.name])
          properties_.try_emplace(key.name, section_[key.name], Range::any);
    read_random_field();
  }

  bool is_uniform() const {
    return !random_ && yield_strength_.is_uniform() &&
           std::all_of(properties_.begin(), properties_.end(),
                       [](const auto& entry) { return entry.second.is_constant(); });
  }

  /// `usual` if it is not set.
  double value(const std::string& name, const FormulaPoint& position, double usual = 0) const {
    const auto found = properties_.find(name);
    if (found == properties_.end()) return usual;
    return found->second.at(position) *
           (random_ && name == random_property_ ? (*random_)(position) : 1);
  }

  Material at(const FormulaPoint& position) const {
    Material material{value("Young modulus", position), value("Poisson ratio", position),
                      value(toughness, position), value(length, position)};
    if (properties_.count(fracture_toughness) != 0)
      material.critical_energy_release_rate =
          std::pow(value(fracture_toughness, position), 2) / material.young_modulus *
          (demands_.plane_stress ? 1 : 1 - material.poisson_ratio * material.poisson_ratio);
    for (const Key& key : demands_.keys)
      if (key.section == "Material") material.properties[key.name] = value(key.name, position);
    material.is_breakable = section_["Breakable"].value != "false";
    material.density = value("Density", position);
    material.friction_coefficient = value(friction, position);
    for (const Key& key : added_keys_)
      if (properties_.count(key.name) != 0)
        material.properties[key.name] = value(key.name, position);
    material.is_neo_hookean = is_rubber(section_);
    if (auto curve = yield_strength_.at(position)) material.plasticity = {std::move(curve)};
    add_directions(position, material);
    for (const auto& complete : demands_.completions) complete(material, section_);
    for (const auto check : demands_.checks) check(material, section_);
    return material;
  }

  std::vector<double> levels(const FormulaPoint& position) const {
    std::vector<double> list;
    if (!yield_strength_.is_uniform()) list.push_back(std::log(yield_strength_.initial(position)));
    for (const auto& [name, property] : properties_) {
      if (property.is_constant() && name != random_property_) continue;
      const double number = value(name, position);
      if (is_angle(name))
        list.insert(list.end(), {std::sin(number * pi / 90), std::cos(number * pi / 90)});
      else if (starts_with(name, "Poisson"))
        list.push_back(number);
      else
        list.push_back((name == strength || name == fracture_toughness ? 2 : 1) *
                       std::log(std::max(std::abs(number), 1e-300)));
    }
    return list;
  }

 private:
  void read_random_field() {
    const Entry& choice = section_["Random property"];
    if (!choice || choice.value == "none") return;
    random_property_ = choice.value == "strength" ? strength
                       : section_[toughness]      ? toughness
                                                  : fracture_toughness;
    require(properties_.count(random_property_) != 0, choice,
            "a random strength needs a 'Tensile strength'. Set that, or set 'Random property = "
            "toughness' and halve the Weibull modulus.");
    for (const char* name : {"Weibull modulus", "Correlation length"})
      require(static_cast<bool>(section_[name]), choice,
              "it needs " + quoted(name) + ". Set that too.");
    random_.emplace(
        number_if(
            section_["Weibull modulus"], [](double m) { return m >= 1 && m <= 1000; },
            "from 1 to 1000"),
        positive(section_["Correlation length"]),
        static_cast<std::uint64_t>(section_["Random seed"] ? number(section_["Random seed"]) : 0));
  }

  void add_directions(const FormulaPoint& position, Material& material) const {
    const double second = value("Toughness ratio 2", position, 1);
    const Point ratios(1, second, value("Toughness ratio 3", position, second));
    const bool is_directional = ratios != Point(1, 1, 1);
    if (!is_directional && !is_orthotropic_) return;
    const auto angle = [&](const char* name) { return value(name, position) * pi / 180; };
    const MaterialAxes axes = material_axes(angle("Orientation"), angle("Dip"), angle("Roll"));
    if (is_directional) {
      const double least = *std::min_element(ratios.begin(), ratios.end());
      material.critical_energy_release_rate *= least;
      material.directional_toughness =
          std::make_shared<DirectionalToughness>(DirectionalToughness{axes, 1 / least * ratios});
    }
    if (!is_orthotropic_) return;
    const double across = value("Young modulus 2", position);
    const double shear = value("Shear modulus 12", position);
    const double nu = material.poisson_ratio;
    const double nu23 = value("Poisson ratio 23", position);
    const std::optional<Orthotropy> orthotropy = make_orthotropy(
        {{material.young_modulus, across, value("Young modulus 3", position, across)},
         demands_.plane_stress ? Point(nu)
                               : Point(nu, nu23, value("Poisson ratio 13", position, nu)),
         {shear, value("Shear modulus 23", position, across / (2 * (1 + nu23))),
          value("Shear modulus 13", position, shear)}},
        axes);
    if (!orthotropy || !(orthotropy->least_shear_modulus > 0))
      throw InputError(section_["Poisson ratio"].place,
                       "with these moduli and Poisson ratios some strain has no positive energy. "
                       "Check that this ratio is the contraction along axis 2 for a stretch along "
                       "axis 1, and below sqrt(E1 / E2).");
    material.orthotropy = std::make_shared<Orthotropy>(*orthotropy);
  }

  Section section_;
  MaterialDemands demands_;
  Keys added_keys_ = added_keys();
  bool is_orthotropic_;
  YieldStrength yield_strength_;
  std::map<std::string, Property> properties_;
  std::string random_property_;
  std::optional<WeibullField> random_;
};

/// Makes a function of the position say where it failed.
template <typename Function>
auto naming_the_place(Function function) {
  return [function](const FormulaPoint& position) {
    try {
      return function(position);
    } catch (const InputError& error) {
      throw Error(text(error.what(), " That is at ", position, "."), error.status());
    }
  };
}

}  // namespace

Keys material_section_keys() {
  Keys keys = {property(
      "Where", "Picks the cells by their centres, as in `x < 0.5`. NAME is then only a label.")};
  for (const Keys& more :
       {basic_keys(),
        Keys{option("Breakable", {"true", "false"},
                    "True unless set. Where it is false, the phase field stays 0."),
             option("Elasticity", {"isotropic", "orthotropic", "neo-Hooke"},
                    "Isotropic unless set. Orthotropic takes the next seven keys, and no energy "
                    "split. Neo-Hooke is rubber, with the same two constants as an isotropic "
                    "material.")},
        orthotropic_keys(), toughness_keys(), angle_keys(),
        Keys{option("Random property", {"none", "toughness", "strength"},
                    "None unless set. It is multiplied by a smooth random field with Weibull's "
                    "distribution and the mean 1.")},
        random_keys()})
    keys.insert(keys.end(), more.begin(), more.end());
  return keys;
}

bool is_orthotropic(const Section& section) { return section["Elasticity"].value == "orthotropic"; }

bool has_directional_toughness(const Section& section) {
  return section["Toughness ratio 2"] || section["Toughness ratio 3"];
}

void refuse_unused_keys(const Section& own, const std::vector<const Section*>& related) {
  const auto refuse_unless = [&](const Keys& keys, const auto& uses_them, const std::string& cure) {
    if (std::any_of(related.begin(), related.end(), [&](auto other) { return uses_them(*other); }))
      return;
    for (const Key& key : keys)
      require(!own[key.name], own[key.name], cure + ", or remove this line.");
  };
  refuse_unless(orthotropic_keys(), is_orthotropic,
                "only 'Elasticity = orthotropic' takes this key. Set that");
  refuse_unless(ductility_keys(), yields,
                "only a material that yields takes this key. Set a 'Yield strength'");
  refuse_unless(
      random_keys(),
      [](const Section& other) { return static_cast<bool>(other["Random property"]); },
      "only a 'Random property' takes this key. Set that");
  refuse_unless(
      angle_keys(),
      [](const Section& other) {
        return is_orthotropic(other) || has_directional_toughness(other);
      },
      "an isotropic material has no axes. Set 'Elasticity = orthotropic' or 'Toughness ratio 2'");
}

std::optional<MaterialField> read_material(const Section& own, const Section& plain,
                                           const MaterialDemands& demands, bool may_be_incomplete) {
  Section section = own;
  for (const auto& [name, entry] : plain.entries)
    if (!section[name]) section.entries[name] = entry;
  settle_inherited_flow(own, section);
  require(!(own[toughness] && own[fracture_toughness]), own[fracture_toughness],
          "it says the same as " + quoted(toughness) + ". Keep one of the two.");
  if (own[toughness] || own[fracture_toughness])
    section.entries[own[toughness] ? fracture_toughness : toughness].value.clear();
  require(!(section[fracture_toughness] && is_orthotropic(section)), section[fracture_toughness],
          "K does not give Gc in an orthotropic material. Set " + quoted(toughness) + " instead.");

  std::vector<std::string> needed = {"Young modulus", "Poisson ratio"};
  for (const auto& [name, other] : {std::pair{toughness, fracture_toughness},
                                    {length, yields(section) ? fracture_strain_name : strength}}) {
    if (section[name] || section[other] || (name == length && section[strength]) ||
        !section[needed[0]] || !section[needed[1]])
      continue;
    if (may_be_incomplete) return {};
    throw InputError(section.place, text(quoted(name), " is missing. Set it, or the ",
                                         quoted(other), ", in subsection ", section.title(), "."));
  }
  for (const Key& key : demands.keys)
    if (key.section == "Material" && !key.is_optional) needed.push_back(key.name);
  if (is_orthotropic(section)) needed.insert(needed.end(), {"Young modulus 2", "Shear modulus 12"});
  if (is_orthotropic(section) && !demands.plane_stress) needed.emplace_back("Poisson ratio 23");
  for (const std::string& name : needed) {
    if (section[name]) continue;
    if (may_be_incomplete) return {};
    throw InputError(section.place,
                     quoted(name) + " is missing. Set it in subsection " + section.title() + ".");
  }
  for (const auto& [name, user] : demands.needs) {
    if (section[name]) continue;
    if (may_be_incomplete) return {};
    throw InputError(section.place, text(quoted(name), " is missing, which ", user,
                                         " needs. Set it in subsection ", section.title(), "."));
  }

  const bool is_breakable = section["Breakable"].value != "false";
  const auto formulas = std::make_shared<const MaterialFormulas>(std::move(section), demands);
  if (formulas->is_uniform()) return MaterialField{formulas->at({}), {}, {}, {}, {}, is_breakable};
  return MaterialField{
      {},
      naming_the_place([formulas](const FormulaPoint& at) { return formulas->at(at); }),
      naming_the_place([formulas](const FormulaPoint& at) {
        const double given = formulas->value(length, at);
        return given > 0 ? given : formulas->at(at).length_scale;
      }),
      naming_the_place(
          [formulas](const FormulaPoint& at) { return formulas->value("Young modulus", at); }),
      naming_the_place([formulas](const FormulaPoint& at) { return formulas->levels(at); }),
      is_breakable};
}

}  // namespace fissura
