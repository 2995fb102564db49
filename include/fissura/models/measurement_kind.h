// What a measurement registers. Every kind reads every case.
#pragma once

#include "fissura/output/measurement.h"
#include "fissura/parameters/registry.h"

namespace fissura {

struct MeasurementKind {
  std::string name;
  Keys keys;
  /// Gives null if the case does not ask for it. It may add internal variables to the problem.
  std::unique_ptr<Measurement> (*read)(const ParameterFile& parameters, Problem& problem);
};

/// The `read` of a measurement that every case takes.
template <typename Taken>
std::unique_ptr<Measurement> always(const ParameterFile& /*parameters*/, Problem& /*problem*/) {
  return std::make_unique<Taken>();
}

}  // namespace fissura
