#include "fissura/app/run.h"

#include <utility>

#include "fissura/app/resume.h"
#include "fissura/app/steps.h"
#include "fissura/base/log.h"
#include "fissura/base/machine.h"
#include "fissura/base/text.h"
#include "fissura/base/threads.h"
#include "fissura/base/version.h"
#include "fissura/input/case.h"
#include "fissura/input/choices.h"
#include "fissura/output/mesh_report.h"

namespace fissura {
namespace {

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
  // A run goes on with the choices and the mesh that it began with.
  std::optional<ResultsFolder> folder;
  if (command.mode == Mode::resume && !command.check_only)
    folder.emplace(command.output, command.mode);
  std::optional<Checkpoint> checkpoint = folder ? read_checkpoint(folder->path()) : std::nullopt;
  Choices choices(parameters, checkpoint ? checkpoint->record.choices : Choices::Values());

  // The case is read three times: for its mesh, for the sizes that suit that, and with those.
  const Problem draft = make_problem(parameters, 0);
  MeshSource source = draft.mesh;
  const RunSettings settings = make_run_settings(parameters);
  if (!command.check_only) ResultsFolder::check_unused(command.output, command.mode);
  log::line(text("Fissura ", version(), " ", revision(), ": ", command.case_file.string(),
                 ", ranks: ", mpi::size(), ", threads per rank: ", threads));
  if (checkpoint) keep_mesh(*checkpoint, source);
  CoarseMesh coarse = load_coarse_mesh(source, draft.is_adaptive());
  check_dimension(parameters, coarse.dim());
  choices.choose_sizes(make_problem(parameters, coarse.dim()), coarse);
  Problem problem = make_problem(parameters, coarse.dim());
  const std::unique_ptr<LoadControl> control = make_load_control(parameters, problem);
  auto to_measure = make_measurements(parameters, problem);
  for (const std::string& sentence : choices.explanations()) log::line(sentence);
  if (problem.seeks_failure) log::line("Picked the steps: t rises until the body gives way.");

  Simulation simulation(std::move(problem), std::move(coarse));
  control->check(simulation);
  check_time_steps(parameters, simulation.system());
  Measurements measurements(simulation, std::move(to_measure));
  describe_mesh(simulation, command.check_only);
  Warnings warnings(simulation);
  warnings.add("length", choices.doubt());
  if (command.check_only) {
    describe_forecast(simulation);
    log::line(simulation.problem().seeks_failure
                  ? "The case is in order."
                  : text("The case is in order, with ",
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
  record.choices.insert(choices.values().begin(), choices.values().end());
  log::copy_to(*folder / "log.txt");
  mpi::on_root([&] {
    replace_file(*folder / "parameters.prm",
                 text("# Every parameter as Fissura ", version(), " ", revision(),
                      " resolved it.\n", parameters.resolved()));
  });
  return take_steps(simulation, *control, measurements, warnings, settings, *folder, record,
                    checkpoint ? checkpoint->folder : Path());
}

}  // namespace fissura
