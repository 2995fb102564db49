// The coarse matrix P' A P. It is summed row by row of A, since A P would be larger than A.
#pragma once

#include "fissura/linear/prolongation.h"

namespace fissura {

/// It keeps the reference to the prolongation's partition.
template <int block, int n_modes>
SparseMatrix galerkin_product(const SparseMatrix& matrix,
                              const Prolongation<block, n_modes>& prolongation);

}  // namespace fissura
