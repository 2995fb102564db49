#include "fissura/models/splits/principal_stress.h"

#include "fissura/models/split.h"

namespace fissura {
namespace {

void read(const Section& section, ElasticModel& model) {
  use_split([](const Material& /*material*/) { return PrincipalStressDrive(); }, section, model);
  model.is_hybrid = true;
  model.spared_points = SparedPoints::pressing;
}

const Registration<SplitKind> registration(
    {"principal stress", "Rankine's criterion of the largest tension, always hybrid.", {}, read},
    3);

}  // namespace
}  // namespace fissura
