// A formula as instructions for a stack, and the grammar that makes them. doc/input.md has its
// rules, and doc/architecture.md says why muParser does not do.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <vector>

namespace fissura {

class FormulaProgram {
 public:
  /// x, y, z and t.
  using Variables = std::array<double, 4>;

  /// Throws an InputError at `place` if the formula does not parse, or passes a limit.
  /// `parameter` is its name for t.
  FormulaProgram(const std::string& formula, const std::string& place,
                 const std::string& parameter);

  struct Result {
    double value;
    /// A hash of the side that each comparison took, of the quadrant of each sine, and the like.
    /// Where it changes, the formula may jump, bend or turn.
    std::size_t branch;
  };
  Result run(const Variables& variables, const double* arrays = nullptr) const;
  bool uses(const std::string& variable) const;

 private:
  class Parser;

  struct Instruction {
    enum class Kind {
      number,
      variable,
      array,
      table,
      unary,
      binary,
      compare,
      compare_and_keep,
      select
    };
    Kind kind;
    int index = 0;      ///< of a variable, an array, a table, a function or a relation
    double number = 0;  ///< for a comparison, the largest margin for rounding
  };

  std::vector<Instruction> instructions_;
  std::vector<std::vector<std::array<double, 2>>> tables_;  ///< with rising arguments
  std::array<std::string, 4> variable_names_;
  std::array<bool, 5> uses_{};  ///< and last, any array
};

}  // namespace fissura
