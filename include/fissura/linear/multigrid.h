// Algebraic multigrid by smoothed aggregation (Vanek, Mandel and Brezina, 1996), as a
// preconditioner. Its cost grows only in proportion to the unknowns.
#pragma once

#include "fissura/linear/preconditioner.h"

namespace fissura {

/// A library's multigrid cycle for a matrix, whose near null space `modes` lists, one vector after
/// the other. It keeps both references.
using MakeCoarseLevels = std::unique_ptr<Preconditioner> (*)(const SparseMatrix& matrix,
                                                             const Vector& modes);

/// A V-cycle of smoothed aggregation whose large levels are our own. The libraries would copy the
/// matrix and store A P, which in 3D takes more memory than all else, and they use one thread.
///
/// The smoother always sees the present matrix; only the coarse levels age between updates.
std::unique_ptr<Preconditioner> make_multigrid(const SparseMatrix& matrix,
                                               const std::vector<Point>& positions,
                                               MakeCoarseLevels make_coarse_levels);

}  // namespace fissura
