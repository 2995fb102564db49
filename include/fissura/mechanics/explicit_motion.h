// Newton's law with a lumped mass, M a = external - internal forces, by central differences:
//
//   v(n + 1/2) = v(n - 1/2) + dt a(n),   u(n + 1) = u(n) + dt v(n + 1/2).
//
// It needs no matrix, and is stable for dt below 2 over the highest frequency of the mesh.
// Nodes on slides, rigid boundaries and tools first fly freely, and are then caught (Constraints).
#pragma once

#include "fissura/mechanics/mechanics.h"

namespace fissura {

/// The sums of the rows of the mass matrix, for each owned node.
Vector lumped_masses(const Mesh& mesh, const CellMaterials& materials);

/// All functions but the accessors are collective. From start() to finish(), the mechanics has its
/// displacement and its driving energy, and nothing else, up to date.
class ExplicitMotion {
 public:
  /// Keeps the references to `mechanics` and `velocity`.
  ExplicitMotion(Mechanics& mechanics, const ElasticModel& model, const CellMaterials& materials,
                 const MechanicalLoading& loading, Vector& velocity);

  double stable_step() const { return stable_step_; }

  void start(const Vector& degradation);
  void advance_to(double time);
  /// Corrects the forces for a change of g in these cells, which ascend.
  void degrade(const std::vector<int>& cells, const Vector& degradation);
  /// Adds the work of the loads and the supports since start().
  ForceBalance finish(double& work);

 private:
  void share_out_batches();
  void list_outer_rows();
  double highest_frequency();
  bool is_held(int row) const { return mechanics_.constraints_.is_held()[row] != 0; }
  /// Those of the law alone, by the kernels' fast way.
  void add_bare_forces(const Vector& displacement);
  /// Into forces_, which have to be zero.
  void find_internal_forces();
  /// Adds the work of the outer forces over half of the last move, and takes them into forces_.
  void apply_loads();
  /// Kicks the velocity by `kick` times the acceleration, moves on, and clears the forces.
  void kick_and_drift(double kick, double step);
  /// Sets the velocity of the supports, and adds their inertia to the reactions.
  void follow_supports();
  double kinetic_energy_of_supports() const;

  Mechanics& mechanics_;
  const Mesh& mesh_;
  const MechanicalLoading& loading_;
  bool is_bare_;  ///< no free strain and no cell load adds to the forces
  Vector& velocity_;
  Vector masses_;          ///< of the owned nodes
  Vector inverse_masses_;  ///< of the owned unknowns; 0 where fixed
  Vector forces_;          ///< internal ones, until apply_loads()
  Vector degradation_;     ///< that those are for, in whole batches
  /// The batches of one part share no node with those of another, but for the last part's.
  std::vector<std::vector<int>> parts_;

  // For the owned unknowns that are held or may carry a load. In the work, a held node counts as
  // a part of its support.
  std::vector<int> outer_rows_;
  Vector outer_forces_;
  Vector moves_;

  double stable_step_;
  double last_step_ = 0;
  double work_ = 0;
};

}  // namespace fissura
