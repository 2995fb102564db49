// A multifrontal Cholesky factor (Duff and Reid, 1983) for matrices that change in a few rows at a
// time, as they do at a crack tip. It solves in single precision, which halves the memory traffic.
// It may factorize in single precision too, until some part of the body is held so weakly that
// rounding would hide it. From then on it takes double, where a stiffness ratio of 1e-10 is safe.
#pragma once

#include "fissura/linear/preconditioner.h"

namespace fissura {

/// Collective. Null if the interface between the ranks is too large to treat as one dense front.
std::unique_ptr<Preconditioner> make_frontal_cholesky(const SparseMatrix& matrix,
                                                      const std::vector<Point>& positions,
                                                      Precision precision);

}  // namespace fissura
