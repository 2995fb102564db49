// The fields that show where the body is loaded: each cell's mean stress, von Mises's equivalent
// stress sqrt(3/2 dev sigma : dev sigma), and the energy per volume that drives the crack.
#include "fissura/mechanics/stress.h"
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

class StressFields : public Measurement {
  void add_fields(const System& system, std::vector<DerivedField>& fields) const override {
    const int n = system.mesh.cells.n_owned();
    Vector stress = cell_stresses(system.mechanics, system.mesh, system.phase_field.degradation());
    Vector history(n);
    Vector von_mises(n);
    for (int cell = 0; cell < n; ++cell) {
      for (const auto& load : system.mechanics.cell_loads())
        for (int i = 0; i < 3; ++i) stress[6 * cell + i] -= load->pressure_borne(cell);
      // The stored history leaves out cells below the threshold, and is empty under bounds.
      history[cell] =
          std::max(system.phase_field.history()[cell], system.mechanics.driving_energy()[cell]);
      double sum = 0;
      for (int i = 0; i < 3; ++i)
        sum += std::pow(stress[6 * cell + i] - stress[6 * cell + (i + 1) % 3], 2) / 2 +
               3 * std::pow(stress[6 * cell + 3 + i], 2);
      von_mises[cell] = std::sqrt(sum);
    }
    fields.push_back({"stress", 6, std::move(stress)});
    fields.push_back({"history", 1, std::move(history)});
    fields.push_back({"von_mises_stress", 1, std::move(von_mises)});
  }
};

const Registration<MeasurementKind> registration({"stress fields", {}, always<StressFields>}, 3);

}  // namespace
}  // namespace fissura
