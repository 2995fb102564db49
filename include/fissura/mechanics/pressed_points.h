// A point in 2D, or a line in 3D, that presses straight onto a smooth boundary causes no tension at
// all (Flamant). The cells at it have some by their error alone, and the finer they are the more.
// Under the principal stress drive they would crush, so within l of it nothing drives damage.
#pragma once

#include "fissura/material/material.h"
#include "fissura/mechanics/loads.h"

namespace fissura {

class PressedPoints {
 public:
  /// Collective.
  PressedPoints(const Loads& loads, const Mesh& mesh, const CellMaterials& materials);

  /// Collective. Finds out which points press, from the forces on the owned nodes.
  void update(const Vector& reaction, const Vector& external_force);
  void shield(Vector& driving_energy) const;

 private:
  struct Contact {
    Point position;
    Point normal;
    Point acts;  ///< 1 for each direction in which the point is held or loaded
    int rank;
    int node;
  };

  int dim_;
  std::vector<Contact> contacts_;  ///< of all ranks
  std::vector<std::vector<int>> cells_near_;
  Vector presses_;
};

}  // namespace fissura
