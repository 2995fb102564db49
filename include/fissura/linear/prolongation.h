// The map P of smoothed aggregation, from the rigid-body motions of aggregates to a field. An owned
// entity takes its values from this rank's aggregates only, so applying it sends nothing. It is the
// tentative map T after one damped Jacobi step: P = (I - omega D^-1 A) T.
#pragma once

#include <vector>

#include "fissura/linear/rigid_body_modes.h"
#include "fissura/linear/sparse_matrix.h"

namespace fissura {

template <int block, int modes = n_rigid_body_modes(block)>
class Prolongation {
 public:
  static constexpr int n_modes = modes;
  /// Rounding P changes the coarse space a little, and leaves P' A P exact.
  using Weights = SmallMatrix<block, n_modes, float>;

  /// A range of owned aggregates, and the range of the owned entities that they reach.
  struct Part {
    int first;
    int last;
    int first_entity;
    int last_entity;
    std::vector<int> entities = {};  ///< those of that range that they do reach
    bool contains(int aggregate) const { return aggregate >= first && aggregate < last; }
  };

  /// Collective. `positions` are those of the local entities.
  Prolongation(const SparseMatrix& matrix, const std::vector<Point>& positions)
      : Prolongation(matrix, LevelModes<block, n_modes>{positions}) {}
  Prolongation(const SparseMatrix& matrix, const LevelModes<block, n_modes>& level);

  /// What the next coarser level starts from.
  LevelModes<n_modes, n_modes> modes_of_aggregates() const { return {origins_, &about_origins_}; }

  /// coarse = P' fine, on the owned entries. Floats, which a solid's six modes take too, stand as
  /// room_for() says.
  template <typename Real>
  void restrict_to(const Real* fine, Real* coarse) const;
  /// fine += P coarse, on the owned entries.
  template <typename Real>
  void add_to(const Real* coarse, Real* fine) const;

  Partition aggregates;
  /// Compressed rows for the local entities. Only the ghosts that this rank couples to have any.
  std::vector<int> row_start;
  std::vector<int> columns;
  std::vector<Weights> weights;
  /// One for each thread.
  std::vector<Part> parts;
  /// The rigid-body modes in the coarse unknowns, one mode after the other.
  Vector coarse_modes;

 private:
  void share_among_threads(int n_aggregates);
  void add_ghost_rows(const SparseMatrix& matrix, int n_aggregates);

  int n_owned_;
  std::vector<Point> origins_;
  std::vector<SmallMatrix<n_modes, n_modes>> about_origins_;
};

}  // namespace fissura
