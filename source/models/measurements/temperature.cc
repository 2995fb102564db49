// The temperature of each cell, for ParaView.
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

class TemperatureField : public Measurement {
  void add_fields(const System& system, std::vector<DerivedField>& fields) const override {
    if (!system.heat) return;
    Vector values = system.heat->temperatures(*system.warming);
    values.resize(system.mesh.cells.n_owned());
    fields.push_back({"temperature", 1, std::move(values)});
  }
};

const Registration<MeasurementKind> registration({"temperature", {}, always<TemperatureField>});

}  // namespace
}  // namespace fissura
