#include <algorithm>

#include "fissura/base/text.h"
#include "fissura/input/topics.h"
#include "fissura/models/friction_coefficient.h"
#include "fissura/models/location.h"

namespace fissura {
namespace {

const std::string kind = "Interface";

Key number_key(const std::string& name, const std::string& meaning) {
  return {kind, name, Key::Type::number, "", meaning};
}

const Key between_key = {
    kind, "Between", Key::Type::names, "",
    "Two regions, as in `fibre, matrix`, or one for its whole border. Each is a "
    "group of the mesh, or a `Material` with a `Where`. NAME is then only a label."};
const Key where_key = {kind, "Where", Key::Type::formula, "",
                       "Picks the faces by position instead, as in `abs(y) < 1e-6`."};
const Key toughness_key = number_key("Critical energy release rate", "In opening, above 0.");
const Key strength_key =
    number_key("Tensile strength",
               "Unless set, it is so high that the cohesive zone is short against "
               "the body and at most about 4 l long.");
const Key sliding_toughness_key =
    number_key("Sliding energy release rate", "Unless set, that in opening.");
const Key shear_strength_key = number_key("Shear strength", "Unless set, the tensile one.");
const Key friction_key = {kind, "Friction coefficient", Key::Type::number, "0",
                          "Coulomb's, once it has broken."};

const std::array<Registration<Feature>, 3> features = {
    Registration<Feature>({"an `Interface`", {kind + "/" + toughness_key.name}, {Trait::debonds}}),
    Registration<Feature>({"an interface's `Friction coefficient`",
                           {kind + "/" + friction_key.name},
                           {Trait::frictional}}),
    Registration<Feature>({"`Phase field discretization = finite element`",
                           {"Model/Phase field discretization=finite element"},
                           {},
                           {Trait::debonds}})};

Location region_named(const std::string& name, const Entry& entry,
                      const ParameterFile& parameters) {
  for (const Section& section : parameters.sections())
    if (section.kind->name == "Material" && canonical(section.label) == canonical(name))
      return {name, formula(section["Where"]), entry.place};
  return {name, {}, entry.place};
}

InterfaceLocation read_location(const Section& section, const ParameterFile& parameters) {
  InterfaceLocation location{location_of(section)};
  const Entry& regions = section[between_key.name];
  if (!regions) return location;
  require(!section[where_key.name], section[where_key.name],
          "'Between' picks the faces already. Keep one of the two.");
  const std::vector<std::string> names = items(regions, ',');
  if (names.empty() || names.size() > 2 ||
      (names.size() == 2 && canonical(names[0]) == canonical(names[1])))
    refuse_item(regions, regions.value, "two different regions, as in 'fibre, matrix'");
  for (const std::string& name : names)
    location.between.push_back(region_named(name, regions, parameters));
  return location;
}

Bond read_bond(const Section& section) {
  if (!section[toughness_key.name])
    throw InputError(
        section.place,
        quoted(toughness_key.name) + " is missing. Set it in subsection " + section.title() + ".");
  const auto value = [&](const Key& key, double usual) {
    return section[key.name] ? positive(section[key.name]) : usual;
  };
  const double in_opening = value(toughness_key, 0);
  return {in_opening, value(sliding_toughness_key, in_opening), value(strength_key, 0),
          value(shear_strength_key, 0), friction_coefficient(section[friction_key.name])};
}

}  // namespace

Keys interface_keys() {
  return {between_key,           where_key,          toughness_key, strength_key,
          sliding_toughness_key, shear_strength_key, friction_key};
}

void read_interfaces(const ParameterFile& parameters, Problem& problem) {
  for (const Section& section : parameters.sections()) {
    const Keys& keys = section.kind->keys;
    // The template's is empty.
    if (section.kind->name != kind ||
        std::none_of(keys.begin(), keys.end(), [&](const Key& key) { return section.sets(key); }))
      continue;
    problem.interfaces.push_back(read_location(section, parameters));
    problem.elasticity.bonds.push_back(read_bond(section));
  }
  std::vector<Crack::FaceTest> cracks;
  for (const Crack& crack : problem.phase_field.initial_cracks.cracks)
    cracks.push_back(crack.covers());
  problem.elasticity.is_cracked = [cracks](const Point& position, const Point& normal,
                                           double distance) {
    return std::any_of(cracks.begin(), cracks.end(),
                       [&](const auto& covers) { return covers(position, normal, distance); });
  };
}

}  // namespace fissura
