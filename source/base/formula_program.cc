#include "fissura/base/formula_program.h"

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <boost/container_hash/hash.hpp>
#include <charconv>
#include <utility>

#include "fissura/base/error.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

constexpr std::size_t longest_formula = 1000000;
constexpr int deepest_brackets = 1000;

double side(double a) { return a > 0 ? 1 : a < 0 ? -1 : 0; }
double smooth(double /*a*/) { return 0; }
double quadrant(double a) { return std::floor(2 * a / pi); }

struct Unary {
  std::string_view name;
  double (*value)(double);
  double (*branch)(double) = smooth;
};
const std::vector<Unary> unaries = {{"-", [](double a) { return -a; }},
                                    {"sqrt", std::sqrt},
                                    {"exp", std::exp},
                                    {"log", std::log},
                                    {"log10", std::log10},
                                    {"abs", std::fabs, side},
                                    {"sign", side, side},
                                    {"floor", std::floor, std::floor},
                                    {"ceil", std::ceil, std::ceil},
                                    {"sin", std::sin, quadrant},
                                    {"cos", std::cos, quadrant},
                                    {"tan", std::tan},
                                    {"asin", std::asin},
                                    {"acos", std::acos},
                                    {"atan", std::atan, side},
                                    {"sinh", std::sinh},
                                    {"cosh", std::cosh, side},
                                    {"tanh", std::tanh, side},
                                    {"erfc", std::erfc, side}};

struct Binary {
  std::string_view name;
  double (*value)(double, double);
  double (*branch)(double, double) = nullptr;
};
const std::vector<Binary> binaries = {
    {"+", [](double a, double b) { return a + b; }},
    {"-", [](double a, double b) { return a - b; }},
    {"*", [](double a, double b) { return a * b; }},
    {"/", [](double a, double b) { return a / b; }},
    {"&&", [](double a, double b) { return a != 0 && b != 0 ? 1.0 : 0.0; }},
    {"||", [](double a, double b) { return a != 0 || b != 0 ? 1.0 : 0.0; }},
    {"pow", std::pow, [](double a, double /*b*/) { return side(a); }},
    {"min", [](double a, double b) { return std::min(a, b); },
     [](double a, double b) { return side(a - b); }},
    {"max", [](double a, double b) { return std::max(a, b); },
     [](double a, double b) { return side(a - b); }},
    {"atan2", std::atan2}};

template <typename Table>
int index_in(const Table& table, std::string_view name) {
  const auto found =
      std::find_if(table.begin(), table.end(), [&](const auto& one) { return one.name == name; });
  return found == table.end() ? -1 : static_cast<int>(found - table.begin());
}

/// A longer one stands before its start.
constexpr std::array<std::string_view, 6> relations = {"<=", ">=", "==", "!=", "<", ">"};

/// Numbers that agree to ten digits are equal.
bool holds(double a, int relation, double b, double largest_margin) {
  const double rounding = 1e-10 * std::abs(b);
  const double margin = std::min(rounding, largest_margin);
  return std::array{a <= b + margin, a >= b - margin, std::abs(a - b) <= rounding,
                    std::abs(a - b) > rounding, a<b - margin, a> b + margin}[relation];
}

/// The least that a number may be meant to add: 1e-9 in "150 - 1e-9", and in "149.999999999" too.
double detail_of(double number) {
  const double tail = std::abs(number - to_number(format_number(number, 6)).value_or(number));
  // That of 0.30000000000000004 is a script's rounding.
  return number == 0 ? HUGE_VAL : tail > 1e-14 * number ? tail : number;
}

}  // namespace

/// Recursive descent, from the loosest operator to the tightest.
class FormulaProgram::Parser {
 public:
  Parser(const std::string& formula, const std::string& place, FormulaProgram& program)
      : formula_(formula), rest_(formula), place_(place), program_(program) {}

  void parse() {
    if (formula_.size() > longest_formula)
      refuse(text("is too long: the limit is ", longest_formula, " characters. Shorten it."));
    choice();
    if (take(",")) refuse("has a comma. Write decimals with a point, as in 0.5.");
    if (!rest_.empty()) refuse_syntax();
  }

 private:
  using Kind = Instruction::Kind;

  [[noreturn]] void refuse(const std::string& cause_and_cure) const {
    throw InputError(place_, quoted(formula_) + " " + cause_and_cure);
  }
  [[noreturn]] void refuse_syntax() {
    if (!take("==") && take("=")) refuse("has a single '='. Compare with <, > or ==.");
    refuse(text("is not a formula, ", rest_.empty() ? "since it ends early" : "at " + quoted(rest_),
                ". Check the brackets, write products with '*' and decimals with a point, and "
                "leave out units."));
  }

  bool take(std::string_view sign) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t"), rest_.size()));
    if (!starts_with(rest_, sign)) return false;
    rest_.remove_prefix(sign.size());
    return true;
  }
  void expect(std::string_view sign) {
    if (!take(sign)) refuse_syntax();
  }
  void add(Kind kind, int index = 0, double number = 0) {
    program_.instructions_.push_back({kind, index, number});
  }
  void add_binary(std::string_view name) { add(Kind::binary, index_in(binaries, name)); }
  const Instruction& last() const { return program_.instructions_.back(); }

  template <typename Part>
  void nested(const Part& part) {
    if (++depth_ > deepest_brackets)
      refuse(text("passes the limit of ", deepest_brackets,
                  " brackets or signs within each other. Write it as a sum of its pieces."));
    part();
    --depth_;
  }

  void choice() {
    logic("||");
    if (!take("?")) return;
    nested([&] {
      choice();
      expect(":");
      choice();
    });
    add(Kind::select);
  }

  void logic(std::string_view sign) {
    bool has_number = false;
    bool has_equation = false;
    int n = 0;
    do {
      sign == "||" ? logic("&&") : comparison();
      has_number |= last().kind == Kind::number;
      has_equation |= last().kind == Kind::compare && relations[last().index] == "==";
      if (n++ > 0) add_binary(sign);
    } while (take(sign) || take(sign.substr(1)));
    if (has_number && has_equation)
      refuse(
          "has a bare number as a condition. Write each comparison in full, as in 'x == 1 || x == "
          "2'.");
  }

  int take_relation() {
    for (int i = 0; i < static_cast<int>(relations.size()); ++i)
      if (take(relations[i])) return i;
    return -1;
  }

  /// Returns the finest detail among the numbers of the sum.
  double measured_sum() {
    const double around = std::exchange(detail_, HUGE_VAL);
    for (product(); take("+") || take("-");) {
      const std::string_view sign(rest_.data() - 1, 1);
      product();
      add_binary(sign);
    }
    return std::exchange(detail_, std::min(around, detail_));
  }

  void comparison() {
    double left = measured_sum();
    int n = 0;
    for (int relation = take_relation(); relation >= 0; ++n) {
      const double right = measured_sum();
      const int next = take_relation();
      if (next >= 0 && (relations[next][0] != relations[relation][0] || relations[next] == "!="))
        refuse("chains comparisons that do not run one way. Join them with && or ||.");
      // The margin for rounding must not swallow the user's own.
      add(next >= 0 ? Kind::compare_and_keep : Kind::compare, std::exchange(relation, next),
          std::min(left, right) / 10);
      left = right;
    }
    for (; n > 1; --n) add_binary("&&");
  }

  void product() {
    for (power(); take("*") || take("/");) {
      const std::string_view sign(rest_.data() - 1, 1);
      power();
      add_binary(sign);
    }
  }

  void power() {
    if (const bool is_negative = take("-"); is_negative || take("+")) {
      nested([&] { power(); });
      if (is_negative) add(Kind::unary, index_in(unaries, "-"));
      return;
    }
    atom();
    if (!take("^")) return;
    nested([&] { power(); });
    add_binary("pow");
  }

  void atom() {
    if (take("(")) {
      nested([&] { choice(); });
      return expect(")");
    }
    const auto is_letter = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
    const std::string name(rest_.begin(), std::find_if_not(rest_.begin(), rest_.end(), is_letter));
    if (!name.empty() && std::isdigit(static_cast<unsigned char>(name[0])) == 0) {
      rest_.remove_prefix(name.size());
      return named(name);
    }
    const double number = literal();
    detail_ = std::min(detail_, detail_of(number));
    add(Kind::number, 0, number);
  }

  double literal() {
    take("");
    double number = 0;
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), number);
    if (error != std::errc()) refuse_syntax();
    rest_.remove_prefix(end - rest_.data());
    return number;
  }

  /// The case has replaced the array's name by its number.
  void array() {
    const double index = literal();
    if (!(index >= 0 && index < 1e6)) refuse_syntax();
    expect(")");
    program_.uses_.back() = true;
    add(Kind::array, static_cast<int>(index));
  }

  /// An argument, and then pairs of numbers.
  void interpolation() {
    nested([&] { choice(); });
    std::vector<std::array<double, 2>> rows;
    do {
      expect(",");
      const double argument = literal();
      expect(",");
      if (!rows.empty() && !(argument >= rows.back()[0]))
        refuse("interpolates in a table whose first numbers fall. Sort it.");
      rows.push_back({argument, literal()});
    } while (!take(")"));
    add(Kind::table, static_cast<int>(program_.tables_.size()));
    program_.tables_.push_back(std::move(rows));
  }

  void named(const std::string& name) {
    if (name == "pi" || name == "_pi" || name == "_e")
      return add(Kind::number, 0, name == "_e" ? std::exp(1.0) : pi);
    for (int i = 0; i < static_cast<int>(program_.variable_names_.size()); ++i) {
      if (name != program_.variable_names_[i]) continue;
      program_.uses_[i] = true;
      return add(Kind::variable, i);
    }
    if (name == "array" && take("(")) return array();
    if (name == "interpolate" && take("(")) return interpolation();
    const int unary = index_in(unaries, name);
    if (unary < 0 && index_in(binaries, name) < 0 && name != "if") refuse_name(name);
    int n = 0;
    expect("(");
    do {
      nested([&] { choice(); });
      ++n;
    } while (take(","));
    expect(")");
    const int needed = unary >= 0 ? 1 : name == "if" ? 3 : name == "min" || name == "max" ? n : 2;
    if (n != needed)
      refuse(text("is not a formula, since ", name, " takes ", needed,
                  " values. Part them by commas, and write decimals with a point."));
    if (unary >= 0) return add(Kind::unary, unary);
    if (name == "if") return add(Kind::select);
    for (; n > 1; --n) add_binary(name);
  }

  [[noreturn]] void refuse_name(const std::string& name) const {
    std::vector<std::string> known(program_.variable_names_.begin(),
                                   program_.variable_names_.end());
    known.insert(known.end(), {"pi", "if", "pow", "min", "max", "atan2", "table"});
    for (const Unary& function : unaries)
      if (function.name != "-") known.emplace_back(function.name);
    throw InputError(
        place_, "unknown variable or function " + quoted(name) + ". " + suggestion(name, known));
  }

  const std::string& formula_;
  std::string_view rest_;
  const std::string& place_;
  FormulaProgram& program_;
  int depth_ = 0;
  double detail_ = HUGE_VAL;
};

FormulaProgram::FormulaProgram(const std::string& formula, const std::string& place,
                               const std::string& parameter)
    : variable_names_{"x", "y", "z", parameter} {
  Parser(formula, place, *this).parse();
}

FormulaProgram::Result FormulaProgram::run(const Variables& variables, const double* arrays) const {
  using Kind = Instruction::Kind;
  boost::container::small_vector<double, 16> stack;
  std::size_t branch = 0;
  const auto pop = [&] {
    const double top = stack.back();
    stack.pop_back();
    return top;
  };
  for (const auto& [kind, index, number] : instructions_) {
    if (kind == Kind::number || kind == Kind::variable) {
      stack.push_back(kind == Kind::number ? number : variables[index]);
    } else if (kind == Kind::array) {
      stack.push_back(arrays != nullptr ? arrays[index] : std::nan(""));
    } else if (kind == Kind::table) {
      const auto& rows = tables_[index];
      const auto next = std::lower_bound(rows.begin(), rows.end(), stack.back(),
                                         [](const auto& row, double at) { return row[0] < at; });
      boost::hash_combine(branch, next - rows.begin());
      const auto [left, low] = *(next == rows.begin() ? next : next - 1);
      const auto [right, high] = *(next == rows.end() ? next - 1 : next);
      stack.back() =
          right > left ? low + (high - low) * (stack.back() - left) / (right - left) : low;
    } else if (kind == Kind::unary) {
      boost::hash_combine(branch, std::llround(unaries[index].branch(stack.back())));
      stack.back() = unaries[index].value(stack.back());
    } else if (const double right = pop(); kind == Kind::binary) {
      if (const auto find_branch = binaries[index].branch)
        boost::hash_combine(branch, std::llround(find_branch(stack.back(), right)));
      stack.back() = binaries[index].value(stack.back(), right);
    } else if (kind == Kind::select) {
      const double if_true = pop();
      stack.back() = stack.back() != 0 ? if_true : right;
    } else {
      stack.back() = holds(stack.back(), index, right, number) ? 1 : 0;
      boost::hash_combine(branch, stack.back() != 0);
      if (kind == Kind::compare_and_keep) stack.push_back(right);
    }
  }
  return {stack.back(), branch};
}

bool FormulaProgram::uses(const std::string& variable) const {
  return uses_.at(std::find(variable_names_.begin(), variable_names_.end(), variable) -
                  variable_names_.begin());
}

}  // namespace fissura
