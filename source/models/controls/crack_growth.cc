// The steps prescribe how much the cracks grow, and t is found for it. Unlike t, their size rises
// all along the load curve, so the run follows that through a snap-back.
#include "fissura/base/text.h"
#include "fissura/models/control_kind.h"
#include "fissura/models/controls/growth_step.h"
#include "fissura/models/controls/proportional_loads.h"

namespace fissura {
namespace {

using Outcome = Simulation::Outcome;

class CrackGrowth : public LoadControl {
  std::string counted() const override { return "growth"; }

  void check(Simulation& simulation) const override {
    const std::string place =
        first_not_linear(simulation.system(), {0, 1e-6, 1e-3, 0.37, 2.9, 1e3, 1e6});
    if (!place.empty())
      throw InputError(place,
                       "'Control = crack growth' needs loads that are linear in t, and this one is "
                       "not. Write it as 'a + b * t', or set 'Control = load'.");
    simulation.try_load(1e-4 * simulation.coarse_mesh().extent);
  }

  /// The first step feels its way. At one stroke it would damage a uniform body all over, and a
  /// slight flaw would no longer decide where that breaks.
  Simulation::Guidance goals(double from, double to, std::optional<StressRule> rule) const {
    const double start = initial_size_.value_or(0);
    Simulation::Guidance guidance;
    for (const double parts : from > 0 ? Vector{1} : Vector{512, 64, 8, 1})
      guidance.goals.push_back({start + to / parts, false, rule});
    return guidance;
  }

  Simulation::Step solve_step(Simulation& simulation, double from, double& to,
                              const LoadCurve& curve,
                              const Simulation::Observer& observer) override {
    const auto size = [&] { return simulation.system().phase_field.crack_size(); };
    if (!initial_size_) initial_size_ = size() - from;
    std::optional<Simulation::Onset> onset;
    if (from == 0) onset = simulation.find_onset(observer, false);
    if (onset && onset->outcome != Outcome::converged)
      return {onset->outcome, 0,
              "no crack can grow: the load drives no damage in any breakable cell. Check its sign, "
              "and the energy split"};
    const double load = onset ? onset->load : simulation.system().accepted.load;
    const std::optional<StressRule> rule =
        linear_rule(simulation, load, std::max(load, curve.largest_load()));
    const GrowthStep first = grow_cracks(simulation, onset, observer, goals(from, to, rule));
    if (!first.is_too_large) return first.step;
    initial_size_ = size() - from;
    return grow_cracks(simulation, onset, observer, goals(from, to, rule)).step;
  }

  std::optional<double> initial_size_;  ///< from which the growth is counted
};

std::unique_ptr<LoadControl> read(const ParameterFile& parameters, Problem& problem) {
  problem.loading.largest_load = 1;
  check_controlled_loads(parameters, problem, "crack growth");
  return std::make_unique<CrackGrowth>();
}

const Registration<Feature> feature({"`Control = crack growth`",
                                     {"Loading/Control=crack growth"},
                                     {Trait::finds_load, Trait::counts_no_load},
                                     {Trait::counts_time, Trait::weakening, Trait::inelastic,
                                      Trait::large_strain, Trait::debonds},
                                     "Set 'Control = load'."});

const Registration<ControlKind> registration(
    {"crack growth",
     "the new length of the cracks, or their area in 3D. The program finds t, in which all loads "
     "have to be linear.",
     {},
     read},
    1);

}  // namespace
}  // namespace fissura
