// Moves nodal values between a vector and the lanes of a batch of cells. A node's x and y travel as
// a pair, and four pairs are transposed in registers, which halves the loads and stores.
#pragma once

#include <cstring>

#include "fissura/mesh/shape_gradients.h"

namespace fissura {

template <int dim, int n_nodes>
class BatchNodes {
 public:
  static constexpr int n_unknowns = n_nodes * dim;
  using NodalLanes = std::array<Lanes, n_unknowns>;

  void set(const Mesh& mesh, int cell) {
    for (int a = 0; a < n_nodes; ++a) first_unknown_[a][cell % n_lanes] = dim * mesh.node(cell, a);
  }

  /// Stores whole registers of `bytes`, since a wide load would have to wait for narrow stores.
  template <int bytes>
  void gather(const double* source, NodalLanes& values) const {
#pragma GCC unroll 8
    for (int a = 0; a < n_nodes; ++a) {
      std::array<Four, dim> low = four_of(source, &first_unknown_[a][0]);
      std::array<Four, dim> high = four_of(source, &first_unknown_[a][4]);
#pragma GCC unroll 3
      for (int i = 0; i < dim; ++i) {
        double* const target = values[a * dim + i].data();
        if constexpr (bytes == sizeof(Lanes)) {
          const auto all = __builtin_shufflevector(low[i], high[i], 0, 1, 2, 3, 4, 5, 6, 7);
          std::memcpy(target, &all, sizeof(all));
        } else {
          std::memcpy(target, &low[i], sizeof(Four));
          std::memcpy(target + 4, &high[i], sizeof(Four));
        }
      }
    }
  }

  /// Only the first `n_cells` lanes, since another thread may own the nodes that pad a batch.
  void add(const NodalLanes& values, int n_cells, double* target) const {
    if (n_cells >= n_lanes)
      return spread<true>(values,
                          [&](int a, int lane) { return target + first_unknown_[a][lane]; });
    for (int lane = 0; lane < n_cells; ++lane)
      for (int k = 0; k < n_unknowns; ++k)
        target[first_unknown_[k / dim][lane] + k % dim] += values[k][lane];
  }

  /// As [cell][node][direction].
  static void store_by_cell(const NodalLanes& values, double* target) {
    if constexpr (n_unknowns % 4 == 0) {
#pragma GCC unroll 2
      for (int lane = 0; lane < n_lanes; lane += 4)
#pragma GCC unroll 6
        for (int k = 0; k < n_unknowns; k += 4)
          store_transposed(&values[k], lane, target + lane * n_unknowns + k);
    } else {
      spread<false>(values, [&](int a, int lane) { return target + lane * n_unknowns + a * dim; });
    }
  }

  /// The nodes that the batches before this one are least likely to have met.
  [[gnu::always_inline]] void prefetch(const double* values) const {
    for (int lane = 1; lane < n_lanes; lane += 2)
      __builtin_prefetch(values + first_unknown_[n_nodes - 1 - lane / 2 % 2][lane]);
  }

 private:
  using Pair [[gnu::vector_size(2 * sizeof(double))]] = double;
  using Four [[gnu::vector_size(4 * sizeof(double))]] = double;

  static Pair pair_at(const double* place) {
    Pair pair;
    std::memcpy(&pair, place, sizeof(pair));
    return pair;
  }

  static std::array<Four, dim> four_of(const double* source, const int* firsts) {
    const auto at = [&](int k) { return source + firsts[k]; };
    const Four even = __builtin_shufflevector(pair_at(at(0)), pair_at(at(2)), 0, 1, 2, 3);
    const Four odd = __builtin_shufflevector(pair_at(at(1)), pair_at(at(3)), 0, 1, 2, 3);
    std::array<Four, dim> values = {__builtin_shufflevector(even, odd, 0, 4, 2, 6),
                                    __builtin_shufflevector(even, odd, 1, 5, 3, 7)};
    if constexpr (dim == 3) values[2] = Four{at(0)[2], at(1)[2], at(2)[2], at(3)[2]};
    return values;
  }

  /// Four values of four cells, from `lane` on.
  static void store_transposed(const Lanes* values, int lane, double* target) {
    std::array<Four, 4> rows;
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k) std::memcpy(&rows[k], &values[k][lane], sizeof(Four));
    const auto put = [&](std::ptrdiff_t first, Four low, Four high) {
      const Four near = __builtin_shufflevector(low, high, 0, 1, 4, 5);
      const Four far = __builtin_shufflevector(low, high, 2, 3, 6, 7);
      std::memcpy(target + first * n_unknowns, &near, sizeof(Four));
      std::memcpy(target + (first + 2) * n_unknowns, &far, sizeof(Four));
    };
    put(0, __builtin_shufflevector(rows[0], rows[1], 0, 4, 2, 6),
        __builtin_shufflevector(rows[2], rows[3], 0, 4, 2, 6));
    put(1, __builtin_shufflevector(rows[0], rows[1], 1, 5, 3, 7),
        __builtin_shufflevector(rows[2], rows[3], 1, 5, 3, 7));
  }

  template <typename Action>
  static void for_each_four(const Action& action) {
#pragma GCC unroll 8
    for (int a = 0; a < n_nodes; ++a)
#pragma GCC unroll 2
      for (int lane = 0; lane < n_lanes; lane += 4) action(a, lane);
  }

  /// `place(node, lane)` gives where the first component goes.
  template <bool adds, typename Place>
  static void spread(const NodalLanes& values, const Place& place) {
    for_each_four([&](int a, int lane) {
      const auto put = [&](int k, Pair pair) {
        double* const target = place(a, lane + k);
        if constexpr (adds) pair += pair_at(target);
        std::memcpy(target, &pair, sizeof(pair));
        if constexpr (dim == 3) target[2] = (adds ? target[2] : 0) + values[a * dim + 2][lane + k];
      };
      Four x;
      Four y;
      std::memcpy(&x, &values[a * dim][lane], sizeof(x));
      std::memcpy(&y, &values[a * dim + 1][lane], sizeof(y));
      const Four even = __builtin_shufflevector(x, y, 0, 4, 2, 6);
      const Four odd = __builtin_shufflevector(x, y, 1, 5, 3, 7);
      put(0, __builtin_shufflevector(even, even, 0, 1));
      put(1, __builtin_shufflevector(odd, odd, 0, 1));
      put(2, __builtin_shufflevector(even, even, 2, 3));
      put(3, __builtin_shufflevector(odd, odd, 2, 3));
    });
  }

  std::array<std::array<int, n_lanes>, n_nodes> first_unknown_{};
};

}  // namespace fissura
