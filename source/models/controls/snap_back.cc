#include "fissura/models/controls/snap_back.h"

#include "fissura/base/text.h"
#include "fissura/models/controls/growth_step.h"
#include "fissura/system/bearings.h"

namespace fissura {
namespace {

using Outcome = Simulation::Outcome;
using Stage = Simulation::Stage;
using Advice = Simulation::Advice;

/// In length scales: the growth of the band in its first part and at most, and that which makes a
/// snap.
constexpr double first_growth = 0.05;
constexpr double largest_growth = 4;
constexpr double growth_in_snap = 6;
/// A part that takes more iterations is tried shorter, so many times in a row.
constexpr int patience = 300;
constexpr int most_failures = 3;
/// Once the force has fallen to the first share, a part may raise t by the second.
constexpr double fallen_share = 0.3;
constexpr double push = 0.03;
/// A band slides once the force changes by less than the first share while t rises by the second.
constexpr double level_change = 0.03;
constexpr double level_stretch = 0.15;
/// A body whose force has fallen to the first share for so many iterations is in pieces that
/// chatter, as the halves of a disc do between its jaws. Its cracks are followed up to the second
/// share of their size.
constexpr double collapsed_share = 0.1;
constexpr int patience_in_pieces = 30;
constexpr double shown_share = 0.5;

/// Collective. Of the volume, that which is damaged and compressed.
double crushed_share(const System& system) {
  const State& state = system.accepted;
  const Vector degradation = system.phase_field.degradation_of(state.phase_field);
  const Vector openings =
      system.mechanics.crack_openings({state.load, state.displacement, degradation, false, 0,
                                       system.cell_inputs(state.fields, state, state.load)},
                                      1 - 1e-5);
  std::array<double, 2> volumes{};
  for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell)
    volumes[openings[cell] < 0 ? 1 : 0] += system.mesh.volumes[cell];
  mpi::sum_in_place(volumes.data(), volumes.size());
  return volumes[1] / (volumes[0] + volumes[1]);
}

/// Collective. Whether two thirds of the body are at about two thirds of the strength, or more.
bool is_near_strength(const System& system) {
  double excess = 0;
  for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell) {
    const bool is_near =
        system.mechanics.driving_energy()[cell] > 0.4 * system.onset(cell).driving_energy;
    excess += (is_near ? 1 : -2) * system.mesh.volumes[cell];
  }
  return mpi::sum(excess) > 0;
}

Advice patiently(Stage /*stage*/, int iteration) {
  return iteration > patience ? Advice::abandon : Advice::go_on;
}

class SnapBack {
 public:
  SnapBack(Simulation& simulation, double force, const Simulation::Observer& observer)
      : simulation_(simulation), observer_(observer), first_force_(force) {}

  Simulation::Step solve(double to, const Simulation::Guidance& guidance) {
    while (true) {
      if (const auto step = shown_size_ ? std::nullopt : try_load(to, guidance)) return *step;
      if (is_uniform_)
        return ended(
            "the whole body has reached its strength. For a band to form, make a small region of "
            "it weaker");
      // While t falls, the band is still on its way.
      for (double before = HUGE_VAL; std::abs(load()) < before;) {
        before = std::abs(load());
        if (Simulation::Step step = grow();
            step.outcome == Outcome::interrupted || step.outcome == Outcome::out_of_memory)
          return step;
        if (shown_size_ && size(system().accepted.phase_field) > *shown_size_)
          return ended("the body breaks into pieces that find no rest");
      }
      if (slides()) return ended("a band has cut the body, and slides at a level force");
      if (n_failures_ >= most_failures || growth_ < 0.02 * first_growth * unit_)
        return ended(
            "the body has snapped back, and its cracks have been followed as far as they converge");
    }
  }

 private:
  const System& system() const { return simulation_.system(); }
  double load() const { return system().accepted.load; }
  double size(const Vector& phase_field) const {
    return system().phase_field.bulk_size(phase_field);
  }

  /// To be called after each run of parts.
  bool slides() {
    if (n_failures_ > 0) return false;
    const LoadAndForce now{std::abs(load()), force_};
    if (now.load < level_since_.load ||
        std::abs(now.force - level_since_.force) > level_change * now.force)
      level_since_ = now;
    return now.load > (1 + level_stretch) * level_since_.load;
  }

  /// Nothing if it snaps.
  std::optional<Simulation::Step> try_load(double to, const Simulation::Guidance& guidance) {
    const double start = size(system().accepted.phase_field);
    bool snaps = false;
    const auto advise = [&](Stage stage, int iteration) {
      if ((snaps = is_uniform_ && iteration > patience / 10)) return Advice::abandon;
      const bool has_cracked = size(system().phase_field.values()) > start + growth_in_snap * unit_;
      const bool has_collapsed = has_cracked && system().mechanics.contact() != nullptr &&
                                 driven_reaction(system()) < collapsed_share * first_force_;
      if (has_collapsed && ++n_collapsed_ > patience_in_pieces) {
        shown_size_ = start + shown_share * (size(system().phase_field.values()) - start);
        snaps = true;
        return Advice::abandon;
      }
      if (iteration == 1) may_shatter_ = may_shatter_ || is_near_strength(system());
      if ((may_shatter_ && system().mechanics.contact() != nullptr) || is_uniform_) {
        if ((snaps = has_cracked)) return Advice::abandon;
        if (stage == Stage::iterating) return Advice::keep_mesh;
      }
      return guidance.advise ? guidance.advise(stage, iteration) : Advice::go_on;
    };
    Simulation::Step step = simulation_.solve_step(to, observer_, {{}, advise, goes_on_});
    step.iterations = iterations_ += step.iterations;
    return snaps ? std::nullopt : std::optional(step);
  }

  Simulation::Step grow() {
    Simulation::Step step{Outcome::abandoned, 0, ""};
    if (!is_pushed_)
      step = grow_cracks(simulation_, {}, observer_,
                         {{{size(system().accepted.phase_field) + growth_, true,
                            power_rule(simulation_, load())}},
                          patiently,
                          goes_on_})
                 .step;
    iterations_ += step.iterations;
    // Near the friction the stress hardly tells t, which then does not settle. But t may rise
    // again.
    if (force_ < fallen_share * first_force_ &&
        (step.outcome == Outcome::abandoned || step.outcome == Outcome::exhausted)) {
      step = simulation_.solve_step((1 + push) * load(), observer_, {{}, patiently, true});
      iterations_ += step.iterations;
      is_pushed_ = step.outcome == Outcome::converged;
    }
    if (step.outcome != Outcome::converged) {
      ++n_failures_;
      growth_ *= 0.4;
      return step;
    }
    goes_on_ = true;
    force_ = driven_reaction(system()).value_or(0);
    n_failures_ = 0;
    if (2 * step.iterations < patience) growth_ = std::min(1.6 * growth_, largest_growth * unit_);
    return step;
  }

  /// After a part that failed it solves the accepted state once more, which a row needs.
  Simulation::Step ended(const std::string& reason) {
    Simulation::Step step{goes_on_ ? Outcome::converged : Outcome::abandoned, 0, ""};
    if (goes_on_ && n_failures_ > 0)
      step = simulation_.solve_step(0.999 * load(), observer_, {{}, patiently, true});
    if (step.outcome == Outcome::interrupted || step.outcome == Outcome::out_of_memory) return step;
    const bool has_row = step.outcome == Outcome::converged;
    step.outcome = has_row ? Outcome::converged : Outcome::exhausted;
    step.iterations += iterations_;
    step.has_given_way = true;
    step.reason = has_row ? text(reason, ". The last row is at t = ", load()) : reason;
    return step;
  }

  Simulation& simulation_;
  const Simulation::Observer& observer_;
  const double unit_ = system().shortest_length_scale() *
                       (system().mesh.dim == 2 ? 1 : 2 * system().coarse.stoutness);
  const bool is_uniform_ = system().problem.fracture.density.xi > 0 &&
                           crushed_share(system()) > 0.9;
  double growth_ = first_growth * unit_;
  const double first_force_;
  double force_ = first_force_;       ///< after the last part
  bool is_pushed_ = false;            ///< t was prescribed in that
  std::optional<double> shown_size_;  ///< of the cracks, once it has collapsed
  int n_collapsed_ = 0;               ///< iterations
  struct LoadAndForce {
    double load;
    double force;
  } level_since_{HUGE_VAL, 0};
  bool may_shatter_ = false;
  bool goes_on_ = false;  ///< from a state on the way
  int iterations_ = 0;
  int n_failures_ = 0;
};

}  // namespace

Simulation::Step step_through_snap_back(Simulation& simulation, double load, const LoadCurve& curve,
                                        const Simulation::Observer& observer,
                                        const Simulation::Guidance& guidance) {
  const Problem& problem = simulation.problem();
  if (!may_crush(simulation.system().materials) || !driven_reaction(simulation.system()) ||
      simulation.system().accepted.load == 0 || problem.has(Trait::counts_time) ||
      problem.has(Trait::weakening) || problem.has(Trait::inelastic) ||
      problem.has(Trait::large_strain) || problem.has(Trait::debonds))
    return simulation.solve_step(load, observer, guidance);
  return SnapBack(simulation, curve.back().force, observer).solve(load, guidance);
}

}  // namespace fissura
