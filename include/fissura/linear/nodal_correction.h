// The smooth part of the answer to a residual, found on the nodes: P C^-1 P' r, where P
// interpolates (Xu's auxiliary space, 1996). Tetrahedra have ten times as many faces as nodes, so
// that is cheap. C is the nodes' diffusion and a lumped decay, and a polynomial stands for C^-1.
#pragma once

#include "fissura/linear/nodal_space.h"
#include "fissura/linear/sliced_matrix.h"

namespace fissura {

/// The field's vectors are by place, and only their black rows count. Their ghosts are overwritten.
class NodalCorrection {
 public:
  /// Keeps the references to `matrix` and to its copy `sliced`.
  NodalCorrection(const SparseMatrix& matrix, const SlicedMatrix& sliced, const NodalSpace& space);

  /// Collective. From the field's matrix times a constant 1, which has no gradient.
  void set_decay(Floats& row_sums);
  /// Collective. Returns this rank's part of the residual's product with the correction.
  double solve(Floats& residual);
  /// The correction in that black slice.
  template <typename Sums>
  Sums at(int first) const {
    return interpolation_.multiply<Sums>(first - sliced_.first_black(), solution_.data());
  }

 private:
  void tabulate_diffusion(const SparseMatrix& diffusion);
  void tabulate_interpolation(const CompressedRows& nodes_around);
  void restrict_to_nodes(Floats& values, Floats& at_nodes);
  double smooth(float kept, float gain);

  const SparseMatrix& matrix_;
  const SlicedMatrix& sliced_;
  Partition nodes_;
  SlicedRows diffusion_;
  SlicedRows interpolation_;
  SlicedRows restriction_;
  std::vector<int> shared_rows_;  ///< the black ones at another rank's nodes
  Floats exchanged_;              ///< by local unknown
  std::vector<int> node_slices_;
  // By local node. The last slice may run over into the ghosts, which are then updated.
  Floats moduli_;  ///< their sum in each row of the diffusion
  Floats decay_;
  Floats scaling_;  ///< 1 / (moduli + decay), so that no eigenvalue is above 1
  Floats rhs_;
  Floats solution_;
  Floats earlier_solution_;
};

}  // namespace fissura
