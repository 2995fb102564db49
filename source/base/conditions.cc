#include "fissura/base/conditions.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include "fissura/base/error.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

using Words = std::vector<std::string>;

struct Chain {
  Words operands;
  Words operators;
};

/// Splits at the operators that stand outside all brackets. Longer ones have to come first.
Chain split_at(const std::string& formula, const Words& operators) {
  Chain chain{{""}, {}};
  int depth = 0;
  for (std::size_t i = 0; i < formula.size(); ++i) {
    depth += static_cast<int>(formula[i] == '(') - static_cast<int>(formula[i] == ')');
    const auto found =
        std::find_if(operators.begin(), operators.end(), [&](const std::string& word) {
          return depth == 0 && formula.compare(i, word.size(), word) == 0;
        });
    if (found == operators.end()) {
      chain.operands.back() += formula[i];
      continue;
    }
    chain.operators.push_back(*found);
    chain.operands.emplace_back();
    i += found->size() - 1;
  }
  return chain;
}

const Words comparisons = {"<=", ">=", "==", "!=", "<", ">"};

/// The least that a number in the formula may be meant to add: 1e-9 in "150 - 1e-9", and in
/// "149.999999999" too.
double finest_detail(const std::string& formula) {
  double finest = 1e300;
  const char* const end = formula.data() + formula.size();
  for (const char* next = formula.data(); next < end;) {
    double number = 0;
    next = std::max(next + 1, std::from_chars(next, end, number).ptr);
    if (number == 0) continue;
    const double tail = std::abs(number - to_number(format_number(number, 6)).value_or(number));
    // That of 0.30000000000000004 is a script's rounding.
    finest = std::min(finest, tail > 1e-14 * std::abs(number) ? tail : std::abs(number));
  }
  return finest;
}

/// The margin for rounding stays below `detail`, or it would swallow the user's own.
std::string compare(const std::string& a, const std::string& relation, const std::string& b,
                    double detail) {
  constexpr double rounding = 1e-10;
  const bool is_equation = relation == "==" || relation == "!=";
  const double most = is_equation ? 1e300 : detail / 10;
  const std::optional<double> number = to_number(trim(b));
  const std::string margin = number ? text(std::min(rounding * std::abs(*number), most))
                                    : text("min(", rounding, "*abs(", b, "),", most, ")");
  if (is_equation) return text("abs(", a, "-(", b, "))", relation == "==" ? "<=" : ">", margin);
  return text(a, relation, "(", b, relation == "<=" || relation == ">" ? ")+" : ")-", margin);
}

class Rewriter {
 public:
  Rewriter(const std::string& formula, const std::string& place)
      : formula_(formula), place_(place) {}

  /// `level` counts the kinds of operator that have been split off, from the loosest.
  std::string rewrite(const std::string& part, std::size_t level = 0) const {
    static const std::vector<Words> levels = {{"?", ":"}, {"||", "|"}, {"&&", "&"}, comparisons};
    if (part.size() > longest) refuse("is too long. Write it more simply.");
    if (level == levels.size()) return rewrite_brackets(part);
    Chain chain = split_at(part, levels[level]);
    if (chain.operators.empty()) return rewrite(part, level + 1);
    if (level == 3) check_comparisons(chain.operators);
    if (level == 1 || level == 2) check_logic(chain.operands);
    const Words written = chain.operands;
    for (std::string& operand : chain.operands) operand = rewrite(operand, level + 1);
    Words terms;
    for (std::size_t i = 0; i < chain.operands.size(); ++i) {
      const std::string next = i < chain.operators.size() ? chain.operators[i] : "";
      if (level == 0) terms.push_back(chain.operands[i] + next);
      if (level == 1 || level == 2) terms.push_back("(" + chain.operands[i] + ")!=0");
      if (level == 3 && !next.empty())
        terms.push_back(compare(chain.operands[i], next, chain.operands[i + 1],
                                finest_detail(written[i] + " " + written[i + 1])));
    }
    std::string result = join(terms, level == 0 ? "" : level == 1 ? " || " : " && ");
    if (result.size() > longest) refuse("is too long. Write it more simply.");
    return result;
  }

  [[noreturn]] void refuse(const std::string& cause_and_cure) const {
    throw InputError(place_, quoted(formula_) + " " + cause_and_cure);
  }

 private:
  static constexpr std::size_t longest = 100000;

  void check_comparisons(const Words& relations) const {
    for (const std::string& relation : relations)
      if (relations.size() > 1 && (relation[0] != relations[0][0] || relation == "!="))
        refuse("chains comparisons that do not run one way. Join them with && or ||.");
  }

  void check_logic(const Words& operands) const {
    for (const std::string& operand : operands)
      if (to_number(trim(operand)) &&
          std::any_of(operands.begin(), operands.end(),
                      [](auto& other) { return !split_at(other, {"=="}).operators.empty(); }))
        refuse(
            "has a bare number as a condition. Write each comparison in full, as in 'x == 1 || x "
            "== 2'.");
  }

  std::string rewrite_brackets(const std::string& part) const {
    std::string result;
    std::string inside;
    int depth = 0;
    for (const char c : part) {
      if (c == ')' && --depth == 0) {
        Words arguments = split_at(inside, {","}).operands;
        for (std::string& argument : arguments) argument = rewrite(argument);
        const std::string before = trim(result.substr(0, result.size() - 1));
        if (before.size() >= 2 && before.substr(before.size() - 2) == "if")
          arguments[0] = "(" + arguments[0] + ")!=0";
        result += join(arguments, ",");
        inside.clear();
      }
      (depth > 0 ? inside : result) += c;
      if (c == '(' && ++depth > 100)
        refuse("has over 100 brackets within each other. Write it more simply.");
    }
    return result + inside;
  }

  const std::string& formula_;
  const std::string& place_;
};

}  // namespace

std::string with_plain_conditions(const std::string& formula, const std::string& place) {
  return Rewriter(formula, place).rewrite(formula);
}

}  // namespace fissura
