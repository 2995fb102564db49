// A cohesive crack needs an l below Irwin's length, and in glass that may be a ten-thousandth of
// the part. With a larger l a crack still runs at Gc, but the material would be too weak, by the
// root of the ratio s of the two. So the driving energy is divided by
//
//   1                 around damage, where only Gc matters,
//   s^(2 lambda - 1)  around a notch whose stress falls as r^(lambda - 1) (Williams, 1952),
//   s                 elsewhere, so that damage starts at the true strength.
//
// The second keeps Kc^(2 - 2 lambda) ft^(2 lambda - 1), on which such a notch's load depends.
#pragma once

#include "fissura/material/material.h"
#include "fissura/mechanics/loading.h"
#include "fissura/mesh/coarse_mesh.h"

namespace fissura {

/// All functions but the accessors are collective. `phi` has a value for each local cell.
class Shield {
 public:
  /// Keeps the references to `mesh` and `materials`.
  Shield(const Mesh& mesh, const CoarseMesh& coarse, const CellMaterials& materials,
         const MechanicalLoading& loading);

  /// Whether any material has one.
  bool exists() const { return !shares_.empty(); }
  /// Covers all but the notches and the surroundings of the damage.
  void reset(const Vector& phi);
  /// Uncovers more if damage has reached it. Returns whether it did.
  bool lift(const Vector& phi);

  /// Of the driving energy, for each local cell.
  const Vector& shares() const { return shares_; }
  double share(int cell) const { return exists() ? shares_[cell] : 1; }
  bool covers(int cell) const { return exists() && is_fixed_[cell] == 0 && shares_[cell] < 1; }

 private:
  void fix_at_notches(const std::vector<Notch>& notches);
  void fix_at_tools(const MechanicalLoading& loading, const CoarseMesh& coarse);
  void uncover(std::vector<Point> places, const Vector& phi);

  const Mesh& mesh_;
  const CellMaterials& materials_;
  double length_scale_ = 0;  ///< the longest
  Vector shares_;
  std::vector<char> is_fixed_;  ///< whatever the damage
};

}  // namespace fissura
