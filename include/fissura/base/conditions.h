// Rewrites the conditions in a formula, so that muParser reads them as an engineer does:
//
//   a < x < b      is both comparisons, not (a < x) < b;
//   if, && and ||  take any number but 0 as true, and round none to a whole number first;
//   x <= 0.3       holds at 0.1 + 0.2, since numbers that agree to ten digits are equal;
//   x > 50 - 1e-9  holds at 50 all the same, since the user's own margin counts.
//
// Throws an InputError at `place` for a condition that can be read in two ways. It leaves other
// mistakes for the parser to find.
#pragma once

#include <string>

namespace fissura {

std::string with_plain_conditions(const std::string& formula, const std::string& place);

}  // namespace fissura
