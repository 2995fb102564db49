#include "fissura/solver/simulation.h"

#include <limits>
#include <utility>

#include "fissura/base/text.h"
#include "fissura/base/timer.h"
#include "fissura/mesh/notches.h"
#include "fissura/solver/refinement_zone.h"

namespace fissura {
namespace {

/// What deal.II, p4est and a cell's key all allow.
constexpr int deepest_level = 18;

using KeyIndex = std::map<CellKey, int>;

KeyIndex index_owned_cells(const Mesh& mesh) {
  KeyIndex index;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) index[mesh.topology[cell].key] = cell;
  return index;
}

void check_adaptivity(const Problem& problem, const CoarseMesh& coarse, double shortest_length) {
  if (traits(coarse.shape).is_simplex())
    throw InputError(problem.adaptivity_place,
                     "p4est refines quadrilaterals and hexahedra only, and this mesh has " +
                         traits(coarse.shape).plural +
                         ". Recombine it in Gmsh, or refine it there and remove this key.");
  double largest = 0;
  for (int cell = 0; cell < coarse.n_cells(); ++cell)
    for (const auto& [a, b] : traits(coarse.shape).edges)
      largest = std::max(largest, norm(coarse.vertices[coarse.cells[cell][a]] -
                                       coarse.vertices[coarse.cells[cell][b]]));
  if (largest * problem.adaptive_cells_per_length_scale / shortest_length > 1 << deepest_level)
    throw InputError(problem.adaptivity_place, text("this needs over ", deepest_level,
                                                    " levels of refinement. Check the units of the "
                                                    "length scale, or start from a finer mesh."));
}

}  // namespace

Simulation::Simulation(Problem problem)
    : problem_(std::move(problem)),
      coarse_(load_coarse_mesh(problem_.mesh)),
      test_{problem_.solver.tolerance} {
  check_dimension(problem_, coarse_.dim());
  assign_materials();
  std::vector<Point> seeds;
  if (problem_.adaptive_cells_per_length_scale > 0) {
    double length = std::numeric_limits<double>::infinity();
    for (const Material& material : coarse_materials_.kinds)
      length = std::min(length, material.length_scale);
    check_adaptivity(problem_, coarse_, length);
    seeds = notch_points(coarse_, length / 2);
    for (const Crack& crack : problem_.phase_field.initial_cracks.cracks)
      for (const Point& point : crack.samples(length / 2)) seeds.push_back(point);
  }
  forest_ = make_forest(coarse_, problem_.mesh.global_refinements);
  CellRows nothing;
  refine_around(seeds, nothing);
  check_held(system_->mechanics.loads(), coarse_, system_->mesh, problem_.place);
  check_loading();
}

void Simulation::assign_materials() {
  CellMaterials& materials = coarse_materials_;
  if (problem_.material) materials.kinds.push_back(*problem_.material);
  materials.kind_of_cell.assign(coarse_.n_cells(), problem_.material ? 0 : -1);
  for (const RegionMaterial& entry : problem_.regions) {
    for (const int cell : coarse_cells_of(entry.region, coarse_))
      materials.kind_of_cell[cell] = static_cast<int>(materials.kinds.size());
    materials.kinds.push_back(entry.material);
  }
  for (int cell = 0; cell < coarse_.n_cells(); ++cell)
    if (materials.kind_of_cell[cell] < 0)
      throw InputError(problem_.place, text("the cell at ", coarse_.corners(cell).mean(),
                                            " has no material. Complete 'subsection Material', "
                                            "which holds outside the named regions."));
}

CellMaterials Simulation::materials_on(const Mesh& mesh) const {
  CellMaterials materials{coarse_materials_.kinds, {}};
  for (const CellTopology& cell : mesh.topology)
    materials.kind_of_cell.push_back(coarse_materials_.kind_of_cell[cell.key.coarse_cell]);
  return materials;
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
  // A fixed mesh needs deal.II no more, and its memory serves the matrices.
  if (problem_.adaptive_cells_per_length_scale == 0) forest_.reset();
  coupling_.reset();
  system_.reset();
  CellMaterials materials = materials_on(mesh);
  system_ = std::make_unique<System>(problem_, coarse_, std::move(mesh), std::move(materials));
  coupling_ = problem_.solver.method == Method::accelerated
                  ? make_accelerated_minimization(*system_, test_)
                  : make_alternate_minimization(*system_);
}

Mesh Simulation::refined_mesh(const Flagger& flag, CellRows& rows) {
  std::vector<char> flags = system_ ? flag(system_->mesh) : std::vector<char>();
  const bool has_flags = mpi::any(std::count(flags.begin(), flags.end(), 1) > 0);
  coupling_.reset();
  system_.reset();
  if (has_flags) forest_->refine(flags, rows);
  Mesh mesh = forest_->build_mesh();
  while (true) {
    flags = flag(mesh);
    const std::int64_t n_flagged = mpi::count(std::count(flags.begin(), flags.end(), 1));
    if (n_flagged == 0) return mesh;
    if (const auto n_cells =
            static_cast<double>(mesh.cells.n_global() + n_flagged * (mesh.nodes_per_cell - 1));
        n_cells > cell_limit(mesh.dim))
      throw InputError(problem_.adaptivity_place,
                       text("the mesh would have ", n_cells,
                            " cells, more than the memory holds. Lower this number, raise the "
                            "length scale, or use more nodes."));
    mesh = {};
    forest_->refine(flags, rows);
    mesh = forest_->build_mesh();
  }
}

void Simulation::refine_around(const std::vector<Point>& points, CellRows& rows) {
  const RefinementZone zone(points, problem_.adaptive_cells_per_length_scale);
  rebuild([&](const Mesh& mesh) { return zone.flag(mesh, materials_on(mesh)); }, rows);
}

/// Refines where the present iterate asks for it.
bool Simulation::follow_crack(double load) {
  if (problem_.adaptive_cells_per_length_scale == 0) return false;
  const Timer timer(Phase::refinement);
  const std::vector<Point> points = unresolved_damage(*system_, problem_);
  if (points.empty()) return false;
  carry_over(points, system_->state(load));
  return true;
}

void Simulation::carry_over(const std::vector<Point>& points, State present) {
  const std::array loads = {system_->accepted.load, system_->earlier.load};
  CellRows rows = system_->pack({&system_->accepted, &system_->earlier, &present});
  refine_around(points, rows);
  system_->accepted.load = loads[0];
  system_->earlier.load = loads[1];
  system_->unpack(rows, {&system_->accepted, &system_->earlier, &present});
  system_->set_state(present);
}

void Simulation::initialize() {
  while (true) {
    system_->phase_field.initialize();
    const std::vector<Point> points = problem_.adaptive_cells_per_length_scale > 0
                                          ? unresolved_damage(*system_, problem_)
                                          : std::vector<Point>();
    if (points.empty()) break;
    CellRows nothing;
    refine_around(points, nothing);
  }
  system_->accepted.phase_field = system_->earlier.phase_field = system_->phase_field.values();
}

Snapshot Simulation::snapshot() const {
  Snapshot snapshot{{},
                    system_->pack({&system_->accepted, &system_->earlier}),
                    system_->accepted.load,
                    system_->earlier.load,
                    test_.largest_force};
  for (int cell = 0; cell < system_->mesh.cells.n_owned(); ++cell)
    snapshot.keys.push_back(system_->mesh.topology[cell].key);
  return snapshot;
}

void Simulation::restore(Snapshot snapshot, const StoredCells& cells) {
  if (problem_.adaptive_cells_per_length_scale > 0) {
    // From the coarse mesh, so that a release that refines differently at the start can resume too.
    coupling_.reset();
    system_.reset();
    forest_ = make_forest(coarse_, problem_.mesh.global_refinements);
    CellRows nothing;
    rebuild(
        [&](const Mesh& mesh) {
          const KeyIndex index = index_owned_cells(mesh);
          std::vector<char> is_ancestor(index.size(), 1);
          cells([&](const CellKey& key, const double* /*row*/) {
            if (const auto found = index.find(key); found != index.end())
              is_ancestor[found->second] = 0;
          });
          return is_ancestor;
        },
        nothing);
  }
  const KeyIndex index = index_owned_cells(system_->mesh);
  const std::size_t width = snapshot.rows.width();
  snapshot.rows.values.resize(width * index.size());
  std::size_t n_found = 0;
  cells([&](const CellKey& key, const double* row) {
    const auto found = index.find(key);
    if (found == index.end()) return;
    std::copy_n(row, width, &snapshot.rows.values[width * found->second]);
    ++n_found;
  });
  if (mpi::any(n_found != index.size())) throw Error("the checkpoint does not cover the mesh");
  system_->accepted.load = snapshot.load;
  system_->earlier.load = snapshot.earlier_load;
  test_.largest_force = snapshot.largest_force;
  system_->unpack(snapshot.rows, {&system_->accepted, &system_->earlier});
  system_->set_state(system_->accepted);
}

Simulation::Step Simulation::iterate(double load, const Observer& observer) {
  Step step{Outcome::not_converged, 0, ""};
  try {
    system_->set_state(coupling_->predict(load));
    coupling_->start();
    while (step.iterations < problem_.solver.maximum_iterations) {
      const Progress progress = coupling_->iterate();
      ++step.iterations;
      if (!std::isfinite(progress.change + progress.forces.residual))
        return {Outcome::not_converged, step.iterations, "the solution is not finite"};
      if (follow_crack(load)) {
        coupling_->start();
      } else if (test_.passes(progress)) {
        test_.largest_force = std::max(test_.largest_force, progress.forces.applied);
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
  if (step.outcome == Outcome::converged) {
    system_->phase_field.store_history(system_->mechanics.driving_energy());
    system_->earlier = std::exchange(system_->accepted, system_->state(load));
  } else if (step.outcome == Outcome::interrupted) {
    system_->set_state(system_->accepted);
  } else {
    carry_over({}, system_->accepted);  // nothing that diverged may stay in a matrix or a solver
  }
  return step;
}

long Simulation::linear_steps() const {
  const LinearSolver* const solver = system_->mechanics.solver();
  return linear_steps_on_earlier_meshes_ + (solver != nullptr ? solver->steps() : 0);
}

}  // namespace fissura
