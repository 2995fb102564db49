// What every test reports: the elastic and the fracture energy, the force at each support, and the
// size of the crack, which is the integral of the crack density.
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

class Response : public Measurement {
  void add_columns(const SolvedStep& step, StepRow& row) const override {
    const System& system = step.system;
    const PhaseField::CrackMeasures crack = system.crack_measures();
    row.emplace_back("elastic_energy",
                     system.mechanics.elastic_energy(system.phase_field.degradation()));
    row.emplace_back("fracture_energy", crack.energy);
    const Vector reactions = system.mechanics.reactions();
    for (std::size_t i = 0; i < reactions.size(); ++i)
      if (const Reactions::Entry& entry = system.mechanics.supports()[i]; !entry.is_moment())
        row.emplace_back(entry.column(), reactions[i]);
    if (system.mesh.dim == 2) row.emplace_back("crack_length", crack.length);
    if (system.mesh.dim == 3 || system.mesh.depth.is_axisymmetric)
      row.emplace_back("crack_area", crack.area);
  }
};

const Registration<MeasurementKind> registration({"response", {}, always<Response>}, 0);

}  // namespace
}  // namespace fissura
