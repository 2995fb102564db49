// What a further physics registers, and what a law with a state does. Every kind reads every case,
// and adds nothing unless its keys are set. Each also registers a Feature with its traits.
#pragma once

#include "fissura/system/system.h"

namespace fissura {

template <typename Tag>
struct AddedKind {
  std::string name;
  /// Those in subsection Material end up in Material::properties, where they are set.
  Keys keys;
  void (*read)(const ParameterFile& parameters, Problem& problem);
  std::vector<SectionKind> sections = {};  ///< of its own
};

/// It adds to Problem::physics, and to Problem::state_fields or Problem::internal_variables.
using PhysicsKind = AddedKind<struct PhysicsTag>;
/// It sets ElasticModel::make_law_with_state and ElasticModel::state.
using LawWithStateKind = AddedKind<struct LawWithStateTag>;

}  // namespace fissura
