#include "fissura/adaptivity/mesh_adaptor.h"

#include "fissura/adaptivity/bond_refinement.h"
#include "fissura/adaptivity/coarsening.h"
#include "fissura/adaptivity/forecast.h"
#include "fissura/adaptivity/look_ahead.h"
#include "fissura/base/machine.h"
#include "fissura/base/text.h"
#include "fissura/mechanics/mixed_kernels.h"
#include "fissura/mesh/node_pairs.h"
#include "fissura/mesh/stars.h"

namespace fissura {
namespace {

const std::string present_prefix = "present_";

template <typename Fields>
Fields joined(Fields fields, const Fields& more) {
  fields.insert(fields.end(), more.begin(), more.end());
  return fields;
}

}  // namespace

MeshAdaptor::MeshAdaptor(const Problem& problem, const CoarseMesh& coarse)
    : problem_(problem), coarse_(coarse) {
  refine_anew(marking_.at_start());
  materials_.check(system_->mesh);
}

std::optional<Flagger> MeshAdaptor::for_damage(bool is_growing) const {
  if (!problem_.is_adaptive()) return {};
  std::vector<Point> points = unresolved_damage(*system_, problem_);
  if (points.empty()) return along_loaded_bonds(*system_);
  if (is_growing)
    points = joined(points, points_ahead(points, *system_, materials_.shortest_length_scale()));
  return marking_.around(points);
}

std::optional<Flagger> MeshAdaptor::for_stress(double load, double energy) {
  if (!stress_refinement_)
    stress_refinement_ = std::make_unique<StressRefinement>(*system_, problem_, materials_);
  std::optional<Vector> sizes = stress_refinement_->wanted_sizes(load, energy);
  if (!sizes) return {};
  return Marking::down_to(std::move(*sizes));
}

std::optional<Flagger> MeshAdaptor::for_spare_cells(double largest_energy) const {
  if (!may_coarsen(*system_)) return {};
  std::optional<Vector> sizes = affordable_sizes(*system_, materials_, largest_energy);
  if (!sizes || forest_->count_mergeable(*sizes) <
                    least_merged_share * static_cast<double>(system_->mesh.cells.n_global()))
    return {};
  return [marks = Marks{{}, nullptr, std::move(*sizes), true}](const Mesh& /*mesh*/) mutable {
    return std::exchange(marks, {});
  };
}

void MeshAdaptor::refine(const Flagger& flag) {
  CellRows nothing;
  rebuild(flag, nothing, cell_limit(coarse_.dim()));
}

void MeshAdaptor::refine_anew(const Flagger& flag) {
  free_system();
  forest_ = make_forest(coarse_, problem_.mesh.global_refinements);
  refine(flag);
}

void MeshAdaptor::carry_over(const Flagger& flag, const State& present) {
  system_->mechanics.stiffness().drop_solver();  // which makes room for the rows
  const int n_nodes = system_->mesh.nodes.n_owned();
  release_free_memory_if_large(n_nodes);
  const System& old = *system_;
  const std::array loads = {old.accepted.load, old.earlier.load, present.load};
  const PhaseField::CrackMeasures seed_measures = old.seed_measures;
  const double plastic_work = old.plastic_work_in_step;
  const bool keeps_symmetry = old.mechanics.stiffness().keeps_symmetry();
  CellRows rows =
      pack(old.mesh, joined(old.stored_fields(), old.fields_of(present, present_prefix)));
  // The state of a metal, or a matrix that reaches further, about doubles what a cell takes.
  rebuild(flag, rows, cells_that_fit(coarse_.shape) / (old.mechanics.kernels().is_mixed() ? 2 : 1));
  if (!keeps_symmetry) system_->give_up_symmetry();
  system_->seed_measures = seed_measures;
  system_->plastic_work_in_step = plastic_work;
  system_->accepted.load = loads[0];
  system_->earlier.load = loads[1];
  State carried = system_->state(loads[2]);
  unpack(system_->mesh, rows,
         joined(system_->stored_fields(), system_->fields_of(carried, present_prefix)));
  system_->set_state(carried);
  system_->renew_regimes();
  rows.values = Vector();
  release_free_memory_if_large(n_nodes);
}

void MeshAdaptor::free_system() {
  stress_refinement_.reset();
  system_.reset();
}

void MeshAdaptor::rebuild(const Flagger& flag, CellRows& rows, double most_cells) {
  Mesh mesh = forest_ ? refined_mesh(flag, rows, most_cells) : Mesh(system_->mesh);
  if (has_outgrown_memory_ && rows.layout.width() == 0)
    throw InputError(problem_.adaptivity_place,
                     text("the mesh would have over ", format_number(most_cells, 2),
                          " cells, more than the memory holds. Lower this number, raise the "
                          "length scale, or use more nodes."));
  // A fixed mesh needs its forest no more, and its memory serves the matrices.
  if (!problem_.is_adaptive()) {
    forest_.reset();
    release_free_memory();
  }
  free_system();
  CellMaterials materials = materials_.on(mesh);
  if (!problem_.loading.has_inertia && needs_stars(problem_.elasticity, mesh, materials) &&
      !mesh.stars.exist())
    add_stars(mesh);
  system_ = std::make_unique<System>(problem_, coarse_, std::move(mesh), std::move(materials),
                                     lets_cracks_close_);
  ++n_systems_;
}

Mesh MeshAdaptor::refined_mesh(const Flagger& flag, CellRows& rows, double most_cells) {
  Marks marks;
  const auto is_due = [&](const Mesh& mesh) {
    marks = flag(mesh);
    marks.flags.resize(mesh.cells.n_owned());
    for (const int cell : mesh.periodicity.coarser_cells) marks.flags[cell] = 1;
    const std::int64_t n_flagged =
        mpi::count(std::count(marks.flags.begin(), marks.flags.end(), 1));
    const int n_added = traits(mesh.shape).is_simplex() ? 1 : mesh.nodes_per_cell - 1;
    has_outgrown_memory_ |= n_flagged > 0 && static_cast<double>(mesh.cells.n_global() +
                                                                 n_added * n_flagged) > most_cells;
    return n_flagged > 0 && !has_outgrown_memory_;
  };
  bool refines = system_ && is_due(system_->mesh);
  free_system();
  if (marks.merges) forest_->merge(marks.largest_sizes, rows);
  while (true) {
    if (refines) forest_->refine(marks.flags, rows, marks.is_too_large, most_cells);
    Mesh mesh = forest_->build_mesh();
    refines = is_due(mesh);
    if (refines) continue;
    pair_lips(mesh);
    return mesh;
  }
}

}  // namespace fissura
