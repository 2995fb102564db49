// The linear functions on a mesh of simplices, as a coarse level for a scalar field whose unknowns
// lie in the cells and on the faces.
#pragma once

#include <functional>
#include <memory>

#include "fissura/linear/sparse_matrix.h"

namespace fissura {

struct NodalSpace {
  std::unique_ptr<Partition> nodes;
  /// The field's gradient term for those functions.
  std::unique_ptr<SparseMatrix> diffusion;
  /// For each local unknown of the field, the nodes whose mean it is.
  CompressedRows nodes_around;
};

/// Collective. Only a solver that has a use for the space calls it.
using MakeNodalSpace = std::function<NodalSpace()>;

}  // namespace fissura
