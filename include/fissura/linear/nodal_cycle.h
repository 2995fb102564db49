// Rough solves of a scalar field whose unknowns lie in the cells and on the faces of simplices.
// Each step of conjugate gradients takes one cycle: a Gauss-Seidel sweep over the faces, a
// correction from the nodes, and the sweep back. Three or four steps do, where the diagonal would
// take forty.
#pragma once

#include "fissura/linear/linear_solver.h"

namespace fissura {

/// Once a solve needs too many steps, the solver from `make_successor` takes over for good.
std::unique_ptr<LinearSolver> make_nodal_cycle(SparseMatrix& matrix, const NodalSpace& space,
                                               double tolerance,
                                               const MakeLinearSolver& make_successor);

}  // namespace fissura
