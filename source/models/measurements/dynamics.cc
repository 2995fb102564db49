// With inertia: the kinetic energy, and the speed of the fastest crack tip. That is how far the
// cells that broke in a step reach beyond those that were broken before it, over its duration.
#include <limits>

#include "fissura/mechanics/explicit_motion.h"
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// It is 0 in an intact cell, and negative in an initial crack.
const std::string breaking_time = "breaking_time";

double tip_speed(const System& system, double since) {
  const Mesh& mesh = system.mesh;
  const Vector& times = system.internal_variables.at(breaking_time);
  std::vector<Point> fresh;
  std::vector<Point> old;
  double size = 0;
  double wave_speed = 0;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    if (times[cell] == 0) continue;
    // `since` has been through steps.csv.
    (times[cell] > since * (1 + 1e-10) ? fresh : old).push_back(mesh.centroids[cell]);
    const Material& material = system.materials[cell];
    size = std::max(size, mesh.sizes[cell]);
    wave_speed = std::max(wave_speed, std::sqrt(material.young_modulus / material.density));
  }
  const double duration = system.accepted.load - since;
  // What lies further off is a new crack.
  const double reach = mpi::max(wave_speed) * duration + 2 * mpi::max(size);
  fresh = mpi::all_gather(fresh);
  const int n = static_cast<int>(fresh.size());
  Vector squares(n, infinity);
#pragma omp parallel for
  for (int k = 0; k < n; ++k)
    for (const Point& place : old)
      squares[k] = std::min(squares[k], dot(place - fresh[k], place - fresh[k]));
  mpi::min_in_place(squares.data(), squares.size());
  double furthest = 0;
  for (const double square : squares)
    if (square < reach * reach) furthest = std::max(furthest, std::sqrt(square));
  return furthest > 0 ? furthest / duration : 0;
}

class Dynamics : public Measurement {
  void prepare(const System& system) override {
    masses_ = lumped_masses(system.mesh, system.materials);
  }

  void add_columns(const SolvedStep& step, StepRow& row) const override {
    const System& system = step.system;
    double energy = 0;
    for (std::size_t i = 0; i < system.mesh.dim * masses_.size(); ++i)
      energy += masses_[i / system.mesh.dim] * system.velocity[i] * system.velocity[i] / 2;
    row.emplace_back("kinetic_energy", mpi::sum(energy));
    row.emplace_back(
        "crack_speed",
        tip_speed(system, step.last_row.empty() ? 0 : value_of(step.last_row, "load")));
  }

  Vector masses_;
};

std::unique_ptr<Measurement> read(const ParameterFile& /*parameters*/, Problem& problem) {
  if (!problem.loading.has_inertia) return nullptr;
  const auto update = [](const System& system, Vector& times) {
    const Vector before = system.earlier.load == 0
                              ? system.phase_field.degradation_of(system.earlier.phase_field)
                              : Vector();
    constexpr double broken = 0.01;  // of the stiffness
    for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell)
      if (times[cell] == 0 && system.phase_field.degradation()[cell] < broken)
        times[cell] = (!before.empty() && before[cell] < broken ? -1 : 1) * system.accepted.load;
  };
  problem.internal_variables.push_back({{breaking_time}, update});
  return std::make_unique<Dynamics>();
}

const Registration<MeasurementKind> registration({"dynamics", {}, read}, 11);

}  // namespace
}  // namespace fissura
