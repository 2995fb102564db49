// Estimates the energy of the displacement's error in each cell, which is also by how much that
// cell makes the body too stiff. After Kelly, Gago, Zienkiewicz and Babuska (1983), it sums the
// squared jumps of the traction at the cell's faces, here between the cells' mean stresses. To that
// it adds the energy of the stress's variation inside the cell, which shows bending.
#pragma once

#include "fissura/mechanics/mechanics.h"

namespace fissura {

class StressError {
 public:
  /// Only the owned cells with `is_wanted` get an estimate. Keeps the references.
  StressError(const Mechanics& mechanics, const Mesh& mesh, const ElasticModel& model,
              const CellMaterials& materials, const std::vector<char>& is_wanted);

  /// For each owned cell, at the mechanics' present state.
  Vector estimate(double load, const Vector& degradation) const;
  /// Adds the error of the body's shape. A hole that is drawn by chords is too small, which
  /// stiffens the body by the energy that the missing sliver would release (Eshelby's force on a
  /// boundary).
  void add_chord_errors(const Vector& degradation, Vector& errors) const;

 private:
  struct Face {
    const InteriorFace* cells;
    Point normal;
  };
  struct OuterFace {
    CellFace side;
    Point normal;
    Point is_free;  ///< 1 or 0 for each direction
  };

  const Mechanics& mechanics_;
  const Mesh& mesh_;
  const CellMaterials& materials_;
  std::vector<Lame> moduli_;  ///< for each kind of material
  std::vector<char> is_wanted_;
  bool is_plane_stress_;
  std::vector<int> cells_;  ///< the wanted ones and their neighbours
  std::vector<Face> faces_;
  std::vector<OuterFace> outer_faces_;
};

}  // namespace fissura
