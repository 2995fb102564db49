// Rewrites the text of a formula, before that is parsed.
#pragma once

#include <functional>
#include <optional>

#include "fissura/parameters/section.h"

namespace fissura {

using Replacer = std::function<std::optional<std::string>(const std::string&)>;

/// Puts what `replace` gives in the place of each name that is no function.
std::string replace_names(const std::string& formula, const Replacer& replace);
/// The same for one name, in any letter case. The replacement gets brackets.
std::string replace_name(const std::string& formula, const std::string& name,
                         const std::string& replacement);

/// Puts what `replace` makes of the arguments in the place of each call of a function. They are
/// plain words, which may stand in double quotes.
std::string replace_calls(
    const Entry& entry, const std::string& function,
    const std::function<std::string(const std::vector<std::string>&)>& replace);

/// To fifteen digits.
std::string number_text(double value);
/// The formula's value if it has no variable, and else the formula, also if it does not parse.
std::string worked_out(const std::string& formula);

}  // namespace fissura
