// Sparse rows in single precision, for products without a branch. The rows of each *slice* are
// filled up to the longest of them, and stored side by side. A slice goes by its first row.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "fissura/base/instructions.h"
#include "fissura/base/subnormals.h"
#include "fissura/linear/registers.h"

namespace fissura {

using Floats = std::vector<float>;

struct SlicedRows {
  static constexpr int slice = 8;
  template <int bytes>
  using Lanes = Registers<float, slice, std::min<int>(bytes, slice * sizeof(float))>;

  static int whole_slices(int n_rows) { return (n_rows + slice - 1) / slice * slice; }

  SlicedRows() = default;
  /// Rows of zeros in the first column, with these lengths.
  explicit SlicedRows(const std::vector<int>& lengths) : starts{0} {
    for (std::size_t first = 0; first < lengths.size(); first += slice) {
      const int* const row = &lengths[first];
      const std::size_t width =
          *std::max_element(row, row + std::min<std::size_t>(slice, lengths.size() - first));
      starts.push_back(starts.back() + slice * width);
    }
    columns.resize(starts.back());
    values.resize(starts.back());
  }

  /// A row's entries are a slice apart, from here on.
  std::size_t first_entry(int row) const { return starts[row / slice] + row % slice; }
  std::size_t end_of_slice(int row) const { return starts[row / slice + 1]; }

  bool is_empty(int first) const { return starts[first / slice] == end_of_slice(first); }

  /// That slice of the product with x.
  template <typename Sums>
  Sums multiply(int first, const float* x) const {
    Sums sums{};
    const std::size_t end = end_of_slice(first);
    for (std::size_t k = starts[first / slice]; k < end; k += slice) {
      Sums gathered;
      for (int part = 0; part < Sums::count; ++part) {
        const auto at = [&](std::size_t lane) { return x[columns[k + lane + part * Sums::width]]; };
        if constexpr (Sums::width == 4)
          gathered.parts[part] = typename Sums::Register{at(0), at(1), at(2), at(3)};
        else
          gathered.parts[part] =
              typename Sums::Register{at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)};
      }
      sums.add(Sums::load(&values[k]), gathered);
    }
    return sums;
  }

  /// Adds the product of that slice's transpose with x to y.
  void add_transposed(int first, const float* x, float* y) const {
    const std::size_t end = end_of_slice(first);
    for (std::size_t k = starts[first / slice]; k < end; k += slice) {
      std::array<float, slice> terms;
      for (int lane = 0; lane < slice; ++lane) terms[lane] = values[k + lane] * x[first + lane];
#pragma GCC unroll 8
      for (int lane = 0; lane < slice; ++lane) y[columns[k + lane]] += terms[lane];
    }
  }

  std::vector<std::size_t> starts;
  std::vector<int> columns;
  Floats values;
};

/// Calls `action(first, sums)` for each of some slices, with some registers to add to. Returns this
/// rank's total.
template <typename Action>
double for_each_slice(const std::vector<int>& slices, const Action& action) {
  constexpr std::size_t least_for_threads = 512;
  double total = 0;
#pragma omp parallel reduction(+ : total) if (slices.size() > least_for_threads)
  vectorised([&, own_action = action](auto bytes) {
    [[maybe_unused]] const FlushSubnormals flush;
    SlicedRows::Lanes<bytes()> sums{};
#pragma omp for nowait
    for (const int first : slices) own_action(first, sums);
    std::array<float, SlicedRows::slice> lanes;
    sums.store(lanes.data());
    total = std::accumulate(lanes.begin(), lanes.end(), 0.0);
  });
  return total;
}

}  // namespace fissura
