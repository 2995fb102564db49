#include "fissura/app/run.h"

#include <utility>

#include "fissura/app/steps.h"
#include "fissura/base/log.h"
#include "fissura/base/machine.h"
#include "fissura/base/text.h"
#include "fissura/base/threads.h"
#include "fissura/base/version.h"
#include "fissura/input/case.h"
#include "fissura/input/choices.h"
#include "fissura/output/mesh_report.h"
#include "fissura/restart/migrations.h"
#include "fissura/restart/resume.h"

namespace fissura {

ExitStatus run(const CommandLine& command) {
  using Mode = ResultsFolder::Mode;
  const int threads = use_threads(command.threads);
  ParameterFile parameters =
      read_parameter_file(parameter_table(), command.case_file, command.overrides);
  // A run goes on with the choices and the mesh that it began with.
  std::optional<ResultsFolder> folder;
  std::optional<Checkpoint> checkpoint;
  if (command.mode == Mode::resume) {
    ResultsFolder::check_unused(command.output, command.mode);
    if (!command.check_only) folder.emplace(command.output, command.mode);
    checkpoint = read_checkpoint(command.output);
    checkpoint ? match_names(*checkpoint, parameters)
               : ResultsFolder::check_holds_no_steps(command.output);
  }
  Choices choices(parameters, checkpoint ? checkpoint->record.choices : Choices::Values());
  refuse_pairs(parameters, checkpoint.has_value());

  // The case is read anew after each choice: first for its mesh, and then for the sizes that suit
  // it.
  const Problem draft = make_problem(parameters, 0);
  MeshSource source = draft.mesh;
  const RunSettings settings = make_run_settings(parameters);
  if (!command.check_only) ResultsFolder::check_unused(command.output, command.mode);
  log::line(text("Fissura ", version(), " ", revision(), ": ", command.case_file.string(),
                 ", ranks: ", mpi::size(), ", threads per rank: ", threads));
  if (checkpoint) keep_mesh(checkpoint->record, source);
  CoarseMesh coarse = load_coarse_mesh(source, draft.is_adaptive(), draft.interfaces);
  check_dimension(parameters, coarse.dim());
  choices.choose_plane(coarse);
  refuse_pairs(parameters, checkpoint.has_value());
  const Problem unsized = make_problem(parameters, coarse.dim());
  if (coarse.dim() == 2) coarse.depth = unsized.mesh.depth;
  choices.choose_sizes(unsized, coarse);
  if (!checkpoint) choices.fit_layers(make_problem(parameters, coarse.dim()), coarse);
  Problem problem = make_problem(parameters, coarse.dim());
  const std::unique_ptr<LoadControl> control = make_load_control(parameters, problem);
  auto to_measure = make_measurements(parameters, problem);
  RunRecord record;
  record.definition = case_definition(parameters, coarse);
  if (checkpoint)
    check_continues(*checkpoint, record.definition, problem.stages, control->counted());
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
  if (checkpoint) {
    restore(simulation, checkpoint->snapshot, std::exchange(checkpoint->cells, {}));
    release_free_memory();
    checkpoint->record.definition.merge(record.definition);
    record = checkpoint->record;
    name_columns(record.steps, measurements.row({simulation.system()}));
    log::line(text("Resuming after step ", record.step, " at ", control->counted(), " = ",
                   record.position.load, ", from ", checkpoint->folder.string()));
    warnings.recall(record.warnings);
  } else {
    simulation.start();
    if (command.mode == Mode::overwrite) folder->remove_results();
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
