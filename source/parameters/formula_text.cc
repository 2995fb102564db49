#include "fissura/parameters/formula_text.h"

#include <algorithm>

#include "fissura/base/text.h"

namespace fissura {
namespace {

bool is_in_word(unsigned char c) { return std::isalnum(c) != 0 || c == '_' || c == '.'; }

std::size_t end_of_word(const std::string& formula, std::size_t start) {
  return std::find_if_not(formula.begin() + static_cast<std::ptrdiff_t>(start), formula.end(),
                          is_in_word) -
         formula.begin();
}

/// The place after the bracket that opens here, or 0.
std::size_t after_bracket(const std::string& formula, std::size_t start) {
  const std::size_t next = formula.find_first_not_of(" \t", start);
  return next != std::string::npos && formula[next] == '(' ? next + 1 : 0;
}

}  // namespace

std::string replace_names(const std::string& formula, const Replacer& replace) {
  std::string result;
  for (std::size_t start = 0, end = 0; start < formula.size(); start = end) {
    end = std::max(end_of_word(formula, start), start + 1);
    const std::string word = formula.substr(start, end - start);
    const bool is_name = std::isalpha(static_cast<unsigned char>(word[0])) != 0 || word[0] == '_';
    result += is_name && after_bracket(formula, end) == 0 ? replace(word).value_or(word) : word;
  }
  return result;
}

std::string replace_name(const std::string& formula, const std::string& name,
                         const std::string& replacement) {
  return replace_names(formula, [&](const std::string& word) {
    return lower_case(word) == name ? "(" + replacement + ")" : word;
  });
}

std::string replace_calls(
    const Entry& entry, const std::string& function,
    const std::function<std::string(const std::vector<std::string>&)>& replace) {
  const std::string& formula = entry.value;
  std::string result;
  for (std::size_t start = 0, end = 0; start < formula.size(); start = end) {
    end = std::max(end_of_word(formula, start), start + 1);
    const std::string word = formula.substr(start, end - start);
    if (lower_case(word) != function || after_bracket(formula, end) == 0) {
      result += word;
      continue;
    }
    std::vector<std::string> arguments(1);
    bool is_quoted = false;
    int depth = 1;
    for (end = after_bracket(formula, end); end < formula.size() && depth > 0; ++end) {
      const char c = formula[end];
      is_quoted ^= c == '"';
      if (!is_quoted) depth += static_cast<int>(c == '(') - static_cast<int>(c == ')');
      if (c == ',' && !is_quoted && depth == 1)
        arguments.emplace_back();
      else if (c != '"' && depth > 0)
        arguments.back() += c;
    }
    require(depth == 0, entry, "a bracket or a quote after " + quoted(word) + " is never closed.");
    for (std::string& argument : arguments) argument = trim(argument);
    result += replace(arguments);
  }
  return result;
}

std::string number_text(double value) { return format_number(value, 15); }

std::string worked_out(const std::string& formula) try {
  if (to_number(formula)) return formula;
  const Expression expression(formula, "");
  return expression.uses("t") || expression.uses_position() ? formula
                                                            : number_text(expression({}, 0));
} catch (const InputError&) {
  return formula;  // the reader of its key says what is wrong
}

}  // namespace fissura
