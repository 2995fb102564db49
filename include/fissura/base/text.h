// Small tools for reading words and numbers, and for writing messages.
#pragma once

#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "fissura/base/point.h"

namespace fissura {

std::ostream& operator<<(std::ostream& stream, const Point& point);

/// Its arguments, printed one after the other.
template <typename... Parts>
std::string text(const Parts&... parts) {
  std::ostringstream stream;
  (stream << ... << parts);
  return stream.str();
}

/// A number with `digits` significant digits, right-aligned in `width` characters.
std::string format_number(double value, int digits, int width = 0);

std::string trim(std::string_view text);
std::string lower_case(std::string_view text);
/// Lower case with single spaces: the form in which keys and choices are compared.
std::string canonical(std::string_view text);
bool starts_with(std::string_view text, std::string_view prefix);
/// The trimmed pieces between separators, empty ones included.
std::vector<std::string> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& pieces, const std::string& separator);

/// A finite number that fills the whole of `text`.
std::optional<double> to_number(std::string_view text);

/// For a message: in quotes, and cut short if it is long.
inline constexpr auto quoted = [](std::string_view value) {
  constexpr std::size_t longest = 200;
  return "'" + std::string(value.substr(0, longest)) + (value.size() > longest ? "...'" : "'");
};

/// "Did you mean ...?" if one of `known` is close to `word`, followed by the list of all.
std::string suggestion(const std::string& word, const std::vector<std::string>& known);

}  // namespace fissura
