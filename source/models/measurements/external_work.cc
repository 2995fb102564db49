// The work that the loads and the supports have done, by the trapezoidal rule over the steps: each
// adds (f before + f after) . (u after - u before) / 2, for the outer forces f on the nodes.
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

const std::string column = "external_work";

class ExternalWork : public Measurement {
  void prepare(const System& /*system*/) override { has_forces_ = false; }

  void advance(const SolvedStep& step) override {
    const System& system = step.system;
    const Mechanics& mechanics = system.mechanics;
    const bool is_first = step.last_row.empty();
    const double before_step = is_first ? 0 : value_of(step.last_row, column);
    const Vector degradation = has_forces_ && mechanics.cell_loads().empty()
                                   ? Vector()
                                   : system.phase_field.degradation_of(system.earlier.phase_field);
    const LoadedState before{
        system.earlier.load,
        system.earlier.displacement,
        degradation,
        is_first,
        has_column(step.last_row, pressure_column) ? value_of(step.last_row, pressure_column) : 0,
        has_forces_ && mechanics.cell_loads().empty()
            ? CellInputs()
            : system.cell_inputs(system.earlier.fields, system.earlier, system.earlier.load)};
    // Forces do not carry over to another mesh, or into a checkpoint.
    const bool is_static = !system.problem.loading.has_inertia;
    if (is_static && !has_forces_) forces_ = mechanics.outer_forces(before);
    has_forces_ = true;
    double work =
        is_static ? mechanics.work_since(before.displacement, forces_) : system.work_in_step;
    for (const auto& load : mechanics.cell_loads())
      work += load->work(before, {system.accepted.load, mechanics.displacement(),
                                  system.phase_field.degradation(), false});
    work_ = before_step + work;
  }

  void add_columns(const SolvedStep& /*step*/, StepRow& row) const override {
    row.emplace_back(column, work_);
  }

  bool has_forces_ = false;
  Vector forces_;  ///< of the step before
  double work_ = 0;
};

std::unique_ptr<Measurement> read(const ParameterFile& /*parameters*/, Problem& problem) {
  return problem.has(Trait::skips_steps) ? nullptr : std::make_unique<ExternalWork>();
}

const Registration<MeasurementKind> registration({"external work", {}, read}, 6);

}  // namespace
}  // namespace fissura
