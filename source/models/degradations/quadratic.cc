// The usual degradation, g = (1 - phi)^2 (Bourdin, Francfort and Marigo, 2000).
#include "fissura/models/law_kinds.h"

namespace fissura {
namespace {

void read(const Section& /*section*/, FractureModel& model) {
  model.degrade_by([](const Material& /*material*/) { return QuadraticDegradation(); });
}

const Registration<DegradationKind> registration({"quadratic", "the usual one.", {}, read}, 0);

}  // namespace
}  // namespace fissura
