// The smooth part of the answer to a residual, found on the nodes: P C^-1 P' r, where P
// interpolates (Xu's auxiliary space, 1996). Tetrahedra have ten times as many faces as nodes, so
// that is cheap. C is the nodes' diffusion and a lumped decay, and a polynomial stands for C^-1.
#pragma once

#include "fissura/linear/condensed_matrix.h"
#include "fissura/linear/nodal_space.h"

namespace fissura {

/// The field's vectors are by place, and only their kept rows count. Their ghosts are overwritten.
class NodalCorrection {
 public:
  /// Keeps the reference to `field`.
  NodalCorrection(CondensedMatrix& field, const NodalSpace& space);

  /// Collective. Keeps to the nodes of these kept slices, and returns all that have such a node.
  /// Outside those, the vectors have to be zero from now on.
  const std::vector<int>& confine_to(const std::vector<int>& slices);
  /// Collective. After the field's matrix has changed. A constant has no gradient, so the sums of
  /// its rows are the decay.
  void follow_changes();
  /// Collective.
  void solve(Floats& residual);
  /// The correction in that kept slice.
  template <typename Sums>
  Sums at(int first) const {
    return interpolation_.multiply<Sums>(first, solution_.data());
  }

 private:
  void tabulate_diffusion(const SparseMatrix& diffusion);
  void tabulate_interpolation(const CompressedRows& nodes_around);
  void restrict_to_nodes(Floats& values, Floats& at_nodes);
  void smooth(float kept, float gain);

  CondensedMatrix& field_;
  Partition nodes_;
  SlicedRows diffusion_;
  SlicedRows interpolation_;       ///< for the ghosts too
  std::vector<int> field_slices_;  ///< that it is confined to
  std::vector<int> node_slices_;
  // By local node. The last slice may run over into the ghosts, which are then updated.
  std::vector<Floats> partial_sums_;  ///< of each thread
  Floats moduli_;                     ///< their sum in each row of the diffusion
  Floats is_in_use_;
  Floats decay_;
  Floats scaling_;  ///< 1 / (moduli + decay), so that no eigenvalue is above 1
  Floats rhs_;
  Floats solution_;
  Floats earlier_solution_;
};

}  // namespace fissura
