// Keeps the tied nodes on their conditions while the mechanics iterates, and says what forces that
// takes. Contacts open and close by the primal-dual active set method (Hintermueller, Ito and
// Kunisch, 2002). All of its state follows from the displacement, so nothing of it is stored.
#pragma once

#include "fissura/mechanics/ties.h"

namespace fissura {

/// All functions but the accessors are collective.
class Constraints {
 public:
  /// Keeps the references to `loading`, `loads` and `mesh`.
  Constraints(const MechanicalLoading& loading, const Loads& loads, const CoarseMesh& coarse,
              const Mesh& mesh);

  const Ties& ties() const { return ties_; }
  Ties& ties() { return ties_; }
  /// On the body, or on a rigid one.
  bool has_forces() const { return has_forces_; }
  bool has_tools() const { return has_tools_; }
  /// For each local unknown, whether it is fixed, or its node is tied or on a periodic side.
  const std::vector<char>& is_held() const { return is_held_; }

  /// Finds the motions of the rigid bodies in a guess that has its fixed components, and brings it
  /// onto the conditions. Throws an InputError where those disagree.
  void set_state(double load, Vector& displacement);

  /// The same after t and the displacement have been multiplied. The contacts stay as they are.
  void scale_load(double load, double factor, Vector& displacement);

  /// In an explicit step. Brings nodes that have flown freely onto their conditions, with the least
  /// change of momentum. Rigid bodies have no mass of their own. `masses` are those of the owned
  /// nodes, and a force moves a unit of mass by `way_per_force` in this step.
  void catch_nodes(double load, const Vector& masses, double way_per_force, Vector& displacement);
  void set_bodies(std::vector<RigidBody> bodies) { ties_.bodies = std::move(bodies); }

  /// Sums of squares, over all ranks.
  struct Balance {
    double residual = 0;
    double applied = 0;
    double violation = 0;  ///< the pull of closed contacts, and the overlap of open ones as a force
  };
  /// At the tied nodes, `reaction` comes with the whole force. Its free part goes into `residual`.
  /// `stiffness` is that of a cell.
  Balance balance(const Vector& displacement, double stiffness, Vector& reaction, Vector& residual);

  /// Opens the contacts that pulled at the last balance(), and closes those that overlap. Returns
  /// whether any changed.
  bool update_contacts(Vector& displacement);

  /// At finite strain: turns the conditions with the curved tools and the rigid bodies, and brings
  /// the nodes back onto them. Returns whether there is any such body.
  bool follow_bodies(Vector& displacement);

  /// Adds `length` times a step of each body's modes to its motion.
  void move_bodies(const std::vector<ModeValues>& steps, double length);
  /// The work of the forces on the bodies in such a step, and in their present motion.
  double work_in(const std::vector<ModeValues>& steps) const;
  double work() const;

 private:
  /// Moves a body so that its conditions need the least change, weighted by the masses, to meet
  /// its forces. Without masses, all nodes count alike.
  void fit_body(int index, const Vector& displacement, const Vector& masses = {},
                double way_per_force = 0);
  /// Sets the targets of supports and slides. A contact is active up to its body's `reach`.
  void choose_conditions(double load, const Vector& reach, const Vector& displacement);
  void turn_contacts(const Vector& displacement);
  void bring_tool_near(int index, const Vector& displacement);
  /// Of a condition that follows a body: by how much the node is ahead of it.
  double clearance(int node, const Condition& condition, const Vector& displacement) const;
  void project(Vector& displacement);
  void check_agreement(double load, const Vector& displacement) const;

  const Loads& loads_;
  const Mesh& mesh_;
  double rounding_;  ///< of a position
  bool has_forces_;
  bool has_tools_ = false;
  bool has_inertia_;
  bool moves_far_;
  Ties ties_;
  std::vector<char> is_held_;
};

}  // namespace fissura
