// How much of each interface has broken. A part that has spent a share of its toughness counts with
// that share.
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

class DebondedAreas : public Measurement {
  void add_columns(const SolvedStep& step, StepRow& row) const override {
    const Mechanics& mechanics = step.system.mechanics;
    const Vector areas = mechanics.sharp_cracks().sums(mechanics.displacement()).debonded_areas;
    for (std::size_t i = 0; i < areas.size(); ++i)
      row.emplace_back("debonded_area_" + step.system.problem.interfaces[i].faces.name, areas[i]);
  }
};

std::unique_ptr<Measurement> read(const ParameterFile& /*parameters*/, Problem& problem) {
  return problem.interfaces.empty() ? nullptr : std::make_unique<DebondedAreas>();
}

const Registration<MeasurementKind> registration({"debonded areas", {}, read}, 6);

}  // namespace
}  // namespace fissura
