// The cells of a deal.II triangulation in our order and numbers. Only the forest includes this,
// since deal.II's headers are slow to compile.
#pragma once

#include <deal.II/grid/tria.h>

#include "fissura/mesh/owned_cells.h"

namespace fissura {

template <int dim>
Point to_point(const dealii::Tensor<1, dim>& tensor) {
  Point point;
  for (int d = 0; d < dim; ++d) point[d] = tensor[d];
  return point;
}

/// Depth first, so that any run of them is a compact region, for the caches and for a thread.
template <int dim>
std::vector<typename dealii::Triangulation<dim>::cell_iterator> owned_cells(
    const dealii::Triangulation<dim>& triangulation);

/// Collective. `triangulation` is a refinement of `coarse`.
template <int dim>
OwnedCells walk_owned_cells(const dealii::Triangulation<dim>& triangulation,
                            const CoarseMesh& coarse);

}  // namespace fissura
