// Writes the declared keys out for people: the template, and doc/parameters.md.
#pragma once

#include "fissura/parameters/key.h"

namespace fissura {

/// A .prm file with every key at its default, and its meaning as a comment.
std::string parameter_template(const ParameterTable& table);
/// The same as a Markdown page.
std::string parameter_reference(const ParameterTable& table);

}  // namespace fissura
