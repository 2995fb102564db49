#include "fissura/base/spreadsheet.h"

#include <algorithm>
#include <boost/tokenizer.hpp>

#include "fissura/base/encoding.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

Spreadsheet::Row parse_row(const std::string& line, int line_number, char separator) {
  using Separator = boost::escaped_list_separator<char>;
  Spreadsheet::Row row{line_number, {}, {}};
  for (const std::string& token : boost::tokenizer(line, Separator("", {separator}, "\""))) {
    if (token.empty() && separator == ' ') continue;
    std::string digits = row.fields.emplace_back(trim(token));
    std::replace(digits.begin(), digits.end(), ',', '.');
    const bool is_percent = !digits.empty() && digits.back() == '%';
    std::optional<double> number =
        to_number(trim(digits.substr(0, digits.size() - (is_percent ? 1 : 0))));
    if (number && is_percent) *number /= 100;
    row.numbers.push_back(number);
  }
  return row;
}

int n_numbers(const Spreadsheet::Row& row) {
  return static_cast<int>(std::count_if(row.numbers.begin(), row.numbers.end(),
                                        [](const auto& number) { return number.has_value(); }));
}

int n_filled(const Spreadsheet::Row& row) {
  return static_cast<int>(row.fields.size() - std::count(row.fields.begin(), row.fields.end(), ""));
}

}  // namespace

Spreadsheet read_spreadsheet(const std::string& bytes) {
  const std::vector<std::string> lines = split(decode_text(bytes), '\n');
  std::vector<Spreadsheet::Row> rows;
  double best = -HUGE_VAL;
  // The separator is the one that leaves the most rows of nothing but numbers.
  for (const char separator : {'\t', ';', ',', ' '}) {
    std::vector<Spreadsheet::Row> parsed;
    double score = 0;
    for (std::size_t k = 0; k < lines.size(); ++k) {
      // A line has lost its leading tabs, but all rows of a table have as many.
      Spreadsheet::Row row = parse_row(lines[k], static_cast<int>(k) + 1, separator);
      if (n_filled(row) == 0) continue;
      if (n_numbers(row) >= 2) score += static_cast<double>(n_numbers(row)) / n_filled(row);
      parsed.push_back(std::move(row));
    }
    if (score <= best) continue;
    best = score;
    rows = std::move(parsed);
  }
  const auto first =
      std::find_if(rows.begin(), rows.end(), [](const auto& row) { return n_numbers(row) >= 2; });
  Spreadsheet sheet{{first, rows.end()}, {}};
  if (first == rows.end()) return sheet;
  sheet.titles.resize(first->fields.size());
  for (auto row = first - std::min<std::ptrdiff_t>(2, first - rows.begin()); row != first; ++row)
    for (std::size_t k = 0; k < sheet.titles.size() && row->fields.size() == sheet.titles.size();
         ++k)
      if (n_filled(*row) >= 2) sheet.titles[k] += " " + lower_case(row->fields[k]);
  return sheet;
}

}  // namespace fissura
