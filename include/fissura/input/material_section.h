// One `subsection Material`: its keys, and the material that they describe at each point.
#pragma once

#include "fissura/material/material.h"
#include "fissura/parameters/section.h"

namespace fissura {

/// What the chosen laws ask of each material.
struct MaterialDemands {
  Keys keys;
  std::vector<void (*)(const Material&, const Section&)> checks;
  bool plane_stress = false;
  std::vector<std::function<void(Material&, const Section&)>> completions = {};
  /// Keys that every material has, with what needs them in this case.
  std::vector<std::pair<std::string, std::string>> needs = {};
};

/// Those that every law has.
Keys material_section_keys();

bool is_orthotropic(const Section& section);
bool has_directional_toughness(const Section& section);

/// Throws an InputError for a key of `own` that has no effect, whichever of `related` it is read
/// with.
void refuse_unused_keys(const Section& own, const std::vector<const Section*>& related);

/// What `own` leaves out comes from `plain`. Gives nothing if a key is missing there too, and
/// `may_be_incomplete`.
std::optional<MaterialField> read_material(const Section& own, const Section& plain,
                                           const MaterialDemands& demands, bool may_be_incomplete);

}  // namespace fissura
