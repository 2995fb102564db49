// A copy of a scalar matrix in single precision, for products without a branch. The rows of each
// *slice* are filled up to the longest of them, and stored side by side.
// Its unknowns have *places*: first the red ones, of which no two are coupled, then the black ones,
// each filled up to whole slices, and then the ghosts.
#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "fissura/linear/registers.h"
#include "fissura/linear/sparse_matrix.h"

namespace fissura {

class SlicedMatrix {
 public:
  static constexpr int slice = 8;
  template <int bytes>
  using Lanes = Registers<float, slice, std::min<int>(bytes, slice * sizeof(float))>;

  /// Keeps the reference. No red unknown is coupled to another rank's.
  SlicedMatrix(const SparseMatrix& matrix, bool has_red);
  void copy_rows(const std::vector<char>& is_due);

  /// Of each local unknown.
  const int* places() const { return places_.data(); }
  int first_black() const { return first_black_; }
  int first_ghost() const { return first_ghost_; }
  int n_places() const { return first_ghost_ + matrix_.n_columns() - matrix_.n_rows(); }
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
    Sums sums{};
    const std::size_t end = starts_[first / slice + 1];
    for (std::size_t k = starts_[first / slice]; k < end; k += slice) {
      Sums gathered;
      for (int part = 0; part < Sums::count; ++part) {
        const auto at = [&](std::size_t lane) {
          return x[columns_[k + lane + part * Sums::width]];
        };
        if constexpr (Sums::width == 4)
          gathered.parts[part] = typename Sums::Register{at(0), at(1), at(2), at(3)};
        else
          gathered.parts[part] =
              typename Sums::Register{at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)};
      }
      sums.add(Sums::load(&values_[k]), gathered);
    }
    return sums;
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
  std::vector<int> border_;       ///< the rows that are coupled to ghosts
  std::vector<float> exchanged_;  ///< by local unknown
  std::vector<char> is_free_;
  std::vector<std::size_t> starts_;
  std::vector<int> columns_;
  std::vector<float> values_;
};

}  // namespace fissura
