// The triangular solves with one front. Each eight of its pivots have a *panel*
// P = [I; -L21] inverse(L11), with which both become plain products whose pivots stay in registers.
// A panel is stored by strips, from that of its pivots on, so all take as much room as L.
#pragma once

#include <cstring>
#include <type_traits>

#include "fissura/linear/dense_front.h"
#include "fissura/linear/registers.h"

namespace fissura::dense {

/// A front's rows come in runs of `run`, 1 or 2, and
/// `places` has where each run stands in the vector x, for whole strips.
template <int register_size, int run>
class Substitution {
  static constexpr int bytes = std::min<int>(register_size, sizeof(Pack));

 public:
  static constexpr int places_per_strip = pack_size / run;

  /// `column` is room for the front's strips.
  Substitution(float* x, Pack* column) : x_(x), column_(column) {}

  void forward(int n_strips, int k, const int* places, const Pack* panel) const {
    gather(n_strips, places);
    int strip = 0;
    for (; k > pack_size; k -= pack_size, ++strip)
      panel = multiply<pack_size>(strip, n_strips, panel);
    with_width(k, [&](auto width) { multiply<width()>(strip, n_strips, panel); });
    for (strip = 0; strip < n_strips; ++strip, places += places_per_strip)
#pragma GCC unroll 8
      for (int i = 0; i < places_per_strip; ++i)
        std::memcpy(x_ + places[i], &column_[strip][run * i], sizeof(Run));
  }

  /// It reads the panels backwards from their `end`, like the fronts.
  void backward(int n_strips, int k, const int* places, const Pack* end) const {
    gather(n_strips, places);
    int strip = (k - 1) / pack_size;
    float* const pivots = x_ + places[0];
    with_width(k - strip * pack_size, [&](auto width) {
      end = multiply_transposed<width()>(strip, n_strips, end, pivots);
    });
    while (strip-- > 0) end = multiply_transposed<pack_size>(strip, n_strips, end, pivots);
  }

 private:
  using Lanes = Registers<float, pack_size, bytes>;
  using Run = std::conditional_t<run == 1, float, double>;
  using Four [[gnu::vector_size(4 * sizeof(float))]] = float;

  /// Panels come from further away than the processor looks ahead by itself. They go to the second
  /// cache, which has room for many more requests than the first.
  static constexpr int prefetch_distance = 640;
  static constexpr int second_cache = 2;

  template <int width = pack_size, typename Action>
  static void with_width(int k, const Action& action) {
    if constexpr (width > run)
      if (k < width) return with_width<width - run>(k, action);
    action(std::integral_constant<int, width>());
  }

  /// Through registers: a wide load would have to wait for narrow stores.
  void gather(int n_strips, const int* places) const {
    using Runs = Registers<Run, places_per_strip, bytes>;
    for (int strip = 0; strip < n_strips; ++strip, places += places_per_strip) {
      Runs runs;
#pragma GCC unroll 8
      for (int i = 0; i < places_per_strip; ++i) {
        Run value;
        std::memcpy(&value, x_ + places[i], sizeof(value));
        runs.parts[i / Runs::width][i % Runs::width] = value;
      }
      std::memcpy(&column_[strip], &runs, sizeof(runs));
    }
  }

  template <int width>
  const Pack* multiply(int first, int n_strips, const Pack* panel) const {
    std::array<float, width> pivots;
    Lanes sum = Lanes::load(column_[first].data());
#pragma GCC unroll 8
    for (int j = 0; j < width; ++j) {
      pivots[j] = column_[first][j];
      sum.parts[j / Lanes::width][j % Lanes::width] = 0;
    }
    for (int strip = first;; sum = Lanes::load(column_[strip].data())) {
      Lanes other{};
#pragma GCC unroll 8
      for (int j = 0; j < width; ++j) {
        if (j % 2 == 0) __builtin_prefetch(panel + j + prefetch_distance, 0, second_cache);
        (j % 2 == 0 ? other : sum).add(pivots[j], Lanes::load(panel[j].data()));
      }
      sum.add(1, other);
      sum.store(column_[strip].data());
      panel += width;
      if (++strip == n_strips) return panel;
    }
  }

  template <int width>
  const Pack* multiply_transposed(int first, int n_strips, const Pack* end, float* pivots) const {
    std::array<Lanes, pack_size> sums{};
    for (int strip = n_strips - 1; strip >= first; --strip) {
      end -= width;
      Lanes rows = Lanes::load(column_[strip].data());
#pragma GCC unroll 8
      for (int j = 0; j < width; ++j) {
        if (j % 2 == 0) __builtin_prefetch(end + j - prefetch_distance, 0, second_cache);
        sums[j].add(Lanes::load(end[j].data()), rows);
      }
    }
    const std::array totals = {add_up(sums[0], sums[1], sums[2], sums[3]),
                               add_up(sums[4], sums[5], sums[6], sums[7])};
    Lanes strip = Lanes::load(column_[first].data());
#pragma GCC unroll 8
    for (int j = 0; j < width; ++j)
      strip.parts[j / Lanes::width][j % Lanes::width] = totals[j / 4][j % 4];
    strip.store(column_[first].data());
    std::memcpy(pivots + first * pack_size, &strip, width * sizeof(float));
    return end;
  }

  static Four add_up(const Lanes& a, const Lanes& b, const Lanes& c, const Lanes& d) {
    const auto halve = [](const Lanes& lanes) -> Four {
      const auto& part = lanes.parts[0];
      if constexpr (Lanes::count == 2)
        return part + lanes.parts[1];
      else
        return __builtin_shufflevector(part, part, 0, 1, 2, 3) +
               __builtin_shufflevector(part, part, 4, 5, 6, 7);
    };
    const auto pair_up = [](Four p, Four q) -> Four {
      return __builtin_shufflevector(p, q, 0, 2, 4, 6) + __builtin_shufflevector(p, q, 1, 3, 5, 7);
    };
    return pair_up(pair_up(halve(a), halve(b)), pair_up(halve(c), halve(d)));
  }

  float* x_;
  Pack* column_;
};

}  // namespace fissura::dense
