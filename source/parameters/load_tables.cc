#include "fissura/parameters/load_tables.h"

#include "fissura/base/spreadsheet.h"
#include "fissura/base/text.h"
#include "fissura/parameters/formula_text.h"

namespace fissura {
namespace {

constexpr std::size_t most_rows = 20000;

/// The columns of t and of the load.
std::array<std::size_t, 2> pick_columns(const Spreadsheet& sheet, const std::string& name,
                                        const Entry& file) {
  std::vector<std::size_t> filled;
  std::vector<std::string> titles;
  for (std::size_t k = 0; k < sheet.rows[0].numbers.size(); ++k)
    if (sheet.rows[0].numbers[k]) {
      filled.push_back(k);
      titles.push_back(canonical(sheet.titles[k]));
    }
  if (name.empty() && filled.size() == 2) return {filled[0], filled[1]};
  std::vector<std::size_t> found;
  for (std::size_t k = 1; k < filled.size() && !name.empty(); ++k) {
    if (titles[k] == canonical(name) || name == text(k + 1)) return {filled[0], filled[k]};
    if (starts_with(titles[k], canonical(name))) found.push_back(filled[k]);
  }
  require(found.size() == 1, file,
          text(file.value, " has ", filled.size(),
               " columns of numbers, of which the first is t. Pick the load by its heading or its "
               "number, as in 'table(FILE, 2)'.",
               titles.back().empty() ? "" : " The headings are: " + join(titles, ", ") + "."));
  return {filled[0], found[0]};
}

std::string interpolation_in(const Entry& file, const std::string& column) {
  const Spreadsheet sheet = read_spreadsheet(file_contents(file));
  require(sheet.rows.size() >= 2, file,
          file.value +
              " has no two rows of numbers. Save t and the load as two columns of a CSV file.");
  require(sheet.rows.size() <= most_rows, file,
          text(file.value, " has ", sheet.rows.size(), " rows, and the limit is ", most_rows,
               ". Keep fewer of them."));
  const auto [first, second] = pick_columns(sheet, column, file);
  std::string formula = "interpolate(t";
  double last = -HUGE_VAL;
  for (const auto& [line, fields, numbers] : sheet.rows) {
    const std::string place = text(file.value, ":", line);
    const double t = first < numbers.size() ? numbers[first].value_or(NAN) : NAN;
    const double load = second < numbers.size() ? numbers[second].value_or(NAN) : NAN;
    if (std::isnan(t + load))
      throw InputError(place,
                       "this row lacks a number. Fill it in, or remove the row. Thousands "
                       "take no separator.");
    if (t < last)
      throw InputError(place, text("t falls from ", last, " to ", t,
                                   ". The first column has to rise: put the time there."));
    last = t;
    formula += "," + format_number(t, 12) + "," + format_number(load, 12);
  }
  return formula + ")";
}

}  // namespace

std::string with_tables_read(const Entry& entry) {
  return replace_calls(entry, "table", [&](const std::vector<std::string>& arguments) {
    return interpolation_in({arguments[0], entry.place, entry.folder},
                            arguments.size() > 1 ? arguments[1] : "");
  });
}

std::string with_absolute_tables(const Entry& entry) {
  const auto call = [&](std::vector<std::string> arguments) {
    require(
        arguments.size() <= 2 && !arguments[0].empty(), entry,
        "write 'table(FILE)' or 'table(FILE, COLUMN)'. A name with a comma takes double quotes.");
    arguments[0] = std::filesystem::absolute(entry.folder / arguments[0]).string();
    return "table(\"" + join(arguments, "\", \"") + "\")";
  };
  const std::string extension = lower_case(Path(entry.value).extension().string());
  return extension == ".csv" || extension == ".tsv" || extension == ".txt"
             ? call({entry.value})
             : replace_calls(entry, "table", call);
}

}  // namespace fissura
