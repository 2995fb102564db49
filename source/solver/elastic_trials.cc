// What a simulation finds out from the mechanics alone, with the accepted cracks as they are.
#include "fissura/base/timer.h"
#include "fissura/material/flow_curve.h"
#include "fissura/solver/simulation.h"
#include "fissura/system/bearings.h"

namespace fissura {
namespace {

/// Of the elastic energy. Less drives damage only by rounding, or by the solver's error.
constexpr double least_driving_share = 1e-6;

/// Collective. The largest energy, as a share of that at which a metal yields, or a finite strain
/// reaches some per cent.
double nearness_to_bend(const System& system) {
  if (!system.mechanics.is_nonlinear()) return 0;
  constexpr double telling_strain = 0.05;
  const CellResponse& response = system.mechanics.response();
  double largest = 0;
  for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell) {
    const Material& material = system.materials[cell];
    const double stress =
        std::min(telling_strain * material.young_modulus,
                 material.plasticity ? material.plasticity->curve->stress(0) : HUGE_VAL);
    const double energy = response.degraded_energy[cell] + response.kept_energy[cell] +
                          (response.dissipation.empty() ? 0 : response.dissipation[cell]);
    if (system.phase_field.cell_values()[cell] < 0.5)
      largest = std::max(largest, 2 * material.young_modulus * energy /
                                      (system.mesh.volumes[cell] * stress * stress));
  }
  return mpi::max(largest);
}

}  // namespace

Simulation::Trial Simulation::solve_elastically(double load) {
  State guess = system().state(load);
  const double before = system().mechanics.load();
  for (double& value : guess.displacement) value *= before != 0 ? load / before : 0;
  guess.fields.clear();
  adaptor_.system().set_state(guess);
  constexpr int most_rounds = 20;
  int round = 0;
  do {
    System& system = adaptor_.system();
    system.mechanics.balance(system.phase_field.degradation());
    // A volume leaves no residual until it has a pressure.
    system.mechanics.newton_step(system.phase_field.degradation(), {});
    settle_mechanics(system, test_, {}, 0);
  } while (++round < most_rounds && follow_faces(load, true));

  const System& solved = system();
  const Mechanics& mechanics = solved.mechanics;
  const Vector& degradation = solved.phase_field.degradation();
  double driving = 0;
  for (int cell = 0; cell < solved.mesh.cells.n_owned(); ++cell)
    if (solved.materials[cell].is_breakable && solved.shield.share(cell) > 0)
      driving += degradation[cell] * std::max(0.0, mechanics.driving_energy()[cell]) *
                 solved.mesh.volumes[cell] / solved.shield.share(cell);
  const double energy = mechanics.elastic_energy(degradation);
  driving = problem_.interfaces.empty() && !mechanics.is_nonlinear() ? mpi::sum(driving) : energy;
  return {std::max(solved.nearness_to_damage(), nearness_to_bend(solved)),
          solved.nearness_to_damage(true), energy > 0 ? driving / energy : 0,
          largest_magnitude(mechanics.displacement())};
}

Simulation::Trial Simulation::try_elastically(double load) {
  rest();
  const Trial trial = solve_elastically(load);
  rest();
  return trial;
}

Simulation::Onset Simulation::find_onset(const Observer& observer, bool refines) {
  const Timer timer(Phase::coupling);
  constexpr int most_rounds = 30;  // on one mesh. One is enough if the stress goes with t
  const double tolerance = refines ? 1e-3 : 0.2;
  Onset onset{Outcome::converged, 1e-4 * coarse_.extent, 0};  // small, if t is the way of a tool
  const bool is_crushable = may_crush(system().materials);
  std::array<double, 2> before{};  // t, and the stress as a share of that at the onset
  rest();
  for (int round = 1, count = 1;; ++round, ++count) {
    const Trial trial = solve_elastically(onset.load);
    if (observer && !observer(count, {})) {
      onset.outcome = Outcome::interrupted;
      break;
    }
    const double stress = std::sqrt(refines ? trial.nearness_to_limit : trial.nearness_to_damage);
    if (!(trial.driving_share > least_driving_share && stress > 0)) {
      // A tool may have a gap to close first, or a force a confinement to overcome.
      before = {onset.load, 0};
      onset.load *= 4;
      if (round < most_rounds && (onset.load < 4 * coarse_.extent || is_crushable)) continue;
      onset = {Outcome::exhausted, 1e-4 * coarse_.extent, 0};
      break;
    }
    // By the secant, which also copes with a gap or a dead weight.
    const double slope = (stress - before[1]) / (onset.load - before[0]);
    const double factor =
        slope > 0 ? std::max(1 + (1 - stress) / (slope * onset.load), 0.1 / std::max(1.0, stress))
                  : 4;
    before = {onset.load, stress};
    const bool is_lost = round >= most_rounds;
    if (refines && problem_.is_adaptive() && (std::abs(stress - 1) < 0.15 || is_lost)) {
      const Timer refining(Phase::refinement);
      const double energy = system().mechanics.elastic_energy(system().phase_field.degradation());
      if (const std::optional<Flagger> flag = adaptor_.for_stress(onset.load, energy)) {
        carry_over(*flag, system().state(onset.load));
        if (adaptor_.has_outgrown_memory()) {
          onset.outcome = Outcome::out_of_memory;
          break;
        }
        round = 0;
        before = {};
        onset.load *= factor;
        continue;
      }
    }
    onset = {Outcome::converged, factor * onset.load, factor * trial.displacement};
    if (std::abs(std::log(stress)) < tolerance || is_lost) break;
  }
  rest();
  return onset;
}

std::vector<Tip> Simulation::find_tips() {
  // Whether a support ends at a crack, or at a free face that is pressed, shows only under load.
  std::vector<Tip> tips;
  constexpr int most_rounds = 4;  // a front has more nodes on each mesh
  for (int round = 0; round < most_rounds && !problem_.loading.has_inertia; ++round) {
    if (support_ends(problem_.loading, coarse_, system().mesh).empty()) break;
    rest();
    solve_elastically(problem_.loading.largest_load);
    tips =
        support_ends(problem_.loading, coarse_, system().mesh, &system().mechanics.displacement());
    rest();
    if (!problem_.is_adaptive() || tips.empty()) break;
    const Flagger flag = adaptor_.around(positions(tips));
    const std::vector<char> flags = flag(system().mesh).flags;
    if (!mpi::any(std::count(flags.begin(), flags.end(), 1) > 0)) break;
    coupling_.reset();
    adaptor_.refine(flag);
  }
  for (const Tip& tip : sharp_tips(coarse_, system().mesh, system().shortest_length_scale()))
    if (!runs_into_interface(tip, system().mesh)) tips.push_back(tip);
  return tips;
}

}  // namespace fissura
