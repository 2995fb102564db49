// The numerical half of the multifrontal method. It keeps the Schur complements, so an update
// redoes only the fronts between the changed rows and the root.
#pragma once

#include <memory>

#include "fissura/linear/frontal_solves.h"
#include "fissura/linear/preconditioner.h"

namespace fissura {

class FrontalFactorization {
 public:
  virtual ~FrontalFactorization() = default;

  /// Collective. Fills the panels of the solves, at first all. False if a pivot is not positive.
  virtual bool update() = 0;
};

/// `precision` is that of the fronts and their complements. Keeps the references.
std::unique_ptr<FrontalFactorization> make_frontal_factorization(Precision precision,
                                                                 const SparseMatrix& matrix,
                                                                 const EliminationTree& tree,
                                                                 FrontalSolves& solves);

}  // namespace fissura
