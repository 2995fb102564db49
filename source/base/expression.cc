#include "fissura/base/expression.h"

#include <deal.II/base/function_parser.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <cctype>
#include <iostream>

#include "fissura/base/conditions.h"
#include "fissura/base/error.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

/// The variables and functions in a formula, without the exponents of its numbers.
std::vector<std::string> names_in(const std::string& formula) {
  std::vector<std::string> names;
  std::string word;
  for (const char c : formula + ' ') {
    if (std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '.') {
      word += c;
      continue;
    }
    if (!word.empty() && std::isalpha(static_cast<unsigned char>(word[0])) != 0)
      names.push_back(word);
    word.clear();
  }
  return names;
}

void check_names(const std::string& formula, const std::string& place) {
  static const std::vector<std::string> known = {
      "x",    "y",    "z",    "t",     "pi",   "sqrt",  "exp",  "log", "log10", "pow",
      "abs",  "min",  "max",  "if",    "sign", "floor", "ceil", "sin", "cos",   "tan",
      "asin", "acos", "atan", "atan2", "sinh", "cosh",  "tanh", "erfc"};
  for (const std::string& name : names_in(formula))
    if (std::find(known.begin(), known.end(), name) == known.end())
      throw InputError(
          place, "unknown variable or function " + quoted(name) + ". " + suggestion(name, known));
}

/// muParser takes "0,5" for a list whose value is 5, and "x = 1" for an assignment.
void check_punctuation(const std::string& formula, const std::string& place) {
  int depth = 0;
  for (std::size_t i = 0; i < formula.size(); ++i) {
    const char c = formula[i];
    depth += static_cast<int>(c == '(') - static_cast<int>(c == ')');
    if (c == ',' && depth == 0)
      throw InputError(place,
                       quoted(formula) + " has a comma. Write decimals with a point, as in 0.5.");
    if (c == '=' && formula[i + 1] != '=' &&
        (i == 0 || std::string_view("<>=!").find(formula[i - 1]) == std::string_view::npos))
      throw InputError(place, quoted(formula) + " has a single '='. Compare with <, > or ==.");
  }
}

}  // namespace

struct Expression::Parser {
  dealii::FunctionParser<3> function;
};

Expression::Expression(const std::string& formula, std::string place)
    : formula_(lower_case(formula)), place_(std::move(place)) {
  check_names(formula_, place_);
  check_punctuation(formula_, place_);
  // deal.II's parser takes "&&x" for its own operator "&".
  const std::string spaced =
      boost::replace_all_copy(boost::replace_all_copy(formula_, "&&", " && "), "||", " || ");
  const std::string plain = with_plain_conditions(formula_, place_);
  std::shared_ptr<Parser> parser;
  // deal.II reports a syntax error on std::cerr, from every rank, before it throws.
  std::ostringstream discarded;
  std::streambuf* const terminal = std::cerr.rdbuf(discarded.rdbuf());
  bool parsed = true;
  try {
    // As it was written too, since the brackets of the plain form could hide a mistake.
    for (const std::string& form : {spaced, plain}) {
      parser = std::make_shared<Parser>();
      parser->function.initialize("x,y,z,t", form, {{"pi", pi}}, true);
      parser->function.value({});
    }
  } catch (...) {
    parsed = false;
  }
  std::cerr.rdbuf(terminal);
  if (!parsed)
    throw InputError(place_,
                     quoted(formula) +
                         " is not a formula. Check the brackets, write products with '*' and "
                         "decimals with a point, and leave out units.");
  parser_ = std::move(parser);
}

double Expression::operator()(const Point& position, double load) const {
  const_cast<Parser&>(*parser_).function.set_time(load);
  const double value = parser_->function.value({position[0], position[1], position[2]});
  if (!std::isfinite(value))
    throw InputError(place_,
                     text(quoted(formula_), " is not finite at ", position, " for t = ", load,
                          ". Look for a division by zero or the root of a negative number."));
  return value;
}

bool Expression::uses(const std::string& variable) const {
  const std::vector<std::string> names = names_in(formula_);
  return std::find(names.begin(), names.end(), variable) != names.end();
}

}  // namespace fissura
