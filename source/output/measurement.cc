#include "fissura/output/measurement.h"

#include <algorithm>

namespace fissura {

bool has_column(const StepRow& row, const std::string& column) {
  return std::any_of(row.begin(), row.end(),
                     [&](const auto& entry) { return entry.first == column; });
}

double value_of(const StepRow& row, const std::string& column) {
  const auto found = std::find_if(row.begin(), row.end(),
                                  [&](const auto& entry) { return entry.first == column; });
  if (found == row.end()) throw Error("there is no column " + column);
  return found->second;
}

Measurements::Measurements(const Simulation& simulation,
                           std::vector<std::unique_ptr<Measurement>> list)
    : simulation_(simulation), list_(std::move(list)) {
  prepare();
}

void Measurements::prepare() {
  if (n_systems_ != simulation_.n_systems())
    for (const auto& measurement : list_) measurement->prepare(simulation_.system());
  n_systems_ = simulation_.n_systems();
}

StepRow Measurements::row(const SolvedStep& step) {
  prepare();
  StepRow row;
  for (const auto& measurement : list_) {
    if (step.number > 0) measurement->advance(step);
    measurement->add_columns(step, row);
  }
  return row;
}

std::vector<DerivedField> Measurements::fields() {
  prepare();
  std::vector<DerivedField> fields;
  for (const auto& measurement : list_) measurement->add_fields(simulation_.system(), fields);
  return fields;
}

}  // namespace fissura
