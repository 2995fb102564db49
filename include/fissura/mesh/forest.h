// A distributed mesh that can be refined. It keeps deal.II's headers out of the rest of the
// program. Each coarse cell is the root of a tree, whose leaves are the cells of the present mesh.
#pragma once

#include <memory>

#include "fissura/mesh/cell_rows.h"
#include "fissura/mesh/coarse_mesh.h"
#include "fissura/mesh/mesh.h"

namespace fissura {

class Forest {
 public:
  /// Whether a part of an owned cell, with this centre and size, is still too large.
  using PartTest = std::function<bool(int cell, const Point& centre, double size)>;

  virtual ~Forest() = default;

  /// Walks the owned cells and their faces.
  virtual Mesh build_mesh() = 0;

  /// Splits the flagged owned cells of the last mesh built, balances and repartitions. Children
  /// inherit their parent's cell values and interpolate its vertex values. It may go on with the
  /// parts that `is_too_large` picks, which saves building the meshes in between, until the mesh
  /// has about `most_cells`.
  virtual void refine(const std::vector<char>& flags, CellRows& rows, const PartTest& is_too_large,
                      double most_cells) = 0;

  /// Undoes splits, as long as the parent is no larger than `largest_sizes` allows for any of the
  /// owned cells in it. It takes their mean, and their values at its own vertices. The result does
  /// not depend on the ranks. Cells of the coarse mesh and its global refinements stay.
  virtual void merge(const Vector& largest_sizes, CellRows& rows) = 0;
  /// How many cells the first level of that would save, on all ranks.
  virtual double count_mergeable(const Vector& largest_sizes) const = 0;
};

/// Collective. deal.II's p4est triangulation for quadrilaterals and hexahedra, which gets the
/// `global_refinements`, and bisection for simplices.
/// Keeps the reference to `coarse`.
std::unique_ptr<Forest> make_forest(const CoarseMesh& coarse, int global_refinements);

/// Collective. Simplices that are refined by bisection. Keeps the reference to `coarse`.
std::unique_ptr<Forest> make_bisection(const CoarseMesh& coarse);

}  // namespace fissura
