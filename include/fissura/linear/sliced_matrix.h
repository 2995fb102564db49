// A copy of a scalar matrix in sliced rows.
// Its unknowns have *places*: first the red ones, of which no two are coupled, then the black ones,
// each filled up to whole slices, and then the ghosts.
#pragma once

#include <cstdint>
#include <cstring>

#include "fissura/linear/sliced_rows.h"
#include "fissura/linear/sparse_matrix.h"

namespace fissura {

class SlicedMatrix {
 public:
  static constexpr int slice = SlicedRows::slice;

  /// Keeps the reference. No red unknown is coupled to another rank's.
  SlicedMatrix(const SparseMatrix& matrix, bool has_red);
  void copy_rows(const std::vector<char>& is_due);

  /// Of each local unknown.
  const int* places() const { return places_.data(); }
  int first_black() const { return first_black_; }
  int first_ghost() const { return first_ghost_; }
  int n_places() const { return first_ghost_ + matrix_.n_columns() - matrix_.n_rows(); }
  /// The first places of the slices that are coupled to ghosts.
  const std::vector<int>& border_slices() const { return border_slices_; }
  /// Those of the slices that are coupled to this black one, directly or through a red unknown.
  std::vector<int> slices_in_reach(int first) const;
  /// Collective.
  void update_ghosts(std::vector<float>& x);

  /// Whether the diagonal of each row in the slice from `first` on dwarfs the rest, so that no
  /// neighbour can move it.
  bool is_held(int first) const {
    std::uint64_t flags = 0;
    static_assert(sizeof(flags) == slice);
    std::memcpy(&flags, &is_free_[first], slice);
    return flags == 0;
  }

  /// That slice of (A - D) x, where D is the diagonal.
  template <typename Sums>
  Sums couple(int first, const float* x) const {
    return couplings_.multiply<Sums>(first, x);
  }

  /// Both are zero in the places that fill up a slice.
  std::vector<float> diagonal;
  std::vector<float> inverse_diagonal;

 private:
  void place_unknowns(bool has_red);

  const SparseMatrix& matrix_;
  std::vector<int> places_;
  int first_black_ = 0;
  int first_ghost_ = 0;
  std::vector<int> border_;  ///< the rows that are coupled to ghosts
  std::vector<int> border_slices_;
  std::vector<float> exchanged_;  ///< by local unknown
  std::vector<char> is_free_;
  SlicedRows couplings_;
};

}  // namespace fissura
