#include "fissura/models/degradations/exponential.h"

#include "fissura/models/law_kinds.h"

namespace fissura {
namespace {

const Key exponent = {"Model", "Degradation exponent", Key::Type::number, "2",
                      "n of the exponential degradation, from 2 to 100."};

void read(const Section& section, FractureModel& model) {
  const ExponentialDegradation law(number_if(
      section[exponent.name], [](double n) { return n >= 2 && n <= 100; }, "from 2 to 100"));
  model.degrade_by([law](const Material& /*material*/) { return law; });
}

// It is calibrated for AT2.
const Registration<Feature> feature({"`Degradation = exponential`",
                                     {"Model/Degradation=exponential"},
                                     {},
                                     {Trait::elastic_limit},
                                     "Remove one of them."});

const Registration<DegradationKind> registration(
    {"exponential", "keeps the curve nearly straight up to the peak.", {exponent}, read}, 1);

}  // namespace
}  // namespace fissura
