#include "fissura/app/run.h"

#include <csignal>
#include <utility>

#include "fissura/app/resume.h"
#include "fissura/base/log.h"
#include "fissura/base/machine.h"
#include "fissura/base/text.h"
#include "fissura/base/threads.h"
#include "fissura/base/timer.h"
#include "fissura/base/version.h"
#include "fissura/input/case.h"
#include "fissura/output/mesh_report.h"
#include "fissura/output/progress_display.h"
#include "fissura/output/summary.h"

namespace fissura {
namespace {

using Outcome = Simulation::Outcome;

volatile std::sig_atomic_t was_signalled = 0;

void catch_stop_signals() {
  for (const int signal : {SIGTERM, SIGUSR1, SIGINT})
    std::signal(signal, [](int /*signal*/) { was_signalled = 1; });
  std::signal(SIGXFSZ, SIG_IGN);  // so that a file size limit is an error like a full disk
}

/// Takes a simulation through its load steps, and keeps the results folder up to date.
class Run {
 public:
  Run(Simulation& simulation, LoadControl& control, Measurements& measurements, Warnings& warnings,
      const RunSettings& settings, const ResultsFolder& folder, RunRecord record,
      Path last_checkpoint)
      : simulation_(simulation),
        control_(control),
        measurements_(measurements),
        warnings_(warnings),
        stages_(simulation.problem().stages),
        settings_(settings),
        folder_(folder),
        record_(std::move(record)),
        last_checkpoint_(std::move(last_checkpoint)),
        table_(folder / "steps.csv", measurements.row({simulation.system()}), record_.steps),
        series_(folder.path(), record_.frames, record_.step, settings.cells_per_field_file),
        display_(count_steps(stages_, record_.position),
                 control.counts_load() ? "" : control.counted()) {
    record_.stage_ends.clear();
    for (const LoadStage& stage : stages_) record_.stage_ends.push_back(stage.end);
  }

  ExitStatus execute() {
    try {
      if (last_checkpoint_.empty()) save_checkpoint();
      save_summary("running");
      Outcome outcome = Outcome::converged;
      for (auto next = next_load(stages_, record_.position);
           next && outcome == Outcome::converged && !has_failed_;
           next = next_load(stages_, record_.position))
        outcome = advance(*next, 0);
      return finish(outcome);
    } catch (const Error&) {
      if (std::error_code ignored; mpi::is_root())
        std::filesystem::remove(folder_ / "summary.json", ignored);  // it would say "running"
      throw;
    }
  }

 private:
  /// Solves up to `target`, in halves if it has to.
  Outcome advance(LoadPoint target, int halvings) {
    follow_free_cores();
    const double start = wall_time();
    const Simulation::Step step =
        control_.solve_step(simulation_, record_.position.load, target.load,
                            [&](int iteration, const Progress& progress) {
                              display_.show_iteration(iteration, progress);
                              follow_free_cores();
                              return !mpi::any(was_signalled != 0);
                            });
    if (step.outcome == Outcome::converged) {
      record_step(target, step, wall_time() - start);
      return mpi::any(was_signalled != 0) ? Outcome::interrupted : Outcome::converged;
    }
    if (step.outcome == Outcome::interrupted) return step.outcome;
    const bool is_exhausted = step.outcome == Outcome::exhausted;
    failure_ = is_exhausted ? step.reason + "."
                            : text("the step to ", control_.counted(), " = ", target.load,
                                   " did not converge: ", step.reason, ".");
    if (halvings == simulation_.problem().solver.step_halvings || !control_.gains_from_halving())
      return step.outcome;
    if (!is_exhausted) log::line("Retrying with half the increment, since " + failure_);
    const Outcome first_half =
        advance({target.stage, (record_.position.load + target.load) / 2}, halvings + 1);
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
    const std::string reaction = main_reaction();
    display_.show_step(row, reaction, position.load, count_steps(stages_, position));
    warnings_.check_step();
    warnings_.check_iteration(step);
    const bool is_loading =
        !control_.counts_load() || std::abs(value_of(row, "load")) >= table_.largest_load();
    has_failed_ = mpi::any(is_loading && !reaction.empty() &&
                           std::abs(value_of(row, reaction)) <
                               settings_.stop_at_share_of_peak * std::abs(peak_of(reaction).value));
    if (settings_.fields_every > 0 && record_.step % settings_.fields_every == 0)
      series_.write(simulation_.system(), measurements_, record_.step, record_.travel);
    if (mpi::any(wall_time() - checkpoint_time_ >= settings_.seconds_between_checkpoints))
      save_checkpoint();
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
    const Timer timer(Phase::output);
    record_.frames = series_.frames();
    record_.warnings = warnings_.all();
    record_.steps = table_.text();
    last_checkpoint_ =
        write_checkpoint(folder_.path(), record_, take_snapshot(simulation_), last_checkpoint_);
    checkpoint_time_ = wall_time();
  }

  void save_summary(const std::string& status) {
    write_summary(folder_ / "summary.json", status, record_.step, simulation_, table_,
                  warnings_.all());
  }

  ExitStatus finish(Outcome outcome) {
    if (const Timer timer(Phase::output); outcome != Outcome::interrupted && record_.step > 0)
      series_.write(simulation_.system(), measurements_, record_.step, record_.travel);
    if (outcome != Outcome::interrupted) {
      // Neither a wave nor a free body's temperature has a peak load to miss.
      const Problem& problem = simulation_.problem();
      if (control_.counts_load() && !problem.loading.has_inertia &&
          !(problem.heat.exists() && peak_of(main_reaction()).value == 0))
        warnings_.check_peak(table_, main_reaction());
      if (!control_.counts_load() && !problem.jumps_over_cycles)
        warnings_.check_first_step(table_, main_reaction());
      warnings_.add_verdict(control_.verdict(simulation_, record_.position.load));
    }
    const bool is_exhausted = outcome == Outcome::exhausted;
    if (is_exhausted && record_.step > 0) {
      log::line("The run ends here, since " + failure_);
      outcome = Outcome::converged;
    }
    save_checkpoint();
    save_summary(outcome == Outcome::converged     ? "finished"
                 : outcome == Outcome::interrupted ? "stopped"
                                                   : "not converged");
    if (has_failed_)
      log::line(text("The reaction has fallen below ", settings_.stop_at_share_of_peak,
                     " of its peak, so the run ends here."));
    if (record_.step > 0 && !main_reaction().empty()) {
      const StepTable::Peak peak = peak_of(main_reaction());
      log::line(peak.value == 0 ? "There is no peak load: " + main_reaction() +
                                      " stays at zero, to the solver's accuracy."
                                : text("Peak load: ", main_reaction(), " = ", peak.value,
                                       " at t = ", peak.load, "."));
    }
    log::line(text(record_.step, " steps, ", std::llround(table_.total_iterations()),
                   " iterations, ", format_number(wall_time(), 4), " s. Results are in ",
                   folder_.path().string()));
    if (outcome == Outcome::converged) return ExitStatus::finished;
    if (outcome == Outcome::interrupted) {
      log::line("Stopped by a signal, with a checkpoint written. Continue with --resume.");
      return ExitStatus::stopped;
    }
    if (mpi::is_root())
      log::error(
          is_exhausted ? failure_
          : control_.counts_load()
              ? failure_ +
                    " The earlier steps are saved. If forces drive the body, it may have failed: "
                    "prescribe displacements instead, or set 'Control = crack growth'. "
                    "Otherwise raise 'Solver/Maximum iterations', and continue with --resume."
              : failure_ +
                    " The earlier steps are saved. Raise 'Solver/Maximum iterations', and continue "
                    "with --resume.");
    return ExitStatus::not_converged;
  }

  Simulation& simulation_;
  LoadControl& control_;
  Measurements& measurements_;
  Warnings& warnings_;
  const std::vector<LoadStage>& stages_;
  RunSettings settings_;
  const ResultsFolder& folder_;
  RunRecord record_;
  Path last_checkpoint_;
  StepTable table_;
  FieldSeries series_;
  ProgressDisplay display_;
  double checkpoint_time_ = wall_time();
  std::string failure_;
  bool has_failed_ = false;  ///< the specimen, by the user's share of the peak
};

/// Without a checkpoint, a run can be resumed only if it has nothing to lose.
void check_has_no_steps(const ResultsFolder& folder) {
  mpi::on_root([&] {
    const Path table = folder / "steps.csv";
    if (std::filesystem::exists(table) &&
        split(read_input_file(table, table, mesh_file_size_limit), '\n').size() > 2)
      throw InputError(folder.path(),
                       "there is no whole checkpoint to resume from. Start again with --overwrite "
                       "or another --output.");
  });
}

}  // namespace

ExitStatus run(const CommandLine& command) {
  using Mode = ResultsFolder::Mode;
  const int threads = use_threads(command.threads);
  ParameterFile parameters =
      read_parameter_file(parameter_table(), command.case_file, command.overrides);
  apply_implied_settings(parameters);
  Problem problem = make_problem(parameters);
  const std::unique_ptr<LoadControl> control = make_load_control(parameters, problem);
  auto to_measure = make_measurements(parameters, problem);
  const RunSettings settings = make_run_settings(parameters);
  if (!command.check_only) ResultsFolder::check_unused(command.output, command.mode);

  log::line(text("Fissura ", version(), " ", revision(), ": ", command.case_file.string(),
                 ", ranks: ", mpi::size(), ", threads per rank: ", threads));
  // A run goes on with the scheme that it began with.
  std::optional<ResultsFolder> folder;
  if (command.mode == Mode::resume && !command.check_only)
    folder.emplace(command.output, command.mode);
  std::optional<Checkpoint> checkpoint = folder ? read_checkpoint(folder->path()) : std::nullopt;
  if (checkpoint) keep_scheme(*checkpoint, parameters, problem);
  CoarseMesh coarse = load_coarse_mesh(problem.mesh, problem.is_adaptive());
  check_dimension(parameters, coarse.dim());
  Simulation simulation(std::move(problem), std::move(coarse));
  control->check(simulation);
  check_time_steps(parameters, simulation.system());
  Measurements measurements(simulation, std::move(to_measure));
  describe_mesh(simulation, command.check_only);
  Warnings warnings(simulation);
  if (command.check_only) {
    log::line(text("The case is in order, with ",
                   std::llround(count_steps(simulation.problem().stages)), " load steps."));
    return ExitStatus::finished;
  }

  catch_stop_signals();
  if (!folder) folder.emplace(command.output, command.mode);
  RunRecord record;
  record.definition = case_definition(parameters, simulation.coarse_mesh());
  if (checkpoint) {
    check_continues(*checkpoint, record.definition, simulation.problem().stages,
                    control->counted());
    restore(simulation, checkpoint->snapshot, std::exchange(checkpoint->cells, {}));
    release_free_memory();
    record = checkpoint->record;
    log::line(text("Resuming after step ", record.step, " at ", control->counted(), " = ",
                   record.position.load, ", from ", checkpoint->folder.string()));
    warnings.recall(record.warnings);
  } else {
    if (command.mode == Mode::resume) check_has_no_steps(*folder);
    simulation.start();
    folder->remove_results();
  }
  log::copy_to(*folder / "log.txt");
  mpi::on_root([&] {
    replace_file(*folder / "parameters.prm",
                 text("# Every parameter as Fissura ", version(), " ", revision(),
                      " resolved it.\n", parameters.resolved()));
  });
  return Run(simulation, *control, measurements, warnings, settings, *folder, record,
             checkpoint ? checkpoint->folder : Path())
      .execute();
}

}  // namespace fissura
