// `table(FILE)` and `table(FILE, COLUMN)` in a formula: a load over t, from a spreadsheet.
#pragma once

#include "fissura/parameters/section.h"

namespace fissura {

/// Collective. The formula with the files' numbers in place of their names.
std::string with_tables_read(const Entry& entry);

/// The formula with paths that hold from any folder. A bare file's name stands for its table.
std::string with_absolute_tables(const Entry& entry);

}  // namespace fissura
