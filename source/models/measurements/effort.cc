// Which step a row is, and what it took.
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

class Effort : public Measurement {
  void add_columns(const SolvedStep& step, StepRow& row) const override {
    row.insert(row.end(), {{"step", step.number},
                           {"load", step.system.accepted.load},
                           {"iterations", step.iterations},
                           {"cells", step.system.mesh.cells.n_global()},
                           {"seconds", step.seconds}});
  }
};

class LinearEffort : public Measurement {
  void add_columns(const SolvedStep& step, StepRow& row) const override {
    row.emplace_back("linear_iterations", step.linear_iterations);
  }
};

// Scripts, and checkpoints before format 3, count columns. So new ones go after the second of
// these.
const Registration<MeasurementKind> first({"effort", {}, always<Effort>}, -1);
const Registration<MeasurementKind> second({"linear effort", {}, always<LinearEffort>}, 4);

}  // namespace
}  // namespace fissura
