// The plastic work, less the part that has gone into cracks. Each step adds g dWp + D dg, for the
// work Wp of the intact metal and its part D of the driving energy. So the work of the loads is the
// sum of this and of the elastic and the fracture energy.
#include "fissura/mechanics/mixed_kernels.h"
#include "fissura/mechanics/stress.h"
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

class PlasticWork : public Measurement {
  static constexpr const char* name = "plastic_work";

  void advance(const SolvedStep& step) override {
    const System& system = step.system;
    const Mesh& mesh = system.mesh;
    const Vector& degradation = system.phase_field.degradation();
    const Vector before = system.phase_field.degradation_of(system.earlier.phase_field);
    const Vector& drive = system.earlier.fields.at(ductile_work_field.name);
    double work = 0;
    for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
      work += degradation[cell] * system.mechanics.response().dissipation[cell];
      for (int q = 0; q < mesh.points_per_cell; ++q)
        work += (degradation[cell] - before[cell]) * mesh.weight(cell, q) *
                drive[cell * mesh.points_per_cell + q];
    }
    work_ = (step.last_row.empty() ? 0 : value_of(step.last_row, name)) + mpi::sum(work);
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
