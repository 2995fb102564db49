// Conjugate gradients, until the error's estimated energy norm has fallen to
// `tolerance` times the solution's. The preconditioner is renewed only once the extra steps that
// its age has cost add up to the price of a new one. The method is that of Hestenes and Stiefel
// (1952).
#pragma once

#include "fissura/linear/preconditioner.h"

namespace fissura {

std::unique_ptr<LinearSolver> make_conjugate_gradient(
    SparseMatrix& matrix, std::unique_ptr<Preconditioner> preconditioner, double tolerance);

}  // namespace fissura
