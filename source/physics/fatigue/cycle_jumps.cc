#include "cycle_jumps.h"

#include <limits>

#include "fatigue.h"

namespace fissura {
namespace {

const std::string rate_field = "fatigue_per_cycle";
const std::string trend_field = "fatigue_trend";
const std::string path_field = "fatigue_in_cycle";
const std::string peak_field = "fatigue_peak";

constexpr double infinity = std::numeric_limits<double>::infinity();
/// The toughness of a cell that is so far broken no longer matters.
constexpr double broken = 0.95;

struct Fields {
  explicit Fields(const System& system)
      : fatigue(system.internal_variables.at(fatigue_field)),
        rate(system.internal_variables.at(rate_field)),
        trend(system.internal_variables.at(trend_field)),
        path(system.internal_variables.at(path_field)),
        peak(system.internal_variables.at(peak_field)),
        energy(system.internal_variables.at(fatigue_energy_field)) {}

  const Vector& fatigue;
  const Vector& rate;
  const Vector& trend;
  const Vector& path;  ///< the rate so far, within a cycle
  const Vector& peak;  ///< the largest g psi+ in it
  const Vector& energy;
};

/// Collective. The least `cycles(fields, cell, threshold)` of the cells that tire.
template <typename Cycles>
double fewest(const System& system, const Cycles& cycles) {
  const Fields fields(system);
  const Vector thresholds = fatigue_thresholds(system);
  double least = infinity;
  for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell)
    if (system.materials[cell].is_breakable && std::isfinite(thresholds[cell]) &&
        fields.rate[cell] > 0 && system.phase_field.cell_values()[cell] < broken)
      least = std::min(least, cycles(fields, cell, thresholds[cell]));
  return mpi::min(least);
}

}  // namespace

std::shared_ptr<CycleJumps> CycleJumps::add_to(Problem& problem) {
  auto jumps = std::make_shared<CycleJumps>();
  // `update(jump, fields, g psi+, cell)` gives an owned cell's new value.
  const auto add = [&](const std::string& name, bool is_shown, bool is_per_cycle, auto update) {
    const auto update_all = [jumps, is_per_cycle, update](const System& system, Vector& values) {
      if (is_per_cycle && !jumps->stop_.is_last) return;
      const Fields fields(system);
      for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell)
        values[cell] = update(*jumps, fields, fatigue_energy(system, cell), cell);
    };
    const StoredField field{name, Place::cell, 1, is_shown};
    problem.internal_variables.push_back({field, update_all});
  };
  // Each reads the old values of those after it.
  add(path_field, false, false,
      [](const CycleJumps& jump, const Fields& at, double energy, int cell) {
        const Stop& stop = jump.stop_;
        return (stop.is_first ? 0 : at.path[cell]) +
               stop.weight * std::abs(energy - stop.sign * at.energy[cell]);
      });
  add(peak_field, false, false,
      [](const CycleJumps& jump, const Fields& at, double energy, int cell) {
        return std::max(jump.stop_.is_first ? 0 : at.peak[cell], energy);
      });
  add(fatigue_field, true, true,
      [](const CycleJumps& jump, const Fields& at, double /*energy*/, int cell) {
        // The first cycle rises all the way from the unloaded body.
        if (jump.is_first_cycle_) return std::max(at.path[cell], at.peak[cell]);
        return at.fatigue[cell] + (jump.cycles_ - 1) / 2 * at.rate[cell] +
               (jump.cycles_ + 1) / 2 * at.path[cell];
      });
  add(trend_field, false, true,
      [](const CycleJumps& jump, const Fields& at, double /*energy*/, int cell) {
        return jump.is_first_cycle_ ? 0 : (at.path[cell] - at.rate[cell]) / jump.cycles_;
      });
  add(rate_field, true, true,
      [](const CycleJumps& /*jump*/, const Fields& at, double /*energy*/, int cell) {
        return at.path[cell];
      });
  problem.internal_variables.push_back(fatigue_energy_variable());

  const auto expected = [jumps](const System& system) {
    const Fields at(system);
    const double n = jumps->cycles_ - 1;
    Vector sums = at.fatigue;
    for (std::size_t cell = 0; cell < sums.size(); ++cell)
      sums[cell] += n * std::max(0.0, at.rate[cell] + (n + 1) / 2 * at.trend[cell]);
    return sums;
  };
  weaken_by(expected, problem);
  return jumps;
}

double CycleJumps::longest(const System& system, double tolerance) {
  return fewest(system, [&](const Fields& at, int cell, double threshold) {
    const double scale = at.fatigue[cell] + threshold;
    // The trend's part in the jump stands for its error. A trend can also set in within the jump,
    // so the rate's part is limited too.
    return std::min(std::sqrt(tolerance * scale / std::abs(at.trend[cell])),
                    std::sqrt(tolerance) * scale / at.rate[cell]);
  });
}

double CycleJumps::until_threshold(const System& system) {
  return fewest(system, [](const Fields& at, int cell, double threshold) {
    return (threshold - at.fatigue[cell]) / at.rate[cell];
  });
}

double CycleJumps::until_damage(const System& system) {
  const Vector& phi = system.phase_field.cell_values();
  if (system.problem.fracture.density.xi == 0 ||
      mpi::any(std::any_of(phi.begin(), phi.end(), [](double value) { return value > 0; })))
    return 0;
  return fewest(system, [&](const Fields& at, int cell, double threshold) {
    const double share = std::min(1.0, at.peak[cell] / system.onset(cell).elastic_limit);
    return (threshold * (2 / std::sqrt(share) - 1) - at.fatigue[cell]) / at.rate[cell];
  });
}

}  // namespace fissura
