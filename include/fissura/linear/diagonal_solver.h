// Rough solves of a scalar field by conjugate gradients, scaled by the diagonal. The phase
// field decays within a few cells, so its condition is about (l/h)^2 on a mesh of any size. A step
// runs in single precision and without a branch, and costs a twentieth of a multigrid cycle.
// It passes only over the parts where the residual is not small.
#pragma once

#include "fissura/linear/linear_solver.h"

namespace fissura {

/// Once a solve needs too many steps, the solver from `make_successor` takes over for good.
/// With `has_red`, a set of unknowns of which no two are coupled is eliminated exactly (Reid,
/// 1972). That saves up to half of the steps, but its error is not as symmetric as the mesh.
std::unique_ptr<LinearSolver> make_diagonal_solver(SparseMatrix& matrix, double tolerance,
                                                   bool has_red,
                                                   const MakeLinearSolver& make_successor);

}  // namespace fissura
