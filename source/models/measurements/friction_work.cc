// The work that friction has turned into heat: the shear between the faces of the cracks or at the
// tools, times the slip.
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

const std::string column = "friction_work";

class FrictionWork : public Measurement {
  void advance(const SolvedStep& step) override {
    work_ = (step.last_row.empty() ? 0 : value_of(step.last_row, column)) +
            step.system.mechanics.friction_work(step.system.phase_field.degradation());
  }

  void add_columns(const SolvedStep& /*step*/, StepRow& row) const override {
    row.emplace_back(column, work_);
  }

  double work_ = 0;
};

std::unique_ptr<Measurement> read(const ParameterFile& /*parameters*/, Problem& problem) {
  return problem.has(Trait::frictional) ? std::make_unique<FrictionWork>() : nullptr;
}

const Registration<MeasurementKind> registration({"friction work", {}, read}, 6);

}  // namespace
}  // namespace fissura
