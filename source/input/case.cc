#include "fissura/input/case.h"

#include "fissura/input/metals_and_rubber.h"
#include "fissura/input/topics.h"
#include "fissura/models/measurement_kind.h"
#include "fissura/models/physics_kind.h"

namespace fissura {
namespace {

const Choice<Method> method = {
    "Solver",
    "Method",
    {{"accelerated", Method::accelerated},
     {"alternate minimization", Method::alternate_minimization}},
    "Both meet the same test. Alternate minimization is the published algorithm, "
    "unmodified."};
const Choice<LinearSolverKind> linear_solver = {
    "Solver",
    "Linear solver",
    {{"automatic", LinearSolverKind::automatic},
     {"direct", LinearSolverKind::direct},
     {"trilinos amg", LinearSolverKind::trilinos_amg},
     {"petsc amg", LinearSolverKind::petsc_amg}},
    "Automatic is direct on up to 8 ranks below 1,000,000 displacement unknowns in 2D "
    "or 10,000 in 3D, and else trilinos amg, which also takes over where the ranks "
    "share over 2,500 unknowns."};

/// How the run goes about it. None of these changes the problem.
Keys run_keys() {
  Keys keys = {
      {"Loading", "Stop at share of peak", Key::Type::number, "0",
       "Ends the run once the reaction has fallen below this share of its peak, "
       "other than by unloading. 0 never stops."},
      method.key(),
      linear_solver.key(),
      {"Solver", "Tolerance", Key::Type::number, "1e-4",
       "A step has converged when the phase field changes by less than this, and the force "
       "residual is less than this share of the forces."},
      {"Solver", "Maximum iterations", Key::Type::count, "50000",
       "For one attempt at a step. A running crack can need thousands."},
      {"Solver", "Step halvings", Key::Type::count, "4",
       "How often the increment of a step that does not converge is halved before the run gives "
       "up, at most 20."},
      {"Solver", "Peak tolerance", Key::Type::number, "0.005",
       "The share within which a peak between two steps is found, by further steps. 0 takes the "
       "steps as given."},
      {"Output", "Fields every", Key::Type::count, "10",
       "Steps between field files. The last step is always written; 0 writes only that."},
      {"Output", "Cells per field file", Key::Type::count, "10000000",
       "Ranks write their cells into one file together, up to this many. A parallel ParaView "
       "needs a file for each of its own ranks."},
      {"Output", "Seconds between checkpoints", Key::Type::number, "600",
       "Of wall time, looked at after each step. Checkpoints are also written at the start, at "
       "the end, and on SIGTERM, SIGINT or SIGUSR1."}};
  for (Key& key : keys) key.may_change_on_resume = true;
  return keys;
}

/// With a tolerance of 0 no peak is sought, which is so in any run.
Feature peak_tolerance() {
  Feature feature = idle_key("Solver/Peak tolerance", {Trait::dynamic, Trait::counts_no_load});
  feature.counts = [](const Entry& entry, const ParameterFile& /*parameters*/) {
    return number(entry) != 0 && number(entry) != SolverSettings().peak_tolerance;
  };
  return feature;
}

const std::array<Registration<Feature>, 4> solver_features = {
    Registration(idle_key("Solver/Method", {Trait::dynamic})),
    Registration(idle_key("Solver/Linear solver", {Trait::dynamic})),
    Registration(idle_key("Solver/Step halvings", {Trait::dynamic, Trait::skips_steps})),
    Registration(peak_tolerance())};

SolverSettings read_solver(const Section& section) {
  return {method.in(section),
          linear_solver.in(section),
          number_if(
              section["Tolerance"], [](double x) { return x >= 1e-12 && x <= 0.1; },
              "from 1e-12 to 0.1"),
          static_cast<int>(number_if(
              section["Maximum iterations"], [](double n) { return n >= 1; }, "from 1 up")),
          static_cast<int>(number_if(
              section["Step halvings"], [](double n) { return n <= 20; }, "from 0 to 20")),
          number_if(
              section["Peak tolerance"], [](double x) { return x == 0 || (x >= 1e-5 && x <= 0.2); },
              "of 0, or from 1e-5 to 0.2")};
}

ParameterTable sections() {
  using Names = SectionKind::Names;
  ParameterTable table = {
      {"Constants", Names::never,
       "Named numbers, as in `set depth = 100`, for every number, formula and coordinate of the "
       "case, and for a .geo that declares them. Each may be a formula of those before it."},
      {"Mesh", Names::never, "Give a file or a box."},
      {"Material", Names::optional,
       "The plain section holds everywhere. `Material NAME` overrides its keys in that region; "
       "where regions overlap, the later one holds. A formula is evaluated at each cell's centre, "
       "and has no t."},
      {"Interface", Names::always,
       "A surface inside the body with a toughness and a strength of its own. NAME is a group of "
       "faces of the mesh. Where interfaces overlap, the later one holds."},
      {"Model", Names::never, "The laws, for the whole body."},
      {"Boundary", Names::always,
       "NAME is the name or number of a physical group, a set or a surface of the mesh, or a side "
       "of the "
       "box. It may be points, edges, faces or a region. What is not set is free."},
      {"Probe", Names::always, "Adds columns to steps.csv. NAME is a label for them."},
      {"Initial cracks", Names::never, "Cracks that the mesh does not have."},
      {"Loading", Names::never, "The load parameter t starts at 0."},
      {"Stage", Names::always,
       "Stages run in the order of the file. Each takes the keys of subsection Loading, and holds "
       "subsections `Boundary NAME` and `Initial cracks` with its loads. Its t starts at 0, and "
       "its loads go on from where they are."},
      {"Solver", Names::never, "The defaults need no tuning."},
      {"Output", Names::never, "steps.csv gets every step."}};
  for (const PhysicsKind* kind : Registration<PhysicsKind>::all())
    table.insert(table.end() - 4, kind->sections.begin(), kind->sections.end());  // before Loading
  return table;
}

}  // namespace

const ParameterTable& parameter_table() {
  static const ParameterTable table =
      make_table(sections(), {mesh_keys(), material_keys(), interface_keys(), loading_keys(),
                              Registration<LawWithStateKind>::keys(),
                              Registration<PhysicsKind>::keys(), inertia_keys(), phase_field_keys(),
                              run_keys(), Registration<MeasurementKind>::keys()});
  return table;
}

Problem make_problem(const ParameterFile& parameters, int dim) {
  Problem problem;
  problem.place = parameters.path();
  read_mesh(parameters, problem);
  problem.traits = traits_of(parameters);
  problem.stage = parameters.stage_number;
  problem.mesh.is_periodic = problem.has(Trait::periodic);
  for (const PhysicsKind* kind : Registration<PhysicsKind>::all()) kind->read(parameters, problem);
  for (const LawWithStateKind* kind : Registration<LawWithStateKind>::all())
    kind->read(parameters, problem);
  read_metals_and_rubber(parameters, problem);
  for (const StoredField& field : problem.elasticity.state) problem.state_fields.push_back(field);
  problem.elasticity.has_free_strains = problem.has(Trait::self_strained);
  problem.phase_field.toughness_changes = problem.has(Trait::weakening);
  read_inertia(parameters, problem);
  read_materials(parameters, dim, problem);
  read_phase_field(parameters, problem);
  read_interfaces(parameters, problem);
  read_loading(parameters, problem);
  problem.solver = read_solver(parameters["Solver"]);
  return problem;
}

std::vector<std::unique_ptr<Measurement>> make_measurements(const ParameterFile& parameters,
                                                            Problem& problem) {
  std::vector<std::unique_ptr<Measurement>> list;
  for (const MeasurementKind* kind : Registration<MeasurementKind>::all())
    if (auto measurement = kind->read(parameters, problem)) list.push_back(std::move(measurement));
  return list;
}

RunSettings make_run_settings(const ParameterFile& parameters) {
  const Section& output = parameters["Output"];
  return {static_cast<int>(number(output["Fields every"])),
          number_if(
              output["Seconds between checkpoints"], [](double x) { return x >= 0; }, "from 0 up"),
          share(parameters["Loading"]["Stop at share of peak"]),
          static_cast<std::int64_t>(number_if(
              output["Cells per field file"], [](double n) { return n >= 1 && n <= 1e8; },
              "from 1 to 100000000")),
          parameters.stage_number == static_cast<int>(parameters.stages().size())};
}

void check_dimension(const ParameterFile& parameters, int dim) {
  const std::string mesh =
      dim == 2 ? "the mesh is two-dimensional" : "the mesh is three-dimensional";
  for (const Section& section : parameters.sections())
    for (const Key& key : section.kind->keys) {
      if (!section.sets(key)) continue;
      const Entry& entry = section[key.name];
      require(key.dim == 0 || key.dim == dim, entry, mesh + key.cure_in_other_dim);
      require(dim == 3 || key.type != Key::Type::formula || !formula(entry).uses("z"), entry,
              mesh + ", and has no z. Use x and y only.");
    }
}

}  // namespace fissura
