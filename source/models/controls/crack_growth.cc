// The steps prescribe how much the cracks grow, and t is found for it. Unlike t, their size rises
// all along the load curve, so the run follows that through a snap-back.
#include "fissura/base/text.h"
#include "fissura/models/control_kind.h"
#include "fissura/models/controls/fatigue.h"
#include "fissura/models/controls/proportional_loads.h"

namespace fissura {
namespace {

using Outcome = Simulation::Outcome;

/// A step starts this much above the last load, so that the cells at the front leave their bounds.
constexpr double first_push = 1.01;
/// A body that moves so many times further than in the step before has nothing left to break.
constexpr double largest_motion = 30;
/// The same from the onset of damage, which a coarse contact or a corner may set far too low.
constexpr double largest_first_motion = 1000;
/// So has one that carries this share of its largest forces, and takes so many iterations.
constexpr double spent_share = 0.05;
constexpr int most_spent_iterations = 300;
/// If t falls to this share and the cracks are still too large, a finer mesh has made them so.
constexpr double least_load = 1e-3;
/// Of the elastic energy. Less drives damage only by rounding, or by the solver's error.
constexpr double least_driving_share = 1e-8;

double displacement_norm(const System& system, const Vector& displacement) {
  return std::sqrt(dot(displacement, displacement, system.mesh.dim * system.mesh.nodes.n_owned()));
}

class CrackGrowth : public LoadControl {
 public:
  explicit CrackGrowth(LoadFormulas formulas) : formulas_(std::move(formulas)) {}

 private:
  std::string counted() const override { return "growth"; }

  void check(Simulation& simulation) const override {
    const std::string place = formulas_.first_not_proportional(
        simulation.system().mesh, {0, 1e-6, 1e-3, 0.37, 2.9, 1e3, 1e6});
    if (!place.empty())
      throw InputError(place,
                       "'Control = crack growth' scales all loads together, and this one is not "
                       "proportional to t. Write it as a multiple of t, or set 'Control = load'.");
    simulation.try_load(trial_load(simulation));
  }

  /// Small, if t is the way of a tool.
  static double trial_load(const Simulation& simulation) {
    return 1e-4 * simulation.coarse_mesh().extent;
  }

  struct Start {
    double load;
    double displacement;
  };

  /// Where damage starts. Nothing if it never does.
  static std::optional<Start> find_onset(Simulation& simulation) {
    double load = trial_load(simulation);
    constexpr int most_rounds = 20;  // one is enough without contacts
    for (int round = 0;; ++round) {
      const Simulation::Trial trial = simulation.try_elastically(load);
      const bool is_driven =
          trial.driving_share > least_driving_share && trial.nearness_to_damage > 0;
      if (!is_driven && (round == most_rounds || load > simulation.coarse_mesh().extent)) return {};
      // A tool may have a gap to close first.
      const double factor = is_driven ? 1 / std::sqrt(trial.nearness_to_damage) : 4;
      load *= factor;
      if (std::abs(std::log(factor)) < 0.2 || round == most_rounds)
        return Start{load, factor * trial.displacement};
    }
  }

  /// The first step feels its way. At one stroke it would damage a uniform body all over, and a
  /// slight flaw would no longer decide where that breaks.
  Vector goals(double from, double to) const {
    const double start = initial_size_.value_or(0);
    if (from > 0) return {start + to};
    return {start + to / 512, start + to / 64, start + to / 8, start + to};
  }

  Simulation::Step solve_step(Simulation& simulation, double from, double& to,
                              const Simulation::Observer& observer) override {
    const auto size = [&] { return simulation.system().phase_field.crack_size(); };
    if (!initial_size_) initial_size_ = size() - from;
    const State& accepted = simulation.system().accepted;
    const std::optional<Start> start =
        from == 0 ? find_onset(simulation)
                  : Start{first_push * accepted.load,
                          displacement_norm(simulation.system(), accepted.displacement)};
    if (!start)
      return {Outcome::exhausted, 0,
              "no crack can grow: the load drives no damage in any breakable cell. Check its sign, "
              "and the energy split"};

    bool is_stuck = false;
    bool is_too_large = false;
    const auto watch = [&](int iteration, const Progress& progress) {
      const System& system = simulation.system();
      is_stuck = displacement_norm(system, system.mechanics.displacement()) >
                     (from == 0 ? largest_first_motion : largest_motion) * start->displacement ||
                 (iteration > most_spent_iterations &&
                  progress.forces.applied < spent_share * simulation.extremes().largest_force);
      is_too_large = system.mechanics.load() < least_load * start->load;
      return observer(iteration, progress) && !is_stuck && !is_too_large;
    };
    Simulation::Step step = simulation.solve_step(start->load, watch, goals(from, to));
    if (is_too_large && step.outcome == Outcome::interrupted) {
      initial_size_ = size() - from;
      step = simulation.solve_step(start->load, watch, goals(from, to));
    }
    if (step.outcome == Outcome::interrupted && is_too_large)
      return {Outcome::not_converged, step.iterations, "no load keeps the cracks so small"};
    if (step.has_broken_loose || (step.outcome == Outcome::interrupted && is_stuck)) {
      step.outcome = Outcome::exhausted;
      step.reason = step.has_broken_loose
                        ? "the body has broken, so the crack can grow no further"
                        : "the crack can grow no further at any load near the last one. The body "
                          "has broken, or the crack has stopped for good";
    }
    return step;
  }

  LoadFormulas formulas_;
  std::optional<double> initial_size_;  ///< from which the growth is counted
};

std::unique_ptr<LoadControl> read(const ParameterFile& parameters, Problem& problem) {
  if (const Entry* const fatigue = fatigue_entry(parameters))
    throw InputError(fatigue->place,
                     "fatigue needs cycles, and does not combine with 'Control = crack growth'. "
                     "Remove this line, or set 'Control = cycles'.");
  problem.loading.largest_load = 1;
  return std::make_unique<CrackGrowth>(LoadFormulas(parameters, problem, "crack growth"));
}

const Registration<ControlKind> registration(
    {"crack growth",
     "the new length of the cracks, or their area in 3D. The program finds t, to which all loads "
     "have to be proportional.",
     {},
     read},
    1);

}  // namespace
}  // namespace fissura
