#include "fissura/models/controls/peak_search.h"

#include <algorithm>
#include <utility>

#include "fissura/base/text.h"
#include "fissura/models/controls/snap_back.h"
#include "fissura/system/bearings.h"

namespace fissura {
namespace {

using Outcome = Simulation::Outcome;
using Stage = Simulation::Stage;
using Advice = Simulation::Advice;

// Signs that the body gives way. Lower values cut more steps in which a crack grows stably.
/// The new fracture energy, as a share of the elastic one. The force falls by about as much.
constexpr double telling_dissipation = 0.1;
/// In length scales. A short crack in a large body dissipates little.
constexpr double telling_advance = 5;
/// Just beyond a peak the crack sets off slowly.
constexpr int telling_iterations = 500;
/// Under forces, the elastic energy goes with the compliance. From the first of these factors on,
/// the crack gets new cells only where it stops. At the second the body has given way.
constexpr std::array<double, 2> runaway = {1.2, 4};
constexpr int most_attempts = 40;
/// Loads that are still there after so many halvings of the first step are those at t = 0.
constexpr int attempts_at_start = 8;

/// Collective. The length or the area of the cells that have broken through.
double broken_size(const System& system) {
  const Mesh& mesh = system.mesh;
  double size = 0;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    if (system.phase_field.cell_values()[cell] > 0.5)
      size += mesh.volumes[cell] / (mesh.depth.at(mesh.centroids[cell]) *
                                    std::pow(system.materials[cell].length_scale, 2));
  // The band in which the phase field is over a half is 1.2 l wide.
  return mpi::sum(size) / (1.2 * (mesh.dim == 2 ? 1 : system.coarse.stoutness));
}

double elastic_energy(const System& system) {
  return system.mechanics.elastic_energy(system.phase_field.degradation());
}

/// Watches the attempts at one step.
class PeakWatch {
 public:
  PeakWatch(const Simulation& simulation, const LoadCurve& curve)
      : simulation_(simulation),
        curve_(curve),
        tolerance_(simulation.problem().solver.peak_tolerance),
        is_displaced_(driven_reaction(simulation.system()).has_value()),
        fracture_energy_(simulation.system().crack_measures().energy),
        broken_size_(broken_size(simulation.system())) {}

  bool is_displaced() const { return is_displaced_; }

  /// Whether the force could pass its peak on the way. A concave curve stays below its last secant.
  bool could_peak(double load) const {
    if (!is_displaced_ || !(is_softening() || rise(load) > 0)) return true;
    return curve_.back().force + rise(load) > (1 + tolerance_) * curve_.peak().force;
  }

  /// Of what would tell that the body gives way.
  double share_of_sign() const {
    const System& system = simulation_.system();
    const double scale =
        std::max({elastic_energy(system), 0.3 * simulation_.extremes().largest_energy,
                  1e-9 * fracture_energy_});
    if (!(scale > 0)) return 0;
    return std::max(
        (system.crack_measures().energy - fracture_energy_) / (telling_dissipation * scale),
        (broken_size(system) - broken_size_) / telling_advance);
  }

  Advice on_long_step(double load, Stage stage, int iteration) const {
    // Beyond its peak, rock under pressure damages everywhere for a moment.
    const Advice goes_on = simulation_.system().mechanics.contact() != nullptr && crushes_
                               ? Advice::keep_mesh
                               : Advice::go_on;
    if (stage == Stage::iterating && iteration > 5 && iteration % 5 != 0) return goes_on;
    const double sign = share_of_sign();
    // Where damage sets in, the curve has a kink, and that may be its peak.
    const double shortfall =
        std::min(0.7 * rise(load), is_softening() ? HUGE_VAL : tolerance_ * curve_.back().force);
    const bool has_turned =
        stage == Stage::accepting && is_displaced_ && sign > 0.02 && rise(load) > 0 &&
        driven_reaction(simulation_.system()) < curve_.back().force + rise(load) - shortfall;
    // An iterate may overshoot, and the converged state should decide, whatever the method.
    return sign > (stage == Stage::accepting ? 1 : 1.5) || has_turned ||
                   (iteration > telling_iterations && sign > 0.1)
               ? Advice::abandon
               : goes_on;
  }

  /// With the elastic energy of the body while it held.
  Advice on_short_step(double energy) const {
    if (is_displaced_ || !(energy > 0)) return Advice::go_on;
    const double ratio = elastic_energy(simulation_.system()) / energy;
    return ratio > runaway[1]   ? Advice::abandon
           : ratio > runaway[0] ? Advice::keep_mesh
                                : Advice::go_on;
  }

 private:
  bool is_softening() const {
    return curve_.back().crack_size - curve_.back(1).crack_size >
           1e-6 * std::abs(curve_.back().crack_size);
  }

  double rise(double load) const {
    const LoadCurve::Row last = curve_.back();
    const LoadCurve::Row before = curve_.back(1);
    return last.load == before.load
               ? 0
               : (last.force - before.force) * (load - last.load) / (last.load - before.load);
  }

  const Simulation& simulation_;
  const LoadCurve& curve_;
  double tolerance_;
  bool is_displaced_;
  double fracture_energy_;
  double broken_size_;
  bool crushes_ = may_crush(simulation_.system().materials);
};

}  // namespace

Simulation::Step step_without_missing_peak(Simulation& simulation, double to,
                                           const LoadCurve& curve,
                                           const Simulation::Observer& observer) {
  const PeakWatch watch(simulation, curve);
  const double from = simulation.system().accepted.load;
  const double shortest = simulation.problem().solver.peak_tolerance * std::abs(from);
  int iterations = 0;
  Vector first_energies;  // of each attempt
  for (int attempt = 1;; ++attempt) {
    std::optional<double> beyond = simulation.extremes().gives_way_by;
    if (beyond && !((*beyond - from) * (to - *beyond) >= 0)) beyond.reset();
    const double end = beyond.value_or(to);
    const bool is_at_start = from == 0 && curve.rows.empty() &&
                             first_energies.size() >= attempts_at_start &&
                             first_energies.back() > first_energies.front() / 2;
    const bool is_short =
        std::abs(end - from) <= shortest || attempt == most_attempts || is_at_start;
    const double held_energy = is_at_start ? first_energies.back() : curve.back().elastic_energy;
    bool is_first = true;
    const bool is_safe = is_short || !watch.could_peak(end);
    // Just beyond the peak, a force would take long to show it.
    const double load = !is_safe ? (beyond ? (from + end) / 2 : to)
                        : watch.is_displaced()
                            ? end
                            : from + std::clamp(to - from, -2 * shortest, 2 * shortest);
    const Simulation::Guidance guidance{
        {}, [&](Stage stage, int iteration) {
          if (std::exchange(is_first, false) && from == 0)
            first_energies.push_back(elastic_energy(simulation.system()));
          return is_safe ? watch.on_short_step(held_energy)
                         : watch.on_long_step(load, stage, iteration);
        }};
    Simulation::Step step =
        is_safe ? step_through_snap_back(simulation, load, curve, observer, guidance)
                : simulation.solve_step(load, observer, guidance);
    step.iterations = iterations += step.iterations;
    // Where a crack grows stably, there may be no peak after all.
    if (step.outcome == Outcome::converged)
      simulation.bracket_peak(is_safe || watch.share_of_sign() > 0.4 ? std::nullopt : beyond);
    if (step.outcome != Outcome::abandoned && !step.has_broken_loose) return step;
    if (!is_safe) {
      simulation.bracket_peak(load);
      continue;
    }
    if (watch.is_displaced() || (curve.rows.empty() && !is_at_start)) {
      step.outcome = Outcome::not_converged;
      return step;
    }
    step.outcome = Outcome::exhausted;
    step.has_given_way = true;
    step.reason = is_at_start
                      ? "the body does not bear the loads at t = 0. Lower them"
                      : text("the body gives way before t = ", load, ", and holds no larger force");
    return step;
  }
}

}  // namespace fissura
