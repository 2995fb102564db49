// The flow along cracks, by the cubic law: a crack of the width w passes w^3 / (12 viscosity) times
// the gradient of its pressure.
//
// A crack opens in one or two cells, in a zigzag, so no cell knows w or the normal. The opening per
// volume is therefore blurred by a Gaussian of the radius R, which is about l. Across a crack that
// gives f = w exp(-n^2 / (2 R^2)) / (sqrt(2 pi) R), at any angle to the mesh. The isotropic
// permeability
//
//   k = 2 sqrt(3) pi R^2 f^3 / 12
//
// then adds up to w^3 / 12 across the crack. The pressure lives on the nodes, whose linear
// functions carry a uniform gradient through so uneven a k on any cell.
//
// A crack's flanks are soft, and the least difference of pressure across it would tear them. So
// all its cells bear the blurred mean of the pressures in the core, which changes only along the
// crack. What they hold counts at the core, by the transpose of that mean.
#pragma once

#include "fissura/linear/sliced_rows.h"
#include "fissura/linear/submatrix_solver.h"
#include "fissura/phase_field/space.h"

namespace fissura {

/// A cell with a lower g belongs to the core of a crack.
inline constexpr double core_below = 0.25;

/// All functions but the accessors are collective. Vectors have their ghosts.
class CrackNetwork {
 public:
  /// Keeps the reference.
  explicit CrackNetwork(const Mesh& mesh);

  /// Of a nodal field.
  double mean_in(int cell, const Vector& at_nodes) const;

  /// Sets R from the cells of the cores. Returns whether there are any.
  bool measure_cores(const Vector& degradation, double length_scale);
  double radius() const { return radius_; }
  /// How many layers of such cells span a distance.
  int layers_in(double distance) const {
    return static_cast<int>(std::ceil(distance / cell_size_));
  }
  /// A density at the nodes, from an amount in each local cell. Of the openings, by R, that is f.
  Vector blurred(const Vector& amounts, double radius) const;
  double permeability(int cell, const Vector& blurred) const;

  /// Sets the weights of that mean.
  void weigh_cores(const Vector& degradation, const Vector& flooded);
  /// The pressure that each local cell bears. It is zero in dry ones.
  Vector borne(const Vector& pressures) const;
  /// For the owned nodes, from an amount in each local cell.
  Vector gathered(const Vector& amounts) const;

  /// The cells that are not flooded have no mobility. `rates` are each owned node's guess of what
  /// it stores for a unit of pressure, and only help to solve. A held node is no unknown.
  void set_terms(const Vector& mobilities, const Vector& rates, const std::vector<char>& is_held);
  /// The owned nodes that are.
  const std::vector<int>& unknowns() const { return unknowns_; }
  /// Adds what flows away from each owned node.
  void add_outflows(const Vector& pressures, Vector& rates) const;
  /// By the terms of some time ago, if they have not changed much since.
  Vector solve(const Vector& rhs);

 private:
  /// Shares an amount in each local cell among the owned nodes, as the transpose of mean_in().
  Vector shared_out(const Vector& amounts) const;
  /// From amounts at the owned nodes to a density.
  Vector blur(const Vector& amounts, double radius) const;
  double radius_of_mean() const;

  const Mesh& mesh_;
  PhaseFieldSpace space_;
  /// The Laplacian over the nodes' volumes, mapped so that its eigenvalues lie from -1 to 1.
  SlicedRows mapped_laplacian_;
  std::vector<int> slices_;
  Vector shares_;  ///< [local cell][node], of the cell's volume
  Vector node_volumes_;
  double highest_rate_ = 0;  ///< bounds the eigenvalues of the Laplacian over those
  Vector core_weights_;      ///< of the nodes
  Vector inverse_weights_;   ///< of each cell's mean; zero in a dry one
  double radius_ = 0;
  double cell_size_ = 0;
  std::vector<int> unknowns_;
  std::vector<int> wet_nodes_;  ///< owned, with the held ones
  std::optional<SubmatrixSolver> solver_;
};

}  // namespace fissura
