// A force per volume, such as weight: div sigma + b = 0.
#include "fissura/models/load_kinds.h"

namespace fissura {
namespace {

void read(const ParameterFile& parameters, MechanicalLoading& loading) {
  const VectorExpression force = formulas(parameters["Loading"], "Body force");
  if (is_set(force))
    loading.body_forces.emplace_back(
        [force](const Point& position, double load) { return evaluate(force, position, load); });
}

const Registration<BodyLoadKind> registration(
    {"body force", vector_keys("Loading", "Body force", "Force per volume along x."), read});

}  // namespace
}  // namespace fissura
