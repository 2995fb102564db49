#include "fissura/app/run.h"

#include <utility>

#include "fissura/app/elastic_solve.h"
#include "fissura/app/steps.h"
#include "fissura/base/log.h"
#include "fissura/base/machine.h"
#include "fissura/base/text.h"
#include "fissura/base/threads.h"
#include "fissura/base/version.h"
#include "fissura/input/case.h"
#include "fissura/input/choices.h"
#include "fissura/input/stages.h"
#include "fissura/output/drawing.h"
#include "fissura/output/mesh_report.h"
#include "fissura/restart/migrations.h"
#include "fissura/restart/resume.h"

namespace fissura {
namespace {

using Mode = ResultsFolder::Mode;

/// What runs one stage, or a case without any. It has passed all checks, and solved nothing.
struct Setup {
  Setup(ParameterFile stage, CoarseMesh coarse) : parameters(std::move(stage)) {
    Problem problem = make_problem(parameters, coarse.dim());
    control = make_load_control(parameters, problem);
    auto to_measure = make_measurements(parameters, problem);
    simulation = std::make_unique<Simulation>(std::move(problem), std::move(coarse));
    control->check(*simulation);
    check_time_steps(parameters, simulation->system());
    measurements = std::make_unique<Measurements>(*simulation, std::move(to_measure));
  }

  const Problem& problem() const { return simulation->problem(); }

  ParameterFile parameters;
  std::unique_ptr<LoadControl> control;
  std::unique_ptr<Simulation> simulation;
  std::unique_ptr<Measurements> measurements;
};

class Job {
 public:
  explicit Job(const CommandLine& command)
      : command_(command),
        threads_(use_threads(command.threads)),
        whole_(read_parameter_file(parameter_table(), command.case_file, command.overrides)) {}

  ExitStatus execute() {
    keep_free_memory();
    // A run goes on with the choices and the mesh that it began with.
    if (command_.mode == Mode::resume) find_checkpoint();
    set_up();
    describe_mesh(*setup_->simulation, command_.check_only);
    if (command_.check_only) return end_check();
    std::optional<Warnings> warnings(*setup_->simulation);
    warnings->add("length", doubt_);

    catch_stop_signals();
    if (!folder_) folder_.emplace(command_.output, command_.mode);
    RunRecord record = checkpoint_ ? resume(*warnings) : start();
    record.choices.insert(choices_.begin(), choices_.end());
    log::copy_to(*folder_ / "log.txt");
    mpi::on_root([&] {
      replace_file(*folder_ / "parameters.prm",
                   text("# Every parameter as Fissura ", version(), " ", revision(),
                        " resolved it.\n", whole_.resolved()));
    });
    while (true) {
      if (const int stage = setup_->problem().stage; stage > 0)
        log::line(text("Stage ", stage, " of ", whole_.stages().size(), ": ",
                       whole_.stages()[stage - 1][0].stage));
      if (const std::optional<ExitStatus> status =
              take_steps(*setup_->simulation, *setup_->control, *setup_->measurements, *warnings,
                         make_run_settings(setup_->parameters), *folder_, record,
                         checkpoint_ ? checkpoint_->folder : Path())) {
        if (command_.times_elastic_solve && *status == ExitStatus::finished)
          log::line(describe_elastic_solve(setup_->simulation->system()));
        return *status;
      }
      record = begin_next_stage();
      warnings.emplace(*setup_->simulation, record.warnings);
    }
  }

 private:
  void find_checkpoint() {
    ResultsFolder::check_unused(command_.output, command_.mode);
    if (!command_.check_only) folder_.emplace(command_.output, command_.mode);
    checkpoint_ = read_checkpoint(command_.output);
    checkpoint_ ? match_names(*checkpoint_, whole_)
                : ResultsFolder::check_holds_no_steps(command_.output);
  }

  /// A key may be idle in some stages.
  void refuse_pairs_in(const ParameterFile& parameters) const {
    refuse_pairs(parameters, checkpoint_ || whole_.stages().size() > 1);
  }

  /// The case is read anew after each choice: first for its mesh, and then for the sizes that suit
  /// it. The first stage makes the choices for all.
  void set_up() {
    ParameterFile first = first_stage(whole_);
    Choices choices(first, checkpoint_ ? checkpoint_->record.choices : Choices::Values());
    refuse_pairs_in(first);
    const Problem draft = make_problem(first, 0);
    MeshSource source = draft.mesh;
    make_run_settings(first);
    if (!command_.check_only) ResultsFolder::check_unused(command_.output, command_.mode);
    log::line(text("Fissura ", version(), " ", revision(), ": ", command_.case_file.string(),
                   ", ranks: ", mpi::size(), ", threads per rank: ", threads_));
    if (checkpoint_) keep_mesh(checkpoint_->record, source);
    CoarseMesh coarse = load_coarse_mesh(source, draft.is_adaptive(), draft.interfaces);
    check_dimension(first, coarse.dim());
    choices.choose_plane(coarse);
    refuse_pairs_in(first);
    const Problem unsized = make_problem(first, coarse.dim());
    if (coarse.dim() == 2) coarse.depth = unsized.mesh.depth;
    choices.choose_sizes(unsized, coarse);
    if (!checkpoint_) choices.fit_layers(make_problem(first, coarse.dim()), coarse);
    choices_ = choices.values();
    doubt_ = choices.doubt();
    const Choices same(whole_, choices_);
    check_later_stages(first, coarse);

    std::vector<StepRow> ends =
        checkpoint_ ? checkpoint_->record.steps.ends_of_stages() : std::vector<StepRow>();
    if (checkpoint_ && ends.size() > std::max<std::size_t>(1, whole_.stages().size()))
      throw InputError(checkpoint_->folder, text("cannot resume, since the run has reached stage ",
                                                 ends.size(), ", which the case no longer has."));
    if (!ends.empty()) ends.pop_back();
    ParameterFile present = ends.empty() ? first : stage_after(whole_, ends, coarse);
    definition_ = case_definition(present, coarse);
    if (checkpoint_) {
      Problem problem = make_problem(present, coarse.dim());
      const std::string counted = make_load_control(present, problem)->counted();
      check_continues(*checkpoint_, definition_, problem.legs, counted);
    }
    for (const std::string& sentence : choices.explanations()) log::line(sentence);
    if (make_problem(present, coarse.dim()).seeks_failure)
      log::line("Picked the steps: t rises until the body gives way.");
    setup_ = std::make_unique<Setup>(std::move(present), std::move(coarse));
  }

  /// With guesses for where the earlier ones end.
  void check_later_stages(const ParameterFile& first, const CoarseMesh& coarse) const {
    if (whole_.stages().size() < 2) return;
    Problem before = make_problem(first, coarse.dim());
    for (std::vector<StepRow> ends; ends.size() + 1 < whole_.stages().size();) {
      const bool counts_load = !before.has(Trait::counts_no_load) && !before.seeks_failure;
      ends.push_back({{"load", counts_load ? before.legs.back().end : 1e-4 * coarse.extent}});
      const ParameterFile stage = stage_after(whole_, ends, coarse);
      check_dimension(stage, coarse.dim());
      refuse_pairs_in(stage);
      make_run_settings(stage);
      Problem problem = make_problem(stage, coarse.dim());
      const std::string& place = whole_.stages()[ends.size()][0].place;
      if (problem.has(Trait::periodic) != before.has(Trait::periodic))
        throw InputError(place,
                         "a cell is periodic in all stages or in none. Give a 'Mean "
                         "strain' or a 'Mean stress' in each, even if it is 0.");
      if (problem.state_fields.size() < before.state_fields.size())
        throw InputError(place,
                         "this stage frees the last load of a physics, whose state would "
                         "be lost. Keep one, with a coefficient or a rate of 0.");
      const Setup trial(stage, coarse);
      before = std::move(problem);
    }
  }

  ExitStatus end_check() {
    Warnings(*setup_->simulation).add("length", doubt_);
    describe_forecast(*setup_->simulation);
    if (!command_.drawing.empty())
      draw_case(*setup_->simulation, setup_->parameters, command_.drawing);
    const Problem& problem = setup_->problem();
    log::line(whole_.stages().size() > 1
                  ? text("The case is in order, with ", whole_.stages().size(), " stages.")
              : problem.seeks_failure
                  ? "The case is in order."
                  : text("The case is in order, with ", std::llround(count_steps(problem.legs)),
                         " load steps."));
    return ExitStatus::finished;
  }

  RunRecord start() {
    setup_->simulation->start();
    if (command_.mode == Mode::overwrite) folder_.value().remove_results();
    RunRecord record;
    record.definition = definition_;
    return record;
  }

  RunRecord resume(Warnings& warnings) {
    Checkpoint& checkpoint = checkpoint_.value();
    restore(*setup_->simulation, checkpoint.snapshot, std::exchange(checkpoint.cells, {}));
    release_free_memory();
    RunRecord record = checkpoint.record;
    record.definition.merge(definition_);
    name_columns(record.steps, setup_->measurements->row({setup_->simulation->system()}));
    log::line(text("Resuming after step ", record.step, " at ", setup_->control->counted(), " = ",
                   record.position.load, ", from ", checkpoint.folder.string()));
    warnings.recall(record.warnings);
    // A stage that is taken further judges its failure anew.
    if (record.failure && record.failure->stage == setup_->problem().stage) record.failure.reset();
    return record;
  }

  /// A stage takes over as a resumed run does, so that the two cannot differ.
  RunRecord begin_next_stage() {
    CoarseMesh coarse = setup_->simulation->coarse_mesh();
    setup_.reset();
    checkpoint_ = read_checkpoint(command_.output);
    Checkpoint& checkpoint = checkpoint_.value();
    RunRecord record = checkpoint.record;
    ParameterFile stage = stage_after(whole_, record.steps.ends_of_stages(), coarse);
    record.definition = case_definition(stage, coarse);
    record.position = {};
    setup_ = std::make_unique<Setup>(std::move(stage), std::move(coarse));
    restore(*setup_->simulation, checkpoint.snapshot, std::exchange(checkpoint.cells, {}), true);
    return record;
  }

  const CommandLine& command_;
  int threads_;
  ParameterFile whole_;
  std::optional<ResultsFolder> folder_;
  std::optional<Checkpoint> checkpoint_;
  Choices::Values choices_;
  std::string doubt_;
  Definition definition_;  ///< of the stage that the run starts in
  std::unique_ptr<Setup> setup_;
};

}  // namespace

ExitStatus run(const CommandLine& command) { return Job(command).execute(); }

}  // namespace fissura
