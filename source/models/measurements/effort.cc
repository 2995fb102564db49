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
                           {"seconds", step.seconds},
                           {"linear_iterations", step.linear_iterations}});
    if (step.system.problem.stage > 0) row.emplace_back(stage_column, step.system.problem.stage);
  }
};

const Registration<MeasurementKind> registration({"effort", {}, always<Effort>}, -1);

}  // namespace
}  // namespace fissura
