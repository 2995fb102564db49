#include "fissura/input/flow_curves.h"

#include <algorithm>

#include "fissura/base/spreadsheet.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

/// A formula is sampled up to this strain, and to this share of its value.
constexpr double longest_strain = 16;
constexpr double sampling_error = 2e-5;
/// By this share a measured stress may fall below an earlier one. It is then taken for level.
constexpr double scatter = 0.02;
/// A table may start at the proof stress.
constexpr double proof_strain = 0.0051;

bool has_word(const std::string& title, const char* word) {
  return title.find(word) != std::string::npos;
}

struct Columns {
  std::size_t strain;
  std::size_t stress;
};

Columns find_columns(const Spreadsheet& sheet, const std::string& file) {
  const Spreadsheet::Row& first = sheet.rows[0];
  std::vector<std::size_t> columns;
  for (std::size_t k = 0; k < first.numbers.size(); ++k)
    if (first.numbers[k]) columns.push_back(k);
  if (columns.size() == 2)
    return first.numbers[columns[0]] <= first.numbers[columns[1]] ? Columns{columns[0], columns[1]}
                                                                  : Columns{columns[1], columns[0]};
  const auto titled = [&](const char* word, const char* other) {
    std::vector<std::size_t> found;
    std::copy_if(columns.begin(), columns.end(), std::back_inserter(found), [&](std::size_t k) {
      return has_word(sheet.titles[k], word) && has_word(sheet.titles[k], other);
    });
    return found;
  };
  const auto strains = titled("plastic", "strain");
  const auto stresses = titled("stress", titled("stress", "").size() > 1 ? "true" : "");
  if (strains.size() != 1 || stresses.size() != 1)
    throw InputError(text(file, ":", first.line),
                     text("this row has ", columns.size(),
                          " numbers. Keep two columns, or head them 'plastic strain' and 'true "
                          "stress'. With decimal commas, put semicolons between the columns."));
  return {strains[0], stresses[0]};
}

}  // namespace

FlowCurve sample_flow_curve(const Expression& formula, const FormulaPoint& position) {
  const auto at = [&](double strain) {
    const double stress = formula.unchecked(position, strain);
    if (std::isnan(stress) || (strain == 0 && !(stress >= 1e-30 && stress <= 1e30)))
      throw InputError(formula.place(),
                       text("it is ", stress, " at p = ", strain,
                            ". Give a value above 0 for every plastic strain p from 0 up. A power "
                            "law needs an offset, as in '800 * (0.002 + p)^0.2'."));
    return std::clamp(stress, 1e-30, 1e30);
  };
  FlowCurve curve;
  double strain = 0;
  double stress = at(0);
  curve.add(0, stress);
  for (double length = longest_strain; formula.uses("p") && strain < longest_strain; length *= 2) {
    const auto is_straight = [&] {
      const double end = at(strain + length);
      const std::array parts = {0.02, 0.3, 0.6};
      return std::all_of(parts.begin(), parts.end(), [&](double part) {
        return std::abs(at(strain + part * length) - stress - part * (end - stress)) <=
               sampling_error * stress * (1 + 10 * strain * strain);
      });
    };
    length = std::min(length, std::max(longest_strain - strain, 1.0));
    while (length > 1e-7 + 1e-3 * strain && !is_straight()) length /= 2;
    const double next = at(strain + length);
    if (next < (1 - 1e-9) * stress) {
      if (strain > 1) break;  // a fit may turn far beyond its data
      throw InputError(formula.place(),
                       text("it falls from ", stress, " at p = ", strain,
                            ". A falling flow curve makes the result depend on the cells. Give the "
                            "true stress, and leave the softening to the crack."));
    }
    curve.add(strain += length, stress = std::max(stress, next));
  }
  return curve;
}

FlowCurve read_flow_curve(const Entry& entry) {
  const std::string file = (entry.folder / entry.value).string();
  const std::string bytes = file_contents(entry);
  const Spreadsheet sheet = read_spreadsheet(bytes);
  if (sheet.rows.empty())
    throw InputError(file,
                     "no line has two numbers. Save the plastic strain and the true stress as two "
                     "columns of a CSV file.");
  const Columns columns = find_columns(sheet, file);
  const std::string titles = sheet.titles[columns.strain] + sheet.titles[columns.stress];
  const std::string conversion =
      " From a nominal stress s and strain e, the true stress is s (1 + e), and the plastic "
      "strain ln(1 + e) less that over Young's modulus.";
  for (const char* word : {"engineering", "nominal", "total"})
    if (has_word(titles, word))
      throw InputError(file, text("a column is headed ", quoted(word),
                                  ". Give the plastic strain and the true stress.", conversion));

  FlowCurve curve;
  std::array<double, 2> last = {-1, 0};
  for (const auto& [line, fields, numbers] : sheet.rows) {
    const auto refuse = [place = text(file, ":", line)](const std::string& why) {
      throw InputError(place, why);
    };
    const auto number = [&, &fields = fields, &numbers = numbers](std::size_t column) {
      if (column >= numbers.size() || !numbers[column])
        refuse(text(
            "column ", column + 1, " has ",
            column >= fields.size() || fields[column].empty() ? "nothing" : quoted(fields[column]),
            " where a number is due. Give one without a mark for thousands, or remove this row."));
      return numbers[column].value_or(0);
    };
    double strain = number(columns.strain);
    if (has_word(sheet.titles[columns.strain], "%") && !has_word(fields[columns.strain], "%"))
      strain /= 100;
    const double stress = number(columns.stress);
    if (last[0] < 0) {
      if (!(stress > 0) || std::abs(strain) > proof_strain)
        refuse("the first row has to be the yield strength, at a plastic strain of 0." +
               conversion);
      curve.add(0, stress);
      last = {0, stress};
    }
    if (strain <= last[0] && std::abs(stress - last[1]) <= scatter * last[1] &&
        strain > last[0] - 1e-4)
      continue;
    if (strain <= last[0]) refuse("the strain does not rise here. Sort the rows by it.");
    if (strain > longest_strain)
      refuse(text("a strain of ", strain,
                  " is too large. If it is in per cent, head its column 'plastic strain in %'."));
    if (stress < (1 - scatter) * last[1])
      refuse(text("the stress falls here, from ", last[1], " to ", stress,
                  ". Give the true stress, and remove the rows of an upper yield point and those "
                  "after the bar has begun to neck."));
    last = {strain, std::max(stress, last[1])};
    curve.add(last[0], last[1]);
  }
  return curve;
}

}  // namespace fissura
