// The steps count cycles between two values of t. Each jump over some of them solves one.
#include "cycle_path.h"
#include "fatigue.h"
#include "fissura/base/text.h"
#include "fissura/models/control_kind.h"
#include "fissura/models/controls/proportional_loads.h"
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

using Outcome = Simulation::Outcome;
using Stop = CycleJumps::Stop;

const Key cycle_key = {"Loading", "Cycle", Key::Type::text, "",
                       "The lowest and the highest t of a cycle, as in `0 : 0.002`."};
const Key tolerance_key = Key{"Solver", "Jump tolerance", Key::Type::number, "0.02",
                              "The estimated error of a jump over cycles, as a share of a cell's "
                              "fatigue. 0 solves every cycle."}
                              .free_on_resume();

/// Of the cycles so far: how closely a sudden failure is bracketed.
constexpr double life_resolution = 1e-3;
/// In a jump that changes the phase field by more than this, a crack has run.
constexpr double largest_change = 0.5;
/// Of the largest elastic energy. A specimen that stores less has broken. So has one in which the
/// same forces store the inverse of that.
constexpr double broken_share = 1e-3;
/// With so many steps left and nothing to see in them, the run ends early.
constexpr double most_idle_steps = 1000;

struct Range {
  double lowest;
  double highest;
};

Range read_range(const Entry& entry) {
  const std::string form = "the lowest and the highest t, as in '0 : 0.002'";
  require(static_cast<bool>(entry), entry, "'Control = cycles' needs this key. Give " + form + ".");
  const std::vector<std::string> ends = split(entry.value, ':');
  if (ends.size() != 2) refuse_item(entry, entry.value, form);
  const Range range{parse_number(ends[0], entry.place), parse_number(ends[1], entry.place)};
  require(range.lowest < range.highest, entry,
          "the first t has to be below the second. Give " + form + ".");
  return range;
}

class Cycles : public LoadControl {
 public:
  Cycles(Range range, double tolerance, std::shared_ptr<CycleJumps> jumps)
      : range_(range), tolerance_(tolerance), jumps_(std::move(jumps)) {}

 private:
  std::string counted() const override { return "cycles"; }
  bool gains_from_halving() const override { return false; }

  void check(Simulation& simulation) const override {
    for (const Stop& stop : CyclePath(simulation.system(), range_.lowest, range_.highest).stops)
      simulation.try_load(stop.load);
    for (const double load : {range_.lowest, range_.highest}) simulation.try_load(load);
  }

  /// Why to go on would show nothing, if so.
  std::string why_it_is_over(const Simulation& simulation, double from) const {
    const System& system = simulation.system();
    if (path_->ends_at_strongest &&
        system.mechanics.elastic_energy(system.phase_field.degradation()) <
            broken_share * simulation.extremes().largest_energy)
      return text("the specimen has broken, by cycle ", format_number(from, 12));
    const double quiet = CycleJumps::until_threshold(system);
    const std::vector<LoadLeg>& legs = simulation.problem().legs;
    if (!std::isfinite(quiet) ||
        (from + quiet > legs.back().end && count_steps(legs) > most_idle_steps))
      return "more cycles would change nothing";
    return "";
  }

  std::string verdict(const Simulation& simulation, double count) const override {
    const System& system = simulation.system();
    const double quiet = CycleJumps::until_threshold(system);
    if (count == 0 || quiet <= 0) return "";
    if (!std::isfinite(quiet))
      return "this load never causes fatigue, since it drives no damage in any material that has a "
             "'Fatigue threshold'. Check its sign, and the energy split.";
    return text(
        "the load is too low to cause fatigue within these cycles: the first cell would reach its "
        "'Fatigue threshold' after about ",
        format_number(count + quiet, 2), ". Raise the load, or count further.");
  }

  /// `may_be_shorter` stops it as soon as a crack runs.
  Simulation::Step jump(Simulation& simulation, double cycles, bool is_first, bool may_be_shorter,
                        const Simulation::Observer& observer) {
    Simulation::Step total{Outcome::converged, 0, ""};
    bool has_run = false;
    bool has_broken = false;
    const auto watch = [&](int iteration, const Progress& progress) {
      const System& system = simulation.system();
      const bool is_running =
          largest_difference(system.phase_field.values(), system.accepted.phase_field,
                             system.phase_field.space().partition->n_owned()) > largest_change;
      has_run = may_be_shorter && is_running;
      has_broken =
          is_running && !is_first &&
          broken_share * system.mechanics.elastic_energy(system.phase_field.degradation()) >
              simulation.extremes().largest_energy;
      return observer(total.iterations + iteration, progress) && !has_run && !has_broken;
    };
    for (const Stop& stop : path_->stops) {
      jumps_->aim(cycles, stop, is_first);
      Simulation::Step step = simulation.solve_step(stop.load, watch, {});
      step.iterations += total.iterations;
      step.linear_steps += total.linear_steps;
      step.held_cracks |= total.held_cracks;
      total = step;
      total.has_broken_loose |= has_broken;
      if (has_run || has_broken) total.outcome = Outcome::not_converged;
      if (total.outcome != Outcome::converged) break;
    }
    return total;
  }

  Simulation::Step solve_step(Simulation& simulation, double from, double& to,
                              const LoadCurve& /*curve*/,
                              const Simulation::Observer& observer) override {
    if (!path_) path_.emplace(simulation.system(), range_.lowest, range_.highest);
    double cycles = 1;
    if (from > 0) {
      if (const std::string why = why_it_is_over(simulation, from); !why.empty())
        return {Outcome::exhausted, 0, why};
      const System& system = simulation.system();
      // A body without damage does not change, so that jump is exact.
      if (const double quiet = CycleJumps::until_damage(system); tolerance_ > 0)
        cycles =
            quiet > 0 ? std::floor(quiet) + 2 : std::floor(CycleJumps::longest(system, tolerance_));
      cycles = std::clamp(cycles, 1.0, to - from);
    }
    const double shortest = std::max(1.0, std::floor(life_resolution * from));
    for (int iterations = 0;; cycles = std::max(shortest, std::floor(cycles / 4))) {
      Simulation::Step step = jump(simulation, cycles, from == 0, cycles > shortest, observer);
      step.iterations = iterations += step.iterations;
      if (step.outcome == Outcome::not_converged && cycles > shortest) continue;
      to = from + cycles;
      if (step.has_broken_loose) {
        step.outcome = Outcome::exhausted;
        step.reason = from == 0 ? "the specimen breaks in the first cycle. Lower the load"
                                : text("the specimen has broken, after ", format_number(from, 12),
                                       " cycles and within ", format_number(to, 12));
      }
      return step;
    }
  }

  Range range_;
  double tolerance_;
  std::shared_ptr<CycleJumps> jumps_;
  std::optional<CyclePath> path_;
};

std::unique_ptr<LoadControl> read(const ParameterFile& parameters, Problem& problem) {
  const Section& loading = parameters["Loading"];
  const Range range = read_range(loading[cycle_key.name]);
  require(has_fatigue(parameters), loading["Control"],
          "without fatigue all cycles are alike. Set 'Fatigue threshold' in subsection Material; "
          "Gc / (12 l) is usual.");
  for (const LoadLeg& leg : problem.legs)
    require(leg.increment == std::floor(leg.increment) && leg.end == std::floor(leg.end) &&
                leg.end < 1e15,
            loading["Steps"],
            "these steps count cycles. Give whole numbers below 1e15, as in '1000 to 1e6'.");
  check_controlled_loads(parameters, problem, "cycles");
  problem.loading.largest_load = range.highest >= -range.lowest ? range.highest : range.lowest;
  return std::make_unique<Cycles>(range,
                                  share(parameters[tolerance_key.section][tolerance_key.name]),
                                  CycleJumps::add_to(problem));
}

const Registration<Feature> feature({"`Control = cycles`",
                                     {"Loading/Control=cycles"},
                                     {Trait::counts_no_load, Trait::skips_steps},
                                     {Trait::counts_time, Trait::inelastic, Trait::large_strain,
                                      Trait::frictional, Trait::debonds},
                                     "Set 'Control = load'."});

const Registration<ControlKind> registration(
    {"cycles",
     "cycles of fatigue. The program jumps over as many as it can, and each jump gets a row.",
     {cycle_key, tolerance_key},
     read},
    2);

/// The count, and the range of K from the energy release rate at the highest load.
class CycleColumns : public Measurement {
 public:
  explicit CycleColumns(Range range) : range_(range) {}

 private:
  void prepare(const System& system) override {
    range_share_ = CyclePath(system, range_.lowest, range_.highest).range_share;
  }

  void add_columns(const SolvedStep& step, StepRow& row) const override {
    // The material at the front is that where fatigue adds up fastest.
    const System& system = step.system;
    double highest = -1;
    double modulus = 0;
    for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell) {
      if (fatigue_energy(system, cell) <= highest || !system.materials[cell].is_breakable) continue;
      highest = fatigue_energy(system, cell);
      const Material& material = system.materials[cell];
      const double nu = system.problem.elasticity.plane_stress ? 0 : material.poisson_ratio;
      modulus = material.orthotropy ? 0 : material.young_modulus / (1 - nu * nu);
    }
    modulus = mpi::max(highest == mpi::max(highest) ? modulus : 0);
    const double release = value_of(row, "energy_release_rate");
    row.emplace_back("cycles", step.count);
    row.emplace_back("stress_intensity_range", modulus > 0 && release >= 0
                                                   ? range_share_ * std::sqrt(modulus * release)
                                                   : std::nan(""));
  }

  Range range_;
  double range_share_ = 1;
};

std::unique_ptr<Measurement> read_columns(const ParameterFile& parameters, Problem& /*problem*/) {
  if (parameters["Loading"]["Control"].value != "cycles") return nullptr;
  return std::make_unique<CycleColumns>(read_range(parameters["Loading"][cycle_key.name]));
}

const Registration<MeasurementKind> columns({"cycles", {}, read_columns}, 10);

}  // namespace
}  // namespace fissura
