// The plastic work, less the part that has gone into cracks. So the work of the loads is the sum of
// this and of the elastic and the fracture energy.
#include "fissura/material/elasticity.h"
#include "fissura/mechanics/stress.h"
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

class PlasticWork : public Measurement {
  static constexpr const char* name = "plastic_work";

  void advance(const SolvedStep& step) override {
    work_ = (step.last_row.empty() ? 0 : value_of(step.last_row, name)) +
            step.system.plastic_work_in_step;
  }

  void add_columns(const SolvedStep& /*step*/, StepRow& row) const override {
    row.emplace_back(name, work_);
  }

  /// The mean stress over von Mises's, and zero where there is no stress.
  void add_fields(const System& system, std::vector<DerivedField>& fields) const override {
    const Vector stresses =
        cell_stresses(system.mechanics, system.mesh, system.phase_field.degradation());
    Vector triaxiality(system.mesh.cells.n_owned());
    for (std::size_t cell = 0; cell < triaxiality.size(); ++cell) {
      Symmetric<3> stress;
      std::copy_n(&stresses[6 * cell], 6, stress.begin());
      const double mean = trace<3>(stress) / 3;
      const double shear =
          std::sqrt(std::max(0.0, 1.5 * (contract<3>(stress, stress) - 3 * mean * mean)));
      if (mean != 0) triaxiality[cell] = mean / std::max(shear, 0.01 * std::abs(mean));
    }
    fields.push_back({"triaxiality", 1, std::move(triaxiality)});
  }

  double work_ = 0;
};

std::unique_ptr<Measurement> read_plastic_work(const ParameterFile& /*parameters*/,
                                               Problem& problem) {
  return problem.elasticity.may_yield ? std::make_unique<PlasticWork>() : nullptr;
}

const Registration<MeasurementKind> registration({"plastic work", {}, read_plastic_work}, 6);

}  // namespace
}  // namespace fissura
