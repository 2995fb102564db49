// Which parts of a case go together. No model names another: each declares the traits that it has,
// and those that it cannot work with. The refusals, the table in doc/parameters.md and the solver's
// shortcuts all follow from that.
#pragma once

#include <optional>
#include <set>

#include "fissura/parameters/registry.h"

namespace fissura {

/// features.cc has a sentence for each, which is the reason in a refusal.
enum class Trait {
  counts_time,
  counts_no_load,
  finds_load,
  skips_steps,
  dynamic,
  inelastic,
  large_strain,
  frictional,
  debonds,
  weakening,
  recovering,
  seeping,
  pumped,
  self_strained,
  without_energy,
  keeps_shear,
  elastic_limit,
  anisotropic,
  axisymmetric,
  periodic,
  cracked
};
using Traits = std::set<Trait>;

/// Something that a case may ask for. It is registered like a model.
struct Feature {
  std::string name;  ///< for messages and the manual, with keys in backticks
  /// The case has it if it sets any of these: `Section/Key`, or `Section/Key=value`.
  std::vector<std::string> lines;
  Traits traits = {};
  Traits excludes = {};
  std::string cure = "Remove this line.";
  /// If it is given, it says whether a line counts, in place of that being set.
  bool (*counts)(const Entry& entry, const ParameterFile& parameters) = nullptr;
  std::optional<Trait> needs = {};
  /// It would do no harm beside what it excludes, but a run would ignore it.
  bool is_idle = false;
};

/// A key that a run ignores beside these traits, or without the one that it `needs`.
inline Feature idle_key(const std::string& line, const Traits& excludes,
                        std::optional<Trait> needs = {}) {
  return {"`" + line.substr(line.find('/') + 1) + "`",     {line},  {},    excludes,
          "The run would ignore this line, so remove it.", nullptr, needs, true};
}

Traits traits_of(const ParameterFile& parameters);

/// Throws an InputError that names the first two features which do not go together. A run that
/// `is_resumed` may keep its idle keys.
void refuse_pairs(const ParameterFile& parameters, bool is_resumed);

/// All refused pairs, in Markdown.
std::string table_of_pairs();

}  // namespace fissura
