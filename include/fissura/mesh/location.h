// A part of the body as the user names it: a group, or the place where a condition holds.
#pragma once

#include "fissura/base/expression.h"

namespace fissura {

struct Location {
  std::string name;
  Expression where;
  std::string place;                ///< where the user named it
  std::string other_spelling = {};  ///< if the case has the name in two letter cases
};

}  // namespace fissura
