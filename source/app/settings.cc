#include "fissura/app/settings.h"

#include <algorithm>

#include "fissura/app/values.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

double number(const Entry& entry) { return parse_number(entry.value, entry.place); }

void require(bool condition, const Entry& entry, const std::string& cause_and_cure) {
  if (!condition) throw InputError(entry.place, cause_and_cure);
}

template <typename Test>
double number_if(const Entry& entry, const Test& is_allowed, const std::string& range) {
  require(is_allowed(number(entry)), entry,
          entry.value + " is out of range. Give a value " + range + ".");
  return number(entry);
}

double positive(const Entry& entry) {
  return number_if(
      entry, [](double x) { return x >= 1e-30 && x <= 1e30; }, "above 0 (from 1e-30 to 1e30)");
}

double share(const Entry& entry) {
  return number_if(
      entry, [](double x) { return x >= 0 && x < 1; }, "from 0 to below 1");
}

/// The enumerators stand in the order of the key's choices.
template <typename Enum>
Enum choice(const Section& section, const std::string& name) {
  const auto& keys = section.kind->keys;
  const auto& choices = std::find_if(keys.begin(), keys.end(), [&](const Key& key) {
                          return key.name == name;
                        })->choices;
  return static_cast<Enum>(std::find(choices.begin(), choices.end(), section[name].value) -
                           choices.begin());
}

Expression formula(const Entry& entry) {
  return entry ? Expression(entry.value, entry.place) : Expression();
}

VectorExpression formulas(const Section& section, const std::string& name) {
  return {formula(section[name + " x"]), formula(section[name + " y"]),
          formula(section[name + " z"])};
}

void read_mesh(const Section& section, Problem& problem) {
  MeshSource& source = problem.mesh;
  const Entry& file = section["File"];
  const Entry& box = section["Box"];
  if (!file && !box)
    throw InputError(section.place,
                     "there is no mesh. Set 'File', or 'Box' and 'Cells', in subsection Mesh.");
  require(!(file && (box || section["Cells"])), file,
          "the mesh is also given as a box. Keep either 'File', or 'Box' and 'Cells'.");
  source.place = file ? file.place : section["Cells"].place;
  if (file) source.file = file.folder / file.value;
  if (box) parse_box(box, section["Cells"], source);
  source.constants = parse_constants(section["Constants"]);
  require(
      source.constants.empty() || starts_with(lower_case(source.file.extension().string()), ".geo"),
      section["Constants"], "only a .geo file takes constants. Remove this line.");
  source.global_refinements = static_cast<int>(number_if(
      section["Global refinements"], [](double n) { return n <= 15; }, "from 0 to 15"));
  const Entry& adaptive = section["Adaptive cells per length scale"];
  problem.adaptive_cells_per_length_scale = number_if(
      adaptive, [](double x) { return x == 0 || (x >= 1 && x <= 100); }, "of 0, or from 1 to 100");
  problem.adaptivity_place = adaptive.place;
  source.follows_curves = source.global_refinements > 0 || problem.is_adaptive();
}

void read_model(const Section& section, Problem& problem) {
  MaterialModel& model = problem.model;
  model.split = choice<EnergySplit>(section, "Energy split");
  model.hybrid = choice<bool>(section, "Split form");
  model.plane_stress = choice<bool>(section, "Plane");
  model.degradation = choice<DegradationKind>(section, "Degradation");
  model.degradation_exponent = number_if(
      section["Degradation exponent"], [](double n) { return n >= 2 && n <= 100; },
      "from 2 to 100");
  model.crack_density = choice<CrackDensityKind>(section, "Crack density");
  model.softening = choice<Softening>(section, "Softening");
  PhaseFieldSettings& phase_field = problem.phase_field;
  phase_field.discretization = choice<Discretization>(section, "Phase field discretization");
  phase_field.flux = choice<Flux>(section, "Flux");
  phase_field.irreversibility = choice<Irreversibility>(section, "Irreversibility");
  phase_field.irreversibility_threshold = share(section["Irreversibility threshold"]);
  problem.plane_place = section["Plane"].place;

  const bool is_exponential = model.degradation == DegradationKind::exponential;
  const bool is_cohesive = model.crack_density == CrackDensityKind::cohesive;
  require(!model.hybrid || model.split != EnergySplit::none, section["Split form"],
          "the hybrid form needs a split. Set 'Energy split', or remove this line.");
  require(!model.plane_stress || model.hybrid || model.split == EnergySplit::none ||
              model.split == EnergySplit::principal_stress,
          section["Plane"],
          "plane stress does not combine with a variational split, whose strain across the plane "
          "would depend on the damage. Set 'Split form = hybrid'.");
  require(!is_exponential || model.crack_density == CrackDensityKind::at2, section["Degradation"],
          "the exponential degradation is calibrated for AT2, and does not combine with " +
              section["Crack density"].value + ". Remove one of them.");
  require(is_exponential || model.degradation_exponent == 2, section["Degradation exponent"],
          "only 'Degradation = exponential' has an exponent. Set that, or remove this line.");
  require(is_cohesive || model.softening == Softening::linear, section["Softening"],
          "only 'Crack density = cohesive' has a softening law. Set that, or remove this line.");
  require(phase_field.irreversibility == Irreversibility::history ||
              phase_field.irreversibility_threshold == 0,
          section["Irreversibility threshold"],
          "only 'Irreversibility = history' has a threshold. Remove this line.");
}

/// Nothing if a key is missing and `may_be_incomplete`.
std::optional<Material> read_material(const Section& section, const Section& plain,
                                      const MaterialModel& model, bool may_be_incomplete) {
  const bool is_cohesive = model.crack_density == CrackDensityKind::cohesive;
  const auto entry = [&](const std::string& key) -> const Entry& {
    return section[key] ? section[key] : plain[key];
  };
  require(is_cohesive || !entry("Tensile strength"), entry("Tensile strength"),
          "only 'Crack density = cohesive' takes a strength; the others get theirs from the length "
          "scale. Set that, or remove this line.");
  for (const Key& key : section.kind->keys) {
    if (entry(key.name) || (key.name == "Tensile strength" && !is_cohesive)) continue;
    if (may_be_incomplete) return {};
    throw InputError(section.place, quoted(key.name) + " is missing. Set it in subsection " +
                                        section.title() + ".");
  }
  const Material material{positive(entry("Young modulus")),
                          number_if(
                              entry("Poisson ratio"), [](double nu) { return nu > -1 && nu < 0.5; },
                              "above -1 and below 0.5"),
                          positive(entry("Critical energy release rate")),
                          positive(entry("Length scale")),
                          is_cohesive ? positive(entry("Tensile strength")) : 0};
  if (is_cohesive) {
    // Wu's bound a1 >= 3/2, below which the energy is not convex where damage starts.
    const double longest = 8 / (3 * pi) * CohesiveDegradation::irwin_length(material);
    require(
        material.length_scale <= longest, entry("Length scale"),
        text("the cohesive model needs a length scale below 0.85 E Gc / strength^2. Give at most ",
             format_number(longest, 3), "."));
  }
  return material;
}

void read_boundary(const Section& section, Problem& problem) {
  const Location location{section.label, formula(section["Where"]), section.place};
  require(!location.where.uses("t"), section["Where"],
          "a boundary cannot move with t. Use x, y and z only.");
  const MechanicalBoundary boundary{location, formulas(section, "Displacement"),
                                    formulas(section, "Traction"), formulas(section, "Force"),
                                    choice<bool>(section, "J integral")};
  for (int d = 0; d < 3; ++d)
    for (const Expression* load : {&boundary.traction[d], &boundary.force[d]})
      if (boundary.displacement[d] && *load)
        throw InputError(load->place(), text("this conflicts with 'Displacement ", axis_names[d],
                                             "' on the same boundary. Keep one of them."));
  problem.loading.boundaries.push_back(boundary);
  if (section["Phase field"])
    problem.phase_field.boundaries.push_back({location, formula(section["Phase field"])});
}

void read_initial_cracks(const Section& section, Problem& problem) {
  InitialCracks& initial = problem.phase_field.initial_cracks;
  initial.cracks = parse_cracks(section);
  initial.peak_phase_field = number_if(
      section["Peak phase field"], [](double x) { return x > 0 && x <= 1; }, "above 0 and up to 1");
  const Entry& method = section["Method"];
  const bool has_history = problem.phase_field.discretization == Discretization::finite_volume &&
                           problem.phase_field.irreversibility == Irreversibility::history;
  require(method.value != "history" || has_history, method,
          "the history can be back-calculated only with finite volumes and 'Irreversibility = "
          "history'. Set 'Method = constraint'.");
  require(
      method.value != "history" || initial.peak_phase_field < 1, section["Peak phase field"],
      "no finite history sustains a phase field of 1. Give 0.999, or set 'Method = constraint'.");
  initial.keep_constraint =
      method.value == "constraint" ||
      (!has_history && problem.phase_field.irreversibility == Irreversibility::history) ||
      initial.peak_phase_field == 1;
  problem.loading.crack_pressure = formula(section["Pressure"]);
}

SolverSettings read_solver(const Section& section) {
  return {choice<Method>(section, "Method"), choice<LinearSolverKind>(section, "Linear solver"),
          number_if(
              section["Tolerance"], [](double x) { return x >= 1e-12 && x <= 0.1; },
              "from 1e-12 to 0.1"),
          static_cast<int>(number_if(
              section["Maximum iterations"], [](double n) { return n >= 1; }, "from 1 up")),
          static_cast<int>(number_if(
              section["Step halvings"], [](double n) { return n <= 20; }, "from 0 to 20"))};
}

}  // namespace

Problem make_problem(const ParameterFile& parameters) {
  Problem problem;
  problem.place = parameters.path();
  read_mesh(parameters["Mesh"], problem);
  read_model(parameters["Model"], problem);
  const Section& plain = parameters["Material"];
  for (const Section& section : parameters.sections()) {
    if (section.kind->name == "Boundary") read_boundary(section, problem);
    if (section.kind == plain.kind && &section != &plain)
      problem.regions.push_back({{section.label, {}, section.place},
                                 *read_material(section, plain, problem.model, false)});
  }
  problem.material = read_material(plain, plain, problem.model, !problem.regions.empty());
  read_initial_cracks(parameters["Initial cracks"], problem);
  problem.loading.body_force = formulas(parameters["Loading"], "Body force");
  problem.stages = parse_stages(parameters["Loading"]["Steps"]);
  problem.phase_field.last_load = problem.stages.back().end;
  problem.solver = read_solver(parameters["Solver"]);
  return problem;
}

RunSettings make_run_settings(const ParameterFile& parameters) {
  const Section& output = parameters["Output"];
  return {static_cast<int>(number(output["Fields every"])),
          number_if(
              output["Seconds between checkpoints"], [](double x) { return x >= 0; }, "from 0 up"),
          share(parameters["Loading"]["Stop at share of peak"]),
          static_cast<std::int64_t>(number_if(
              output["Cells per field file"], [](double n) { return n >= 1 && n <= 1e8; },
              "from 1 to 100000000"))};
}

}  // namespace fissura
