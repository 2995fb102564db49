// Whether a case's loads scale as a whole, which the controls that move t themselves ask.
#pragma once

#include "fissura/parameters/parameter_file.h"
#include "fissura/system/problem.h"

namespace fissura {

/// The formulas of all loads and prescribed motions.
class LoadFormulas {
 public:
  /// Throws an InputError if none uses t, if a prescribed phase field does, or if the steps do not
  /// count upwards. `control` is its name, or empty for a case without steps.
  LoadFormulas(const ParameterFile& parameters, const Problem& problem, const std::string& control);

  /// Collective. The place of the first that is not t times its value at t = 1, for these t and
  /// some node. Empty if there is none.
  std::string first_not_proportional(const Mesh& mesh, const Vector& loads) const;

 private:
  std::vector<Expression> formulas_;
};

}  // namespace fissura
