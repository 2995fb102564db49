#include "fissura/output/measurement.h"

#include <algorithm>

namespace fissura {

double value_of(const StepRow& row, const std::string& column) {
  const auto found = std::find_if(row.begin(), row.end(),
                                  [&](const auto& entry) { return entry.first == column; });
  if (found == row.end()) throw Error("there is no column " + column);
  return found->second;
}

Measurements::Measurements(const Simulation& simulation,
                           std::vector<std::unique_ptr<Measurement>> list)
    : simulation_(simulation), list_(std::move(list)) {
  prepared_system();
}

const System& Measurements::prepared_system() {
  if (n_systems_ != simulation_.n_systems())
    for (const auto& measurement : list_) measurement->prepare(simulation_.system());
  n_systems_ = simulation_.n_systems();
  return simulation_.system();
}

StepRow Measurements::row(int step, const Effort& effort) {
  const System& system = prepared_system();
  StepRow row = {{"step", step},
                 {"load", system.accepted.load},
                 {"iterations", effort.iterations},
                 {"cells", system.mesh.cells.n_global()},
                 {"seconds", effort.seconds}};
  for (const auto& measurement : list_) measurement->add_columns(system, row);
  row.emplace_back("linear_iterations", effort.linear_iterations);
  return row;
}

std::vector<DerivedField> Measurements::fields() {
  const System& system = prepared_system();
  std::vector<DerivedField> fields;
  for (const auto& measurement : list_) measurement->add_fields(system, fields);
  return fields;
}

}  // namespace fissura
