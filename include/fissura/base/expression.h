// The formulas of a case. deal.II's FunctionParser, and so muParser, evaluates them.
#pragma once

#include <memory>
#include <string>

#include "fissura/base/point.h"

namespace fissura {

/// A user's formula in x, y, z and the load parameter t, or nothing.
class Expression {
 public:
  Expression() = default;
  /// Throws an InputError at `place` if the formula does not parse.
  Expression(const std::string& formula, std::string place);

  explicit operator bool() const { return parser_ != nullptr; }
  /// Throws an InputError if the value is not finite.
  double operator()(const Point& position, double load) const;

  bool uses(const std::string& variable) const;
  bool uses_position() const { return uses("x") || uses("y") || uses("z"); }
  const std::string& place() const { return place_; }

 private:
  struct Parser;
  std::string formula_;
  std::string place_;
  std::shared_ptr<const Parser> parser_;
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
