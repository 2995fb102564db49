// Coulomb's friction between the tools and the nodes that they press on. A node's pressure is the
// force of its contact, which stays an exact condition.
#pragma once

#include "fissura/material/rubbing.h"
#include "fissura/mechanics/ties.h"
#include "fissura/mesh/cell_rows.h"

namespace fissura {

/// All functions but the accessor are collective.
class ToolFriction {
 public:
  /// The shear per area, and the displacement of the tool, whose own motion is not stored.
  static inline const StoredField shear_field = {"friction_of_tools", Place::node, 3};
  static inline const StoredField motion_field = {"displacement_of_tools", Place::node, 3};

  /// Keeps the references, and makes the ties' grips.
  ToolFriction(Ties& ties, const Mesh& mesh, const CellMaterials& materials,
               const CellInputs& inputs);

  /// On any rank.
  bool exists() const { return !tools_.empty(); }

  /// `reaction` has the whole force that holds each tied node. Friction takes its part of that. The
  /// limits then stay for the next Newton step.
  void balance(const Vector& displacement, Vector& reaction);
  double potential(const Vector& displacement) const;
  /// What is lost in this step.
  double work(const Vector& displacement) const;
  /// Sets its fields to those of a step that ends here.
  void store(const Vector& displacement, std::map<std::string, Vector>& fields) const;

 private:
  struct Site {
    const Condition* contact;
    double area;  ///< about
    double stiffness;
    double limit = 0;
    double branch = HUGE_VAL;  ///< that the grip's stiffness is for
  };

  /// Of a grip, per area.
  Rubbing rubbing(std::size_t index, const Vector& displacement) const;

  Ties& ties_;
  const Mesh& mesh_;
  const CellInputs& inputs_;
  std::vector<const RigidBody*> tools_;  ///< that have friction
  std::vector<Site> sites_;              ///< one for each grip
};

}  // namespace fissura
