// A point in 2D, or a line in 3D, that presses straight onto a smooth boundary causes no tension at
// all (Flamant). The cells at it have some by their error alone, and the finer they are the more.
// Under a law that only tension drives they would crush, so within l of it nothing drives damage.
//
// Any other load on a point or a line does cause a singular tension. It stands for a fitting that
// the mesh leaves out, and holds only at some distance (Saint-Venant). That much may be spared too.
#pragma once

#include <map>

#include "fissura/material/material.h"
#include "fissura/mechanics/loads.h"

namespace fissura {

/// The local nodes that are held or loaded by themselves, and along which directions.
std::map<int, Point> concentrated_loads(const Loads& loads, int dim);

class PointLoads {
 public:
  /// Collective. With a `stoutness` of 0, only the points that press are spared.
  PointLoads(const Loads& loads, const Mesh& mesh, const CellMaterials& materials,
             double stoutness);

  /// Collective. Finds out how the points are loaded, from the forces on the owned nodes.
  /// `applied` is the 2-norm of those on all nodes.
  void update(const Vector& reaction, const Vector& external_force, double applied);
  void shield(Vector& driving_energy) const;

 private:
  struct Site {
    Point position;
    Point normal;  ///< zero unless it could press without any tension
    Point acts;    ///< 1 for each direction in which the point is held or loaded
    int rank;
    int node;
  };
  enum Kind { idle, pressing, tearing };

  int dim_;
  std::vector<Site> sites_;                                    ///< of all ranks
  std::vector<std::array<std::vector<int>, 3>> spared_cells_;  ///< for each site and kind
  Vector kinds_;
};

}  // namespace fissura
