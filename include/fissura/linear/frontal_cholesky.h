// A multifrontal Cholesky factor for matrices that change in a few rows at a time, as they do at a
// crack tip. It keeps every Schur complement, so an update redoes only the fronts between the
// changed rows and the root. It factorizes in double precision, where a stiffness ratio of 1e-10 is
// safe, and solves in single precision, which halves the memory traffic. The method is that of Duff
// and Reid (1983).
#pragma once

#include "fissura/linear/preconditioner.h"

namespace fissura {

/// Collective. Null if the interface between the ranks is too large to treat as one dense front.
std::unique_ptr<Preconditioner> make_frontal_cholesky(const SparseMatrix& matrix,
                                                      const std::vector<Point>& positions);

}  // namespace fissura
