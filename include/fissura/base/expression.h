// The formulas of a case. formula_program.h evaluates them.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "fissura/base/point.h"

namespace fissura {

class FormulaProgram;

/// A user's formula in x, y, z and the load parameter t, or nothing.
class Expression {
 public:
  Expression() = default;
  /// Throws an InputError at `place` if the formula does not parse.
  /// It may have another `parameter` in place of t.
  Expression(const std::string& formula, std::string place, const std::string& parameter = "t");

  explicit operator bool() const { return program_ != nullptr; }
  /// Throws an InputError if the value is not finite.
  double operator()(const FormulaPoint& position, double load) const;
  double unchecked(const FormulaPoint& position, double load) const;

  /// Values of t from `from` to `to`, both included. They lie on either side of each jump and kink,
  /// and between them the formula is straight to this share of its range.
  std::vector<double> outline(const Point& position, double from, double to, double share) const;

  bool uses(const std::string& variable) const;
  bool uses_position() const { return uses("x") || uses("y") || uses("z") || uses("array"); }
  const std::string& place() const { return place_; }

 private:
  std::string formula_;
  std::string place_;
  std::shared_ptr<const FormulaProgram> program_;
};

/// A formula for each direction, of which any may be missing.
using VectorExpression = std::array<Expression, 3>;

inline bool is_set(const VectorExpression& vector) { return vector[0] || vector[1] || vector[2]; }

/// A missing component is zero.
inline Point evaluate(const VectorExpression& vector, const Point& position, double load) {
  Point value;
  for (int d = 0; d < 3; ++d)
    if (vector[d]) value[d] = vector[d](position, load);
  return value;
}

}  // namespace fissura
