#include "fissura/parameters/features.h"

#include <boost/algorithm/string/replace.hpp>

#include "fissura/base/text.h"

namespace fissura {
namespace {

const std::map<Trait, std::string> trait_sentences = {
    {Trait::counts_time, "takes t for the time"},
    {Trait::counts_no_load, "has steps that do not count t"},
    {Trait::finds_load, "lets the program find t"},
    {Trait::skips_steps, "jumps over steps by itself"},
    {Trait::dynamic, "moves in explicit time steps, with no equilibrium to solve for"},
    {Trait::inelastic, "has a stress that depends on the path of the load"},
    {Trait::large_strain, "lets the body stretch and turn far"},
    {Trait::frictional, "loses work between faces that slide"},
    {Trait::debonds, "breaks at nodes of its own, outside the phase field"},
    {Trait::weakening, "changes the toughness from step to step"},
    {Trait::recovering, "lets the toughness rise again"},
    {Trait::seeping, "has a pressure that flows through the body"},
    {Trait::pumped, "drives cracks by a volume, so that no force has a peak"},
    {Trait::self_strained, "strains the body from within"},
    {Trait::without_energy, "drives cracks by no energy"},
    {Trait::keeps_shear, "leaves broken cells a stiffness in shear"},
    {Trait::elastic_limit, "is elastic up to its strength"},
    {Trait::anisotropic, "has no single modulus or strength"},
    {Trait::axisymmetric, "stands for a whole ring"},
    {Trait::periodic, "joins the opposite sides of the body"},
    {Trait::cracked, "gives an initial crack"}};

struct UsedFeature {
  const Feature* feature;
  const Entry* line;
  std::string name;
};

std::vector<UsedFeature> used_features(const ParameterFile& parameters) {
  std::vector<UsedFeature> used;
  for (const Feature* feature : Registration<Feature>::all())
    for (const std::string& line : feature->lines) {
      const std::vector<std::string> parts = split(boost::replace_all_copy(line, "=", "/"), '/');
      for (const Section& section : parameters.sections()) {
        if (section.kind->name != parts[0]) continue;
        const Keys& keys = section.kind->keys;
        const Key& key = *std::find_if(keys.begin(), keys.end(),
                                       [&](const Key& one) { return one.name == parts[1]; });
        const Entry& entry = section[key.name];
        if (!(feature->counts != nullptr ? feature->counts(entry, parameters)
              : parts.size() > 2         ? entry.value == parts[2]
                                         : section.sets(key)))
          continue;
        const bool is_choice = key.type == Key::Type::choice;
        used.push_back({feature, &entry,
                        is_choice ? quoted(key.name + " = " + entry.value)
                                  : boost::replace_all_copy(feature->name, "`", "'")});
        break;
      }
    }
  return used;
}

}  // namespace

Traits traits_of(const ParameterFile& parameters) {
  Traits traits;
  for (const UsedFeature& used : used_features(parameters))
    traits.insert(used.feature->traits.begin(), used.feature->traits.end());
  return traits;
}

void refuse_pairs(const ParameterFile& parameters, bool is_resumed) {
  const std::vector<UsedFeature> used = used_features(parameters);
  for (const auto& [feature, line, name] : used) {
    if (feature->is_idle && is_resumed) continue;
    for (const UsedFeature& other : used)
      for (const Trait trait : feature->excludes)
        require(other.feature->traits.count(trait) == 0, *line,
                text(name, " does not combine with ", other.name, ", which ",
                     trait_sentences.at(trait), ". ", feature->cure));
    if (const std::optional<Trait> trait = feature->needs)
      require(traits_of(parameters).count(*trait) != 0, *line,
              text("nothing in the case ", trait_sentences.at(*trait), ". ", feature->cure));
  }
}

std::string table_of_pairs() {
  std::string table =
      "| these | do not combine with these | since each of those |\n| --- | --- | --- |\n";
  for (const auto& [trait, sentence] : trait_sentences) {
    std::array<std::vector<std::string>, 2> sides;
    for (const Feature* feature : Registration<Feature>::all()) {
      if (feature->excludes.count(trait) != 0) sides[0].push_back(feature->name);
      if (feature->traits.count(trait) != 0) sides[1].push_back(feature->name);
    }
    if (!sides[0].empty() && !sides[1].empty())
      table +=
          text("| ", join(sides[0], ", "), " | ", join(sides[1], ", "), " | ", sentence, " |\n");
  }
  return table;
}

}  // namespace fissura
