// Finds the cells that hold a point, so that a field can be read there.
#pragma once

#include "fissura/mesh/mesh.h"

namespace fissura {

/// Whether a point lies in a cell, but for rounding.
bool holds(const Mesh& mesh, int cell, const Point& point);

struct PointLocation {
  struct InCell {
    int cell;
    std::array<double, 8> shape_values;  ///< of its nodes
  };

  /// Collective. For a point outside the mesh it takes the nearest cell.
  PointLocation(const Point& point, const Mesh& mesh);

  /// Collective. A field with `width` components at each node, or one value in each cell. On a
  /// face between cells it is their mean.
  Point at_nodes(const Vector& field, int width, const Mesh& mesh) const;
  double in_cells(const Vector& field) const;
  /// The same for a smooth field, with each cell's slope. It stays between the values around.
  double between_cells(const Vector& field, const Mesh& mesh) const;

  Point position;
  std::vector<InCell> cells;  ///< owned ones
  double n_cells = 0;         ///< on all ranks
  double distance = 0;        ///< from the mesh, about
  double cell_size = 0;
};

}  // namespace fissura
