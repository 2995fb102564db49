// A factor can solve for forces on a few entities in much less time than for all, if the solution
// is needed only there too: it takes just the fronts between those entities and the root. The rest
// of the body then acts as its exact Schur complement.
#pragma once

#include <vector>

#include "fissura/base/vector.h"

namespace fissura {

/// narrow() and widen() are collective.
class Focus {
 public:
  virtual ~Focus() = default;

  /// The owned entities that a solve for some has to go through, and those. In ascending order.
  virtual std::vector<int> reach(const std::vector<int>& entities) const = 0;
  /// From now on a solve reads and writes only the reach of these entities. It takes the right-hand
  /// side as zero elsewhere.
  virtual void narrow(const std::vector<int>& entities) = 0;
  /// Ends that. Completes a sum of such solutions, which `solution` has in those entities.
  virtual void widen(Vector& solution) = 0;
};

}  // namespace fissura
