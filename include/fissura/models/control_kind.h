// What a load control registers. A case picks one, with `Loading/Control`.
#pragma once

#include "fissura/parameters/registry.h"
#include "fissura/solver/load_control.h"

namespace fissura {

struct ControlKind {
  std::string name;     ///< as the user writes it
  std::string meaning;  ///< a sentence for doc/parameters.md
  Keys keys;
  /// It sees the whole problem, so that it can refuse what it does not combine with.
  std::unique_ptr<LoadControl> (*read)(const ParameterFile& parameters, Problem& problem);
};

}  // namespace fissura
