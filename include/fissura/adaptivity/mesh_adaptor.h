// Owns the system on the present mesh, and moves it to others. Marking says which cells to split,
// and coarsening.h which to merge.
#pragma once

#include "fissura/adaptivity/marking.h"
#include "fissura/adaptivity/stress_refinement.h"

namespace fissura {

/// All functions but the accessors are collective. Those that take a flagger free the system before
/// they refine, to halve the peak of the memory, so nothing may still refer to it.
class MeshAdaptor {
 public:
  /// Builds the system on the mesh that is known before solving. Keeps the references.
  MeshAdaptor(const Problem& problem, const CoarseMesh& coarse);

  System& system() { return *system_; }
  const System& system() const { return *system_; }
  /// How many have been built: it changes whenever system() is another one.
  int n_systems() const { return n_systems_; }

  /// Each gives the refinement that the system's present state asks for, if any.
  std::optional<Flagger> for_damage(bool is_growing = false) const;
  /// Errors of stiffness count as a share of `energy`.
  std::optional<Flagger> for_stress(double load, double energy);
  Flagger around(const std::vector<Point>& points) const { return marking_.around(points); }
  Flagger at_start() const { return marking_.at_start(); }
  Flagger for_nothing() const { return around({}); }
  /// Takes effect with the next system.
  void let_cracks_close() { lets_cracks_close_ = true; }

  /// Refines until nothing is flagged, and builds an unloaded system on the result.
  void refine(const Flagger& flag);
  /// The same, from the coarse mesh.
  void refine_anew(const Flagger& flag);
  /// The same as refine(), but it keeps the stored fields, and goes on from `present`. Where
  /// refine() would throw, it stops short of what the memory holds.
  void carry_over(const Flagger& flag, const State& present);
  /// For the accepted state: a flagger that merges cells, if that is worth a new mesh.
  std::optional<Flagger> for_spare_cells(double largest_energy) const;
  /// See StressRefinement. It is zero until the stress has been looked at.
  double stiffness_error() const {
    return stress_refinement_ ? stress_refinement_->stiffness_error() : 0;
  }
  bool has_outgrown_memory() const { return has_outgrown_memory_; }

 private:
  void rebuild(const Flagger& flag, CellRows& rows, double most_cells);
  Mesh refined_mesh(const Flagger& flag, CellRows& rows, double most_cells);
  void free_system();

  const Problem& problem_;
  const CoarseMesh& coarse_;
  const MaterialMap materials_{problem_, coarse_};
  const Marking marking_{problem_, coarse_, materials_};
  std::unique_ptr<Forest> forest_;  ///< null once a fixed mesh is built
  std::unique_ptr<System> system_;
  std::unique_ptr<StressRefinement> stress_refinement_;  ///< null until it is needed
  int n_systems_ = 0;
  bool lets_cracks_close_ = problem_.loading.has_inertia || problem_.elasticity.has_friction;
  bool has_outgrown_memory_ = false;
};

}  // namespace fissura
