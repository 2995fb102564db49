// A copy of a scalar matrix in single precision, for products without a branch. The rows of each
// *slice* are filled up to the longest of them, and stored side by side.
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

  /// Keeps the reference.
  explicit SlicedMatrix(const SparseMatrix& matrix);
  void copy_rows(const std::vector<char>& is_due);

  /// Whether the diagonal of each row in the slice from `first` on dwarfs the rest, so that no
  /// neighbour can move it.
  bool is_held(int first) const {
    std::uint64_t flags = 0;
    static_assert(sizeof(flags) == slice);
    std::memcpy(&flags, &is_free_[first], slice);
    return flags == 0;
  }

  /// That slice of A x.
  template <typename Sums>
  Sums multiply(int first, const float* x) const {
    Sums sums = Sums::load(&diagonal_[first]);
    sums.scale(Sums::load(x + first));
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

  /// Zero in the rows that fill up the last slice.
  std::vector<float> inverse_diagonal;

 private:
  const SparseMatrix& matrix_;
  std::vector<float> diagonal_;
  std::vector<char> is_free_;
  std::vector<std::size_t> starts_;
  std::vector<int> columns_;
  std::vector<float> values_;
};

}  // namespace fissura
