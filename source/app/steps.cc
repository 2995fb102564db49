#include "fissura/app/steps.h"

#include <csignal>
#include <utility>

#include "fissura/base/log.h"
#include "fissura/base/text.h"
#include "fissura/base/threads.h"
#include "fissura/base/timer.h"
#include "fissura/output/mesh_report.h"
#include "fissura/output/progress_display.h"
#include "fissura/output/summary.h"

namespace fissura {
namespace {

using Outcome = Simulation::Outcome;

volatile std::sig_atomic_t was_signalled = 0;

class Run {
 public:
  Run(Simulation& simulation, LoadControl& control, Measurements& measurements, Warnings& warnings,
      const RunSettings& settings, const ResultsFolder& folder, RunRecord record,
      Path last_checkpoint)
      : simulation_(simulation),
        control_(control),
        measurements_(measurements),
        warnings_(warnings),
        legs_(simulation.problem().legs),
        settings_(settings),
        folder_(folder),
        record_(std::move(record)),
        last_checkpoint_(std::move(last_checkpoint)),
        table_(folder / "steps.csv", measurements.row({simulation.system()}), record_.steps),
        series_(folder.path(), record_.frames, record_.step, settings.cells_per_field_file),
        display_(
            steps_left(record_.position),
            control.counts_load() || simulation.problem().seeks_failure ? "" : control.counted()) {
    table_.extend(curve_, simulation);
    measurements.open(folder.path(), record_.step);
    record_.leg_ends.clear();
    for (const LoadLeg& leg : legs_) record_.leg_ends.push_back(leg.end);
  }

  std::optional<ExitStatus> execute() {
    try {
      if (last_checkpoint_.empty()) save_checkpoint();
      save_summary("running");
      has_failed_ = has_fallen_enough();
      Outcome outcome = awaits_start() ? begin_stage() : Outcome::converged;
      for (auto next = next_load(legs_, record_.position);
           next && outcome == Outcome::converged && !has_failed_;
           next = next_load(legs_, record_.position))
        outcome = advance(*next, 0);
      return finish(outcome);
    } catch (const Error&) {
      if (std::error_code ignored; mpi::is_root())
        std::filesystem::remove(folder_ / "summary.json", ignored);  // it would say "running"
      throw;
    }
  }

 private:
  double steps_left(LoadPoint position) const {
    return simulation_.problem().seeks_failure ? std::nan("") : count_steps(legs_, position);
  }

  bool has_rows() const { return !table_.column("load").empty(); }
  /// The checkpoint on the disk is then still the right one.
  bool awaits_start() const { return simulation_.problem().stage > 1 && !has_rows(); }

  Simulation::Observer observer() {
    return [this](int iteration, const Progress& progress) {
      display_.show_iteration(iteration, progress, simulation_.system().mesh.cells.n_global());
      follow_free_cores();
      return !mpi::any(was_signalled != 0);
    };
  }

  /// A later stage first finds the balance at its t = 0, where a support may have gone.
  Outcome begin_stage() {
    const double start = wall_time();
    const Simulation::Step step = simulation_.solve_step(0, observer(), {});
    if (step.outcome == Outcome::converged) record_step({}, step, wall_time() - start);
    has_given_way_ = step.has_broken_loose;
    failure_ = text(has_given_way_ ? "the body gives way at the start of this stage: "
                                   : "the start of this stage did not converge: ",
                    step.reason, ".");
    return has_given_way_ ? Outcome::exhausted : step.outcome;
  }

  /// Solves up to `target`, in halves if it has to.
  Outcome advance(LoadPoint target, int halvings) {
    follow_free_cores();
    const double start = wall_time();
    if (halvings == 0) simulation_.merge_spare_cells();
    const Simulation::Step step =
        control_.solve_step(simulation_, record_.position.load, target.load, curve_, observer());
    if (step.outcome == Outcome::converged) {
      record_step(target, step, wall_time() - start);
      return mpi::any(was_signalled != 0) ? Outcome::interrupted : Outcome::converged;
    }
    if (step.outcome == Outcome::interrupted || step.outcome == Outcome::out_of_memory)
      return step.outcome;
    has_given_way_ = step.has_given_way;
    const bool is_exhausted = step.outcome == Outcome::exhausted;
    failure_ = is_exhausted ? step.reason + "."
                            : text("the step to ", control_.counted(), " = ", target.load,
                                   " did not converge: ", step.reason, ".");
    if (halvings == simulation_.problem().solver.step_halvings || !control_.gains_from_halving() ||
        has_given_way_)
      return step.outcome;
    if (!is_exhausted) log::line("Retrying with half the increment, since " + failure_);
    const Outcome first_half =
        advance({target.leg, (record_.position.load + target.load) / 2}, halvings + 1);
    return first_half == Outcome::converged && !has_failed_ ? advance(target, halvings + 1)
                                                            : first_half;
  }

  void record_step(LoadPoint position, const Simulation::Step& step, double seconds) {
    const Timer timer(Phase::output);
    record_.travel += std::abs(position.load - record_.position.load);
    record_.position = position;
    const StepRow row =
        measurements_.row({simulation_.system(), ++record_.step, step.iterations, step.linear_steps,
                           seconds, table_.last_row(), position.load});
    table_.append(row);
    table_.extend(curve_, simulation_);
    const std::string reaction = main_reaction();
    display_.show_step(row, reaction, position.load, steps_left(position));
    warnings_.check_step();
    warnings_.check_iteration(step);
    has_failed_ = has_fallen_enough();
    if (settings_.fields_every > 0 && record_.step % settings_.fields_every == 0 &&
        !curve_.rows.empty())
      series_.write(simulation_.system(), measurements_, record_.step, record_.travel);
    if (mpi::any(wall_time() - checkpoint_time_ >= settings_.seconds_between_checkpoints))
      save_checkpoint();
  }

  /// By the user's share of the peak, and other than by unloading.
  bool has_fallen_enough() const {
    if (settings_.stop_at_share_of_peak == 0 || !has_rows()) return false;
    const std::string reaction = main_reaction();
    if (!mpi::any(!reaction.empty() &&
                  std::abs(table_.column(reaction).back()) <
                      settings_.stop_at_share_of_peak * std::abs(peak_of(reaction).value)))
      return false;
    std::string boundary;
    for (const Reactions::Entry& entry : simulation_.system().mechanics.supports())
      if (entry.column() == reaction && entry.boundary != nullptr)
        boundary = entry.boundary->location.name;
    return !control_.counts_load() ||
           !LoadHistory(simulation_.problem().load_formulas, simulation_.system().mesh)
                .has_fallen(table_.column("load"), boundary);
  }

  StepTable::Peak peak_of(const std::string& reaction) const {
    return table_.peak(reaction, simulation_);
  }

  /// The driven reaction with the highest peak. A body with inertia may have none.
  std::string main_reaction() const {
    const std::vector<std::string> columns = driven_reactions(simulation_);
    if (columns.empty()) return "";
    const auto peak = [&](const std::string& column) { return std::abs(peak_of(column).value); };
    return *std::max_element(columns.begin(), columns.end(),
                             [&](const auto& a, const auto& b) { return peak(a) < peak(b); });
  }

  void save_checkpoint() {
    if (awaits_start()) return;
    const Timer timer(Phase::output);
    series_.complete_index();
    record_.frames = series_.frames();
    record_.warnings = warnings_.all();
    record_.steps = table_.text();
    last_checkpoint_ =
        write_checkpoint(folder_.path(), record_, take_snapshot(simulation_), last_checkpoint_);
    checkpoint_time_ = wall_time();
  }

  std::optional<double> failure_load() const {
    const Problem& problem = simulation_.problem();
    if (problem.loading.has_inertia || problem.has(Trait::skips_steps) || curve_.rows.empty())
      return {};
    // Under prescribed forces nothing has fallen, and the last step is the last that held.
    if (has_given_way_ && control_.counts_load() && !driven_reaction(simulation_.system()))
      return curve_.back().load;
    const double peak = curve_.peak().force;
    const bool has_fallen = control_.counts_load()
                                ? curve_.has_given_way()
                                : curve_.back().force < peak - 0.02 * std::abs(peak);
    return has_given_way_ || has_fallen ? std::optional(curve_.peak().load) : std::nullopt;
  }

  std::optional<Failure> failure() const {
    if (record_.failure) return record_.failure;
    const std::optional<double> load = awaits_start() && has_given_way_ ? 0 : failure_load();
    return load ? std::optional(Failure{*load, simulation_.problem().stage}) : std::nullopt;
  }

  void save_summary(const std::string& status) {
    write_summary(folder_ / "summary.json", status, record_.step, simulation_, table_,
                  warnings_.all(), failure());
  }

  std::optional<ExitStatus> finish(Outcome outcome) {
    const bool is_stopped = outcome == Outcome::interrupted || outcome == Outcome::out_of_memory;
    if (const Timer timer(Phase::output); !is_stopped && has_rows())
      series_.write(simulation_.system(), measurements_, record_.step, record_.travel);
    if (!is_stopped) {
      // Neither a wave nor a body that swells freely has a peak load to miss.
      const Problem& problem = simulation_.problem();
      if (control_.counts_load() && !problem.loading.has_inertia &&
          problem.solver.peak_tolerance == 0 &&
          !(problem.has(Trait::self_strained) && peak_of(main_reaction()).value == 0))
        warnings_.check_peak(table_, main_reaction());
      if (!control_.counts_load() && !problem.has(Trait::skips_steps) && !problem.seeks_failure)
        warnings_.check_first_step(table_, main_reaction());
      warnings_.add("verdict", control_.verdict(simulation_, record_.position.load));
    }
    const bool is_exhausted = outcome == Outcome::exhausted;
    // A search for the failure load is meant to end so.
    const bool goes_on =
        !settings_.is_last_stage &&
        (outcome == Outcome::converged ||
         (is_exhausted && simulation_.problem().seeks_failure && !curve_.rows.empty()));
    if (goes_on) {
      if (is_exhausted) log::line("The stage ends here, since " + failure_);
      record_.failure = failure();
      save_checkpoint();
      return {};
    }
    if (is_exhausted && record_.step > 0) {
      log::line("The run ends here, since " + failure_ +
                (settings_.is_last_stage ? "" : " The later stages are left out."));
      outcome = Outcome::converged;
    }
    save_checkpoint();
    save_summary(outcome == Outcome::converged ? "finished"
                 : is_stopped                  ? "stopped"
                                               : "not converged");
    if (has_failed_)
      log::line(text("The reaction has fallen below ", settings_.stop_at_share_of_peak,
                     " of its peak, so the run ends here."));
    if (has_rows() && !main_reaction().empty()) {
      const StepTable::Peak peak = peak_of(main_reaction());
      log::line(peak.value == 0 ? "There is no peak load: " + main_reaction() +
                                      " stays at zero, to the solver's accuracy."
                                : text("Peak load: ", main_reaction(), " = ", peak.value,
                                       " at t = ", peak.load, "."));
    }
    log::line(text(record_.step, " steps, ", std::llround(table_.total_iterations()),
                   " iterations, ", format_number(wall_time(), 4), " s. Results are in ",
                   folder_.path().string()));
    if (const std::optional<Failure> found = failure())
      log::line(text("Failure load: the body gives way at t = ", found->load,
                     found->stage > 0 ? text(" in stage ", found->stage) : "", "."));
    if (outcome == Outcome::converged) return ExitStatus::finished;
    if (outcome == Outcome::out_of_memory) {
      if (const std::string message = what_would_fit(simulation_); mpi::is_root())
        log::error("the mesh would outgrow the memory, so the run stops with a checkpoint. " +
                   message);
      return ExitStatus::stopped;
    }
    if (outcome == Outcome::interrupted) {
      log::line("Stopped by a signal, with a checkpoint written. Continue with --resume.");
      return ExitStatus::stopped;
    }
    if (mpi::is_root())
      log::error(
          is_exhausted
              ? failure_
              : failure_ + " The earlier steps are saved. " +
                    (control_.counts_load() && simulation_.problem().solver.peak_tolerance == 0
                         ? "If forces drive the body, it may have failed: remove 'Peak tolerance = "
                           "0', or prescribe displacements instead. Otherwise raise"
                         : "Raise") +
                    " 'Solver/Maximum iterations', and continue with --resume.");
    return ExitStatus::not_converged;
  }

  Simulation& simulation_;
  LoadControl& control_;
  Measurements& measurements_;
  Warnings& warnings_;
  const std::vector<LoadLeg>& legs_;
  RunSettings settings_;
  const ResultsFolder& folder_;
  RunRecord record_;
  Path last_checkpoint_;
  StepTable table_;
  FieldSeries series_;
  LoadCurve curve_;
  ProgressDisplay display_;
  double checkpoint_time_ = wall_time();
  std::string failure_;
  bool has_given_way_ = false;  ///< by the load control's word
  bool has_failed_ = false;     ///< the specimen, by the user's share of the peak
};

}  // namespace

void catch_stop_signals() {
  for (const int signal : {SIGTERM, SIGUSR1, SIGINT})
    std::signal(signal, [](int /*signal*/) { was_signalled = 1; });
  std::signal(SIGXFSZ, SIG_IGN);  // so that a file size limit is an error like a full disk
}

std::optional<ExitStatus> take_steps(Simulation& simulation, LoadControl& control,
                                     Measurements& measurements, Warnings& warnings,
                                     const RunSettings& settings, const ResultsFolder& folder,
                                     RunRecord record, Path last_checkpoint) {
  return Run(simulation, control, measurements, warnings, settings, folder, std::move(record),
             std::move(last_checkpoint))
      .execute();
}

}  // namespace fissura
