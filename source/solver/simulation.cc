#include "fissura/solver/simulation.h"

#include <utility>

#include "fissura/base/machine.h"
#include "fissura/base/text.h"
#include "fissura/base/timer.h"

namespace fissura {
namespace {

std::vector<CellKey> owned_keys(const Mesh& mesh) {
  std::vector<CellKey> keys(mesh.cells.n_owned());
  for (std::size_t cell = 0; cell < keys.size(); ++cell) keys[cell] = mesh.topology[cell].key;
  return keys;
}

}  // namespace

Simulation::Simulation(Problem problem, CoarseMesh coarse)
    : problem_(std::move(problem)), coarse_(std::move(coarse)), test_{problem_.solver.tolerance} {
  assign_materials();
  const Flagger flag = marking_.at_start();
  plant_forest();
  CellRows nothing;
  rebuild(flag, nothing);
  check_held(system_->mechanics.loads(), coarse_, system_->mesh, problem_.place);
  check_loading();
  idle_supports_.resize(system_->mechanics.loads().supports().size());
  std::iota(idle_supports_.begin(), idle_supports_.end(), 0);
}

void Simulation::plant_forest() {
  forest_ = make_forest(coarse_, problem_.mesh.global_refinements);
}

void Simulation::assign_materials() {
  CellMaterials& materials = coarse_materials_;
  if (problem_.material) materials.kinds.push_back(*problem_.material);
  materials.kind_of_cell.assign(coarse_.in_membership.size(), problem_.material ? 0 : -1);
  for (const RegionMaterial& entry : problem_.regions) {
    for (const int membership : memberships_of(entry.region, coarse_))
      materials.kind_of_cell[membership] = static_cast<int>(materials.kinds.size());
    materials.kinds.push_back(entry.material);
  }
  for (std::size_t i = 0; i < coarse_.in_membership.size(); ++i)
    if (materials.kind_of_cell[i] < 0)
      throw InputError(problem_.place, text("the cell at ", coarse_.in_membership[i],
                                            " has no material. Complete 'subsection Material', "
                                            "which holds outside the named regions."));
}

/// Evaluates every expression at the start, the middle and the end of the stages.
void Simulation::check_loading() {
  constexpr std::size_t most_stages = 20;
  State probe = system_->accepted;
  double start = 0;
  for (std::size_t i = 0; i < std::min(most_stages, problem_.stages.size()); ++i) {
    const double end = problem_.stages[i].end;
    for (const double load :
         {next_load(problem_.stages, {static_cast<int>(i), start})->load, (start + end) / 2, end}) {
      probe.load = load;
      system_->set_state(probe);
    }
    start = end;
  }
}

void Simulation::rebuild(const Flagger& flag, CellRows& rows) {
  linear_steps_on_earlier_meshes_ = system_ ? linear_steps() : 0;
  Mesh mesh = forest_ ? refined_mesh(flag, rows) : Mesh(system_->mesh);
  // A fixed mesh needs its forest no more, and its memory serves the matrices.
  if (!problem_.is_adaptive()) {
    forest_.reset();
    release_free_memory();
  }
  stress_refinement_.reset();
  coupling_.reset();
  system_.reset();
  CellMaterials materials = materials_on(mesh, coarse_materials_);
  system_ = std::make_unique<System>(problem_, coarse_, std::move(mesh), std::move(materials));
  ++n_systems_;
  coupling_ = problem_.solver.method == Method::accelerated
                  ? make_accelerated_minimization(*system_, test_)
                  : make_alternate_minimization(*system_);
}

Mesh Simulation::refined_mesh(const Flagger& flag, CellRows& rows) {
  Marks marks = system_ ? flag(system_->mesh) : Marks();
  const bool has_flags = mpi::any(std::count(marks.flags.begin(), marks.flags.end(), 1) > 0);
  stress_refinement_.reset();
  coupling_.reset();
  system_.reset();
  if (has_flags) forest_->refine(marks.flags, rows, marks.is_too_large);
  Mesh mesh = forest_->build_mesh();
  while (true) {
    marks = flag(mesh);
    const std::int64_t n_flagged =
        mpi::count(std::count(marks.flags.begin(), marks.flags.end(), 1));
    if (n_flagged == 0) return mesh;
    if (const auto n_cells =
            static_cast<double>(mesh.cells.n_global() + n_flagged * (mesh.nodes_per_cell - 1));
        n_cells > cell_limit(mesh.dim))
      throw InputError(problem_.adaptivity_place,
                       text("the mesh would have ", n_cells,
                            " cells, more than the memory holds. Lower this number, raise the "
                            "length scale, or use more nodes."));
    mesh = {};
    forest_->refine(marks.flags, rows, marks.is_too_large);
    mesh = forest_->build_mesh();
  }
}

bool Simulation::follow_crack(double load) {
  if (!problem_.is_adaptive()) return false;
  const Timer timer(Phase::refinement);
  const std::vector<Point> points = unresolved_damage(*system_, problem_);
  if (points.empty()) return false;
  carry_over(marking_.around(points), system_->state(load));
  return true;
}

/// After a step's first iteration, if the load has risen much, so that no damage comes of a poor
/// stress: the phase field then starts again. And after its last, so that none is missed.
bool Simulation::follow_stress(double load, const Progress& progress, bool is_first) {
  const bool is_last = test_.passes(progress);
  if (!problem_.is_adaptive() || !(is_first || is_last)) return false;
  const Timer timer(Phase::refinement);
  const double energy = system_->mechanics.elastic_energy(system_->phase_field.degradation());
  const bool is_strained = progress.forces.applied > 1e3 * progress.forces.rounding && energy > 0;
  if (!is_strained || (!is_last && energy < 1.3 * largest_energy_)) return false;
  if (!stress_refinement_)
    stress_refinement_ = std::make_unique<StressRefinement>(*system_, problem_);
  std::optional<Vector> sizes =
      stress_refinement_->wanted_sizes(load, std::max(energy, largest_energy_));
  if (!sizes) return false;
  State present = system_->state(load);
  if (is_first) present.phase_field = system_->accepted.phase_field;
  carry_over(Marking::down_to(std::move(*sizes)), std::move(present));
  return true;
}

void Simulation::carry_over(const Flagger& flag, State present) {
  const std::array loads = {system_->accepted.load, system_->earlier.load};
  CellRows rows = system_->pack({&system_->accepted, &system_->earlier, &present});
  rebuild(flag, rows);
  system_->accepted.load = loads[0];
  system_->earlier.load = loads[1];
  system_->unpack(rows, {&system_->accepted, &system_->earlier, &present});
  system_->set_state(present);
}

void Simulation::initialize() {
  while (true) {
    system_->phase_field.initialize();
    const std::vector<Point> points =
        problem_.is_adaptive() ? unresolved_damage(*system_, problem_) : std::vector<Point>();
    if (points.empty()) break;
    CellRows nothing;
    rebuild(marking_.around(points), nothing);
  }
  system_->accepted.phase_field = system_->earlier.phase_field = system_->phase_field.values();
}

Snapshot Simulation::snapshot() const {
  return {owned_keys(system_->mesh),
          system_->pack({&system_->accepted, &system_->earlier}),
          system_->accepted.load,
          system_->earlier.load,
          test_.largest_force,
          largest_energy_,
          idle_supports_};
}

void Simulation::restore(Snapshot snapshot, const StoredCells& cells) {
  if (problem_.is_adaptive()) {
    // From the coarse mesh, so that a release that refines differently at the start can resume too.
    stress_refinement_.reset();
    coupling_.reset();
    system_.reset();
    plant_forest();
    CellRows nothing;
    rebuild(
        [&](const Mesh& mesh) {
          std::vector<char> is_ancestor = cells.contains(owned_keys(mesh));
          for (char& flag : is_ancestor) flag = static_cast<char>(flag == 0);
          return Marks{is_ancestor, {}};
        },
        nothing);
  }
  snapshot.rows.values = cells.rows(owned_keys(system_->mesh));
  system_->accepted.load = snapshot.load;
  system_->earlier.load = snapshot.earlier_load;
  test_.largest_force = snapshot.largest_force;
  largest_energy_ = snapshot.largest_energy;
  idle_supports_ = snapshot.idle_supports;
  system_->unpack(snapshot.rows, {&system_->accepted, &system_->earlier});
  system_->set_state(system_->accepted);
}

Simulation::Step Simulation::iterate(double load, const Observer& observer) {
  Step step{Outcome::not_converged, 0, ""};
  try {
    system_->set_state(coupling_->predict(load));
    coupling_->start();
    bool is_first = true;
    while (step.iterations < problem_.solver.maximum_iterations) {
      const Progress progress = coupling_->iterate();
      ++step.iterations;
      if (!std::isfinite(progress.change + progress.forces.residual))
        return {Outcome::not_converged, step.iterations, "the solution is not finite"};
      // At once, since a loose piece would go on to damage, and so to refine, the whole body.
      if (system_->mechanics.has_broken_loose(system_->phase_field.degradation()))
        return {Outcome::not_converged, step.iterations,
                "the body has broken, and nothing holds the forces on it"};
      const bool has_refined = follow_stress(load, progress, is_first);
      is_first &= has_refined;
      if (has_refined || follow_crack(load)) {
        coupling_->start();
      } else if (test_.passes(progress)) {
        accept(load, progress.forces);
        return {Outcome::converged, step.iterations, ""};
      }
      if (observer && !observer(step.iterations, progress))
        return {Outcome::interrupted, step.iterations, ""};
      if (step.iterations == problem_.solver.maximum_iterations)
        step.reason =
            text("after ", step.iterations, " iterations the phase field still changes by ",
                 format_number(progress.change, 2), ", and the force residual is ",
                 format_number(progress.forces.residual / progress.forces.applied, 2),
                 " of the reactions");
    }
  } catch (const LinearSolverFailure& failure) {
    step.reason = failure.what();
  }
  return step;
}

Simulation::Step Simulation::solve_step(double load, const Observer& observer) {
  const Timer timer(Phase::coupling);
  Step step = iterate(load, observer);
  if (step.outcome == Outcome::interrupted) system_->set_state(system_->accepted);
  // Nothing that diverged may stay in a matrix or a solver.
  if (step.outcome == Outcome::not_converged) carry_over(marking_.around({}), system_->accepted);
  return step;
}

void Simulation::accept(double load, const ForceBalance& forces) {
  const Mechanics& mechanics = system_->mechanics;
  test_.largest_force = std::max(test_.largest_force, forces.applied);
  largest_energy_ =
      std::max(largest_energy_, mechanics.elastic_energy(system_->phase_field.degradation()));
  const Vector reactions = mechanics.reactions();
  const double noise = test_.noise(forces, static_cast<double>(system_->mesh.nodes.n_global()));
  idle_supports_.erase(
      std::remove_if(idle_supports_.begin(), idle_supports_.end(),
                     [&](int support) { return std::abs(reactions[support]) > noise; }),
      idle_supports_.end());
  system_->phase_field.store_history(mechanics.driving_energy());
  system_->earlier = std::exchange(system_->accepted, system_->state(load));
}

long Simulation::linear_steps() const {
  const LinearSolver* const solver = system_->mechanics.solver();
  return linear_steps_on_earlier_meshes_ + (solver != nullptr ? solver->steps() : 0);
}

}  // namespace fissura
