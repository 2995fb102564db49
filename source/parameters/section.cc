#include "fissura/parameters/section.h"

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>

#include "fissura/base/mpi.h"
#include "fissura/base/text.h"

namespace fissura {

std::string normal_form(const std::string& value) {
  if (const std::optional<double> number = to_number(value)) return format_number(*number, 15);
  std::string result = canonical(value);
  result.erase(std::remove(result.begin(), result.end(), ' '), result.end());
  return result;
}

bool Section::sets(const Key& key) const {
  return normal_form(entries.at(key.name).value) != normal_form(key.default_value);
}

void require(bool condition, const Entry& entry, const std::string& cause_and_cure) {
  if (!condition) throw InputError(entry.place, cause_and_cure);
}

double parse_number(const std::string& text, const std::string& place) {
  if (const std::optional<double> number = to_number(text)) return *number;
  const std::string pointed = boost::algorithm::replace_first_copy(text, ",", ".");
  if (to_number(pointed))
    throw InputError(place, quoted(text) + " has a comma. Write decimals with a point, as in " +
                                pointed + ", and thousands with no separator.");
  throw InputError(
      place,
      quoted(text) + " is not a finite number. Write one such as 0.3 or 2.1e5, without units.");
}

double number(const Entry& entry) { return parse_number(entry.value, entry.place); }

double number_if(const Entry& entry, bool (*is_allowed)(double), const std::string& range) {
  require(is_allowed(number(entry)), entry,
          entry.value + " is out of range. Give a value " + range + ".");
  return number(entry);
}

double positive(const Entry& entry) {
  return number_if(
      entry, [](double x) { return x >= 1e-30 && x <= 1e30; }, "above 0 (from 1e-30 to 1e30)");
}

double share(const Entry& entry) {
  return number_if(
      entry, [](double x) { return x >= 0 && x < 1; }, "from 0 to below 1");
}

std::string file_contents(const Entry& entry) {
  constexpr std::uintmax_t size_limit = 4 << 20;
  std::string bytes;
  mpi::on_root(
      [&] { bytes = read_input_file(entry.folder / entry.value, entry.place, size_limit); });
  mpi::broadcast(bytes);
  return bytes;
}

Expression formula(const Entry& entry) {
  return entry ? Expression(entry.value, entry.place) : Expression();
}

VectorExpression formulas(const Section& section, const std::string& name) {
  return {formula(section[name + " x"]), formula(section[name + " y"]),
          formula(section[name + " z"])};
}

std::vector<std::string> items(const Entry& entry, char separator) {
  std::vector<std::string> pieces = split(entry.value, separator);
  pieces.erase(std::remove(pieces.begin(), pieces.end(), ""), pieces.end());
  return pieces;
}

void refuse_item(const Entry& entry, const std::string& item, const std::string& form) {
  throw InputError(entry.place, "cannot read " + quoted(item) + ". Write " + form +
                                    ". Decimals take a point, not a comma.");
}

Point parse_point(const Entry& entry, const std::string& item, std::size_t dim,
                  const std::string& form) {
  const std::vector<std::string> coordinates = split(item, ',');
  if (coordinates.size() != dim) refuse_item(entry, item, form);
  Point point;
  for (std::size_t d = 0; d < dim; ++d) point[d] = parse_number(coordinates[d], entry.place);
  return point;
}

}  // namespace fissura
