#include "fissura/models/controls/paced_load.h"

#include <algorithm>

#include "fissura/base/text.h"
#include "fissura/models/controls/proportional_loads.h"

namespace fissura {
namespace {

using Outcome = Simulation::Outcome;
using Stage = Simulation::Stage;
using Advice = Simulation::Advice;

/// Of t in one step, and of the step before.
constexpr double largest_rise = 0.4;
constexpr double largest_lengthening = 2;
/// A neck feeds on the error of long steps. So once the force grows with a power of t below the
/// first of these, t rises by the second at most.
constexpr double flat_before_neck = 0.05;
constexpr double rise_in_neck = 0.012;
/// Of the extent. Below it, a flat curve is only that of the first yield.
constexpr double way_before_neck = 0.03;
/// How far a step may end from the straight line through the last two: in the force as a share of
/// its peak, and in the displacement as a share of its largest.
constexpr double tolerated_bend = 0.02;
constexpr double tolerated_swerve = 0.03;
/// The body has given way once its force has fallen to the first share of the peak and a crack has
/// opened, or to the second in any case.
constexpr std::array<double, 2> shares_when_broken = {0.7, 0.1};
/// It has collapsed once the force changes by less than this share while t doubles.
constexpr double level_share = 0.003;

Simulation::Step ended_by(std::string reason, bool has_given_way) {
  Simulation::Step step{Outcome::exhausted, 0, std::move(reason)};
  step.has_given_way = has_given_way;
  return step;
}

/// Collective. The distance from a straight line through two states, over the tolerated one.
double swerve(const System& system) {
  const State& last = system.accepted;
  const State& before = system.earlier;
  if (last.load == before.load) return 0;
  const double ratio = (system.mechanics.load() - last.load) / (last.load - before.load);
  const Vector& now = system.mechanics.displacement();
  const Mesh& mesh = system.mesh;
  double largest = 0;
  double size = 0;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    for (int k = 0; k < mesh.dim * mesh.nodes_per_cell; ++k) {
      if (system.phase_field.degradation()[cell] < 0.5) break;
      const int row = mesh.dim * mesh.node(cell, k / mesh.dim) + k % mesh.dim;
      largest =
          std::max(largest, std::abs(now[row] - last.displacement[row] -
                                     ratio * (last.displacement[row] - before.displacement[row])));
      size = std::max(size, std::abs(now[row]));
    }
  return mpi::max(largest) / (tolerated_swerve * mpi::max(size));
}

class PacedLoad : public LoadControl {
 public:
  explicit PacedLoad(bool ends_by_itself) : ends_by_itself_(ends_by_itself) {}

 private:
  std::string counted() const override { return "number"; }
  bool gains_from_halving() const override { return false; }

  void check(Simulation& simulation) const override {
    simulation.try_load(1e-4 * simulation.coarse_mesh().extent);
  }

  std::optional<Simulation::Step> ending(const Simulation& simulation,
                                         const LoadCurve& curve) const {
    const System& system = simulation.system();
    const LoadCurve::Row last = curve.back();
    const LoadCurve::Row peak = curve.peak();
    const double share = last.force / peak.force;
    const Vector& phase_field = system.phase_field.cell_values();
    const bool has_cracked = mpi::any(std::any_of(phase_field.begin(), phase_field.end(),
                                                  [](double phi) { return phi > 0.9; })) &&
                             last.crack_size > peak.crack_size;
    if (ends_by_itself_ && share < shares_when_broken[has_cracked ? 0 : 1])
      return ended_by(text("the force has fallen to ", std::lround(100 * share), "% of its peak"),
                      true);

    const double room = (system.problem.elasticity.may_yield ? 1 : 10) * system.coarse.extent /
                        largest_magnitude(system.accepted.displacement);
    const auto at_half = std::find_if(curve.rows.rbegin(), curve.rows.rend(),
                                      [&](const auto& row) { return row.load <= last.load / 2; });
    const bool is_level = at_half != curve.rows.rend() && share > 1 - level_share &&
                          at_half->force > (1 - level_share) * last.force;
    if (is_level && (room < 1 || room * system.nearness_to_damage() < 1))
      return ended_by("the body flows at a level force", true);
    if (room < 1)
      return ended_by("the body has moved by more than its own size, and has not broken", false);
    return {};
  }

  /// The curvature of the last three rows tells how long a step the force allows.
  static double next_increment(const LoadCurve& curve) {
    const auto slope = [&](int k) {
      return (curve.back(k).force - curve.back(k + 1).force) /
             (curve.back(k).load - curve.back(k + 1).load);
    };
    const double last = curve.back().load - curve.back(1).load;
    const double bend =
        curve.rows.size() < 2 ? 0 : std::abs(slope(0) - slope(1)) * last / curve.peak().force;
    const double factor =
        std::clamp(std::sqrt(0.4 * tolerated_bend / (bend + 1e-12)), 0.5, largest_lengthening);
    // Nothing is missed while the curve is straight.
    return std::min(factor * last,
                    (bend < 1e-4 && curve.rows.size() < 4 ? 1 : largest_rise) * curve.back().load);
  }

  Simulation::Step solve_step(Simulation& simulation, double /*from*/, double& /*to*/,
                              const LoadCurve& curve,
                              const Simulation::Observer& observer) override {
    if (curve.rows.empty()) {
      const Simulation::Onset onset = simulation.find_onset(observer, false);
      if (onset.outcome == Outcome::interrupted) return {onset.outcome, 0, ""};
      Simulation::Step step{Outcome::not_converged, 0, ""};
      for (int k = 1; k <= 8 && step.outcome == Outcome::not_converged; ++k)
        step = simulation.solve_step(std::ldexp(onset.load, -k), observer, {});
      return step;
    }
    if (std::optional<Simulation::Step> end = ending(simulation, curve)) return *end;

    const LoadCurve::Row last = curve.back();
    const double slope = (last.force - curve.back(1).force) / (last.load - curve.back(1).load);
    const double given = simulation.problem().solver.peak_tolerance;
    const double shortest = (given > 0 ? given : 0.05) * last.load;
    const bool is_displaced = driven_reaction(simulation.system()).has_value();
    const ElasticModel& model = simulation.problem().elasticity;
    const bool may_neck = model.may_yield && model.has_finite_strain &&
                          slope * last.load < flat_before_neck * last.force &&
                          largest_magnitude(simulation.system().accepted.displacement) >
                              way_before_neck * simulation.coarse_mesh().extent;
    double increment = std::max(
        shortest, std::min(next_increment(curve), may_neck ? rise_in_neck * last.load : HUGE_VAL));
    const auto advise = [&](Stage stage, int /*iteration*/) {
      if (increment <= shortest) return Advice::go_on;
      const System& system = simulation.system();
      const double bend =
          is_displaced
              ? std::abs(driven_reaction(system).value_or(0) - last.force - slope * increment) /
                    (tolerated_bend * std::max(curve.peak().force, last.force + slope * increment))
              : 0;
      return std::max(bend, swerve(system)) > (stage == Stage::iterating ? 3 : 1) ? Advice::abandon
                                                                                  : Advice::go_on;
    };
    int iterations = 0;
    for (int halvings = 0;;
         increment = increment > shortest ? std::max(shortest, 0.4 * increment) : increment / 2) {
      Simulation::Step step = simulation.solve_step(last.load + increment, observer, {{}, advise});
      step.iterations = iterations += step.iterations;
      if (step.outcome != Outcome::abandoned && step.outcome != Outcome::not_converged) return step;
      if (increment > shortest) continue;
      if (step.has_broken_loose && !is_displaced)
        return ended_by(text("the body gives way before t = ", last.load + increment,
                             ", and holds no larger force"),
                        true);
      if (halvings++ == simulation.problem().solver.step_halvings) return step;
    }
  }

  bool ends_by_itself_;  ///< and not at the user's share of the peak
};

}  // namespace

std::unique_ptr<LoadControl> make_paced_load(const ParameterFile& parameters,
                                             const Problem& problem) {
  check_controlled_loads(parameters, problem, "");
  return std::make_unique<PacedLoad>(number(parameters["Loading"]["Stop at share of peak"]) == 0);
}

}  // namespace fissura
