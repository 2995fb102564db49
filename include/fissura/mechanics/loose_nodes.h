// A node within a crack's band may have no cell left that holds it. Its share of a weight or of a
// traction would throw it out of the body, so its neighbours on the crack's flanks take that over.
// A node without such neighbours belongs to a piece that has broken off, and keeps its force.
#pragma once

#include "fissura/mesh/mesh.h"

namespace fissura {

class LooseNodes {
 public:
  /// For a new load, with these forces on the owned nodes.
  LooseNodes(Vector given, const Mesh& mesh)
      : given_(std::move(given)), is_loose_(mesh.nodes.n_local()) {}

  void scale(double factor) {
    for (double& force : given_) force *= factor;
  }

  /// Collective. The forces, with each loose node's passed on. A node stays loose for this load:
  /// its own force may be what breaks its cells, and the iteration would then go round for ever.
  Vector forces(const Vector& degradation, const std::vector<char>& is_held, const Mesh& mesh);

 private:
  Vector given_;
  std::vector<char> is_loose_;
};

}  // namespace fissura
