// The pressure that keeps cells from locking. It is constant on *patches*: each quadrilateral or
// hexahedron is one (Simo, Taylor and Pister, 1985), and simplices give an equal share of
// themselves to one at each node (Bonet and Burton, 1998). A patch that swells by S has the energy
// S^2 / 2C, and its compliance C is the sum of its cells' own.
//
// So the cells lie in series. A broken one takes all of its patches' swelling, and a crack opens
// freely. A patch that shrinks has the compliance of intact cells, and so a crack can close.
#pragma once

#include "fissura/linear/sparse_matrix.h"
#include "fissura/mesh/mesh.h"

namespace fissura {

/// All functions but the accessors are collective.
class MeanPressure {
 public:
  struct Cell {
    double swelling = 0;  ///< the change of its volume
    /// Its volume over its bulk modulus. Both are zero if it takes no part.
    double compliance = 0;
    double compliance_when_shut = 0;
  };
  /// For each local cell. The patches lie at the nodes if the mesh has stars. Keeps the reference
  /// to `mesh`.
  MeanPressure(const Mesh& mesh, std::vector<Cell> cells);

  /// What a cell has from its patches that swell, and from those that shrink. Tension is positive.
  struct Share {
    std::array<double, 2> stress{};
    std::array<double, 2> energy{};
  };
  Share of(int cell) const;

  /// The mean change of volume, per volume, that the cell's stress stands for.
  double dilatation(int cell) const;
  /// How many of its patches shrink.
  int n_shut(int cell) const;

  /// 1 / C if the cell is a patch, and else zero.
  double stiffness_of(int cell) const { return mesh_.stars.exist() ? 0 : stiffness(cells_[cell]); }
  /// Adds the stiffness of the patches at the nodes. `slopes` are the derivatives of the cells'
  /// swelling, as [cell][node][direction].
  void add_nodal_stiffness(const Vector& slopes, const std::vector<char>& is_fixed,
                           SparseMatrix& matrix) const;

 private:
  static double stiffness(const Cell& patch) {
    const double compliance = patch.swelling < 0 ? patch.compliance_when_shut : patch.compliance;
    return compliance > 0 ? 1 / compliance : 0;
  }

  const Mesh& mesh_;
  std::vector<Cell> cells_;
  std::vector<Cell> at_nodes_;
};

}  // namespace fissura
