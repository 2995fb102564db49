// The compliance C = 2 U / P^2, from the elastic energy and the force that drives the specimen, and
// the energy release rate G = P^2 / 2 dC/dA between two steps (Irwin and Kies).
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

/// Collective. The size of the resultant on a boundary that carries loads.
double resultant(const Loads::Patch& patch, const Mesh& mesh, double load) {
  Point sum;
  double total = 0;
  const auto add = [&](const Point& force) {
    sum = sum + force;
    total += norm(force);
  };
  mpi::collectively([&] {
    for (const int node : patch.nodes)
      if (node < mesh.nodes.n_owned()) add(patch.density(mesh.positions[node], {}, load));
    for (const PartialFace& face : patch.faces)
      for (const FacePoint& point : face.rule)
        if (face.side.cell < mesh.cells.n_owned())
          add(point.weight * patch.density(point.position, mesh.outward_normal(face.side), load));
  });
  mpi::sum_in_place(sum.data(), sum.size());
  // A pressure in a hole has none.
  return norm(sum) > 1e-3 * mpi::sum(total) ? norm(sum) : 0;
}

/// Collective. The largest force that t moves or sets. Failing that the largest such moment, the
/// pressure in the cracks, or t itself.
double driving_force(const System& system, const StepRow& row) {
  const Mechanics& mechanics = system.mechanics;
  std::array<double, 2> largest{};  // force and moment
  const auto consider = [&](bool is_moment, double value) {
    largest[is_moment ? 1 : 0] = std::max(largest[is_moment ? 1 : 0], std::abs(value));
  };
  const Vector reactions = mechanics.reactions();
  for (std::size_t i = 0; i < reactions.size(); ++i)
    if (const Reactions::Entry& entry = mechanics.supports()[i]; entry.is_driven)
      consider(entry.is_moment(), reactions[i]);
  for (const RigidBody& body : mechanics.ties().bodies)
    for (int mode = 0; mode < 6; ++mode) consider(mode >= 3, body.applied[mode]);
  for (const Loads::Patch& patch : mechanics.loads().patches())
    consider(false, resultant(patch, system.mesh, system.accepted.load));
  if (largest[0] > 0) return largest[0];
  if (largest[1] > 0) return largest[1];
  return std::abs(has_column(row, pressure_column) ? value_of(row, pressure_column)
                                                   : system.accepted.load);
}

class Compliance : public Measurement {
  void add_columns(const SolvedStep& step, StepRow& row) const override {
    const auto area = [&](const StepRow& of) {
      return has_column(of, "crack_area")
                 ? value_of(of, "crack_area")
                 : value_of(of, "crack_length") * step.system.mesh.depth.thickness;
    };
    const double force = driving_force(step.system, row);
    const double compliance =
        force > 0 ? 2 * value_of(row, "elastic_energy") / (force * force) : std::nan("");
    double release = std::nan("");
    if (const StepRow& last = step.last_row;
        !last.empty() && area(row) - area(last) > 1e-9 * area(row)) {
      const double before = value_of(last, "compliance");
      // The triangle between two secants of the load curve.
      const double force_before = std::sqrt(2 * value_of(last, "elastic_energy") / before);
      release = force * force_before / 2 * (compliance - before) / (area(row) - area(last));
    }
    row.insert(row.end(), {{"compliance", compliance}, {"energy_release_rate", release}});
  }
};

std::unique_ptr<Measurement> read(const ParameterFile& parameters, Problem& problem) {
  const std::string& control = parameters["Loading"]["Control"].value;
  // Under a preload the energy is not that of one force.
  const bool is_preloaded =
      problem.loading.counts_from_start ||
      std::any_of(problem.load_formulas.begin(), problem.load_formulas.end(), [](const auto& load) {
        return std::abs(load.expression.unchecked(oblique, 0)) > 0;
      });
  if (control == "load" || (control == "crack growth" && is_preloaded)) return nullptr;
  return std::make_unique<Compliance>();
}

const Registration<MeasurementKind> registration({"compliance", {}, read}, 9);

}  // namespace
}  // namespace fissura
