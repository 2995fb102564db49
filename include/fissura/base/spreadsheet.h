// A table of numbers as a spreadsheet saves it: with tabs, semicolons, commas or blanks between the
// columns, with a decimal point or a comma, and below any titles.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace fissura {

struct Spreadsheet {
  struct Row {
    int line;
    std::vector<std::string> fields;
    std::vector<std::optional<double>> numbers;  ///< for each field. 2% is 0.02
  };

  /// From the first line that has two numbers, and without empty ones.
  std::vector<Row> rows;
  /// For each column, its fields in the two lines above those, in lower case.
  std::vector<std::string> titles;
};

Spreadsheet read_spreadsheet(const std::string& bytes);

}  // namespace fissura
