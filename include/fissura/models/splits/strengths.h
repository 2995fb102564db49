// The keys of the laws that are set from measured strengths.
#pragma once

#include "fissura/base/text.h"
#include "fissura/material/material.h"
#include "fissura/parameters/section.h"

namespace fissura {

inline const Key tensile_strength_key = {"Material", "Tensile strength", Key::Type::formula, "",
                                         "In uniaxial tension. AT2 and AT1 get theirs from l, and "
                                         "so take either this or the `Length scale`."};
inline const Key compressive_strength_key = {
    "Material", "Compressive strength", Key::Type::formula, "",
    "In uniaxial compression, as a positive number. For `Mohr-Coulomb`, which it picks, and for "
    "`star-convex` and `strength surface`."};

/// Throws an InputError unless it is above 0.
inline double checked_strength(const Material& material, const Section& section, const Key& key) {
  const double value = material.properties.at(key.name);
  if (!(value > 0))
    throw InputError(section[key.name].place,
                     text(value, " is out of range. Give a value above 0."));
  return value;
}

}  // namespace fissura
