// A scalar matrix with unknowns in the cells and on the faces, laid out for Gauss-Seidel sweeps in
// vector registers. A cell that is coupled to nothing but its own faces is eliminated, which leaves
// the Schur complement S of the others, with no new couplings. Those are sorted into *colours*,
// within which no two are coupled.
//
// The unknowns have *places*: an empty slice, the eliminated ones, each colour in whole slices, and
// then the ghosts. With E half the absolute sum of a row's couplings O to the ghosts,
//
//   S = lower + (D + E) + upper + O - E,
//
// and a sweep divides by D + E, so that it converges on any partition (Baker et al., 2011).
#pragma once

#include "fissura/linear/sliced_rows.h"
#include "fissura/linear/sparse_matrix.h"

namespace fissura {

class CondensedMatrix {
 public:
  /// Keeps the reference. `is_in_cell` is for the local unknowns.
  CondensedMatrix(const SparseMatrix& matrix, const std::vector<char>& is_in_cell);
  /// Takes the rows that the matrix marks as changed.
  void follow_changes();

  /// Of each local unknown.
  const std::vector<int>& places() const { return places_; }
  int first_kept() const { return first_kept_; }
  int first_ghost() const { return first_ghost_; }
  int n_places() const { return first_ghost_ + matrix_.n_columns() - matrix_.n_rows(); }
  /// Collective. The ghosts of eliminated unknowns become zero.
  void update_ghosts(Floats& values);

  // Slices, by their first places.
  std::vector<int> eliminated;
  std::vector<int> kept;
  std::vector<std::vector<int>> colours;

  /// The couplings of the matrix itself between the eliminated unknowns and the kept ones, both
  /// ways.
  SlicedRows across;
  SlicedRows lower;
  SlicedRows upper;
  SlicedRows outer;
  Floats inverse_diagonal;  ///< of D + E, and for an eliminated unknown of the matrix
  Floats stiffening;        ///< E
  Floats row_sums;          ///< of S
  /// Whether a kept row is of a cell that is free, or beside an eliminated one that is. A cell is
  /// held if its diagonal dwarfs its couplings.
  std::vector<char> is_at_free_cell;

 private:
  bool is_eliminated(int unknown) const { return places_[unknown] < first_kept_; }
  /// The pattern of S, by unknown.
  CompressedRows complement_pattern(const std::vector<char>& leaves) const;
  void place_unknowns(const std::vector<char>& leaves, const CompressedRows& pattern);
  void lay_out_rows(const CompressedRows& pattern);
  /// `sums` is zero before and after.
  void condense_row(int row, Vector& sums);

  const SparseMatrix& matrix_;
  std::vector<char> is_in_cell_;
  std::vector<int> places_;
  int first_kept_ = 0;
  int first_ghost_ = 0;
  std::vector<int> shared_rows_;  ///< the kept ones that other ranks read
  Floats exchanged_;              ///< by local unknown
  Vector pivots_;                 ///< by owned unknown: the inverse diagonal, if it is eliminated
  std::vector<Vector> scratch_;   ///< for each thread, by place
};

}  // namespace fissura
