// The dense arithmetic of one front, with m rows of which the first k are pivots. Most fronts are
// so small that calling the BLAS would cost more than their arithmetic.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "fissura/linear/registers.h"

namespace fissura::dense {

/// Matrices are cut into strips of eight rows, and a pack is one column of a strip.
inline constexpr int pack_size = 8;
struct alignas(sizeof(float) * pack_size) Pack : std::array<float, pack_size> {};
struct alignas(sizeof(double) * pack_size) DoublePack : std::array<double, pack_size> {};

inline int n_packs(int rows) { return (rows + pack_size - 1) / pack_size; }
/// A front is a column-major square of this size, filled up with zeros.
inline int padded(int rows) { return n_packs(rows) * pack_size; }

/// A panel is P = [I; -L21] inverse(L11), with which both triangular solves become plain
/// products. It is stored by strips, without the zeros above the diagonal.
inline int strip_length(int strip, int k) { return std::min(k, pack_size * (strip + 1)); }
/// In a large front only the first strips are those of P, and the rest hold -L21. That saves a
/// quarter of the factorization, for a second pass in each solve.
inline int n_inverted(int m, int k) { return n_packs(k < 24 ? m : k); }
/// The packs in a panel's first `n_strips` strips.
inline std::size_t panel_size(int n_strips, int k) {
  const std::size_t growing = std::min(n_strips, k / pack_size);
  return pack_size * growing * (growing + 1) / 2 + (n_strips - growing) * k;
}

/// The threads that work on a front together: one, or all of the enclosing parallel region.
struct Team {
  int member = 0;
  int size = 1;

  void wait() const {
    if (size > 1) {
#pragma omp barrier
    }
  }
};

/// A team's room for fronts.
struct Workspace {
  void make_room(int m, int k, int team_size);
  double* square() { return front.front().data(); }

  std::vector<DoublePack> front;
  std::vector<DoublePack> factor;
  std::vector<DoublePack> strips;  ///< one for each member
};

/// Eliminates the pivots of the lower triangle in the workspace's square. Yields the panel, and the
/// Schur complement's lower triangle packed by columns. Some member gets false if a pivot is not
/// positive.
bool eliminate(int m, int k, Workspace& workspace, Team team, Pack* panel, double* complement);

/// Panels are read once per solve, from further away than the processor looks ahead by itself.
inline constexpr int prefetch_distance = 48;

/// Multiplies the strips from `first` to `last` by x, into the same packs of y. Returns their end.
/// Here and below, `bytes` is the size of a vector register.
template <int bytes>
const Pack* multiply(int first, int last, int k, const Pack* panel, const float* x, Pack* y) {
  using Lanes = Registers<float, pack_size, bytes>;
  for (int strip = first; strip < last; ++strip) {
    const int length = strip_length(strip, k);
    Lanes even{};
    Lanes odd{};
    int j = 0;
    for (; j + 1 < length; j += 2) {
      __builtin_prefetch(panel + j + prefetch_distance);
      even.add(x[j], Lanes::load(panel[j].data()));
      odd.add(x[j + 1], Lanes::load(panel[j + 1].data()));
    }
    if (j < length) even.add(x[j], Lanes::load(panel[j].data()));
    even.add(1, odd);
    even.store(y[strip].data());
    panel += length;
  }
  return panel;
}

/// Multiplies the transposed strips, which end at `end`, by y, and hands each of the k results to
/// `take`. It reads backwards, like the fronts, and returns their start. `sums` is room for k
/// packs.
template <int bytes, typename Take>
const Pack* multiply_transposed(int first, int last, int k, const Pack* end, const Pack* y,
                                Pack* sums, const Take& take) {
  using Lanes = Registers<float, pack_size, bytes>;
  const auto next = [&] {
    __builtin_prefetch(end - prefetch_distance);
    return Lanes::load((--end)->data());
  };
  Lanes factor = Lanes::load(y[last - 1].data());
  for (int j = k - 1; j >= 0; --j) {
    Lanes sum = next();
    sum.scale(factor);
    sum.store(sums[j].data());
  }
  for (int strip = last - 2; strip >= first; --strip) {
    factor = Lanes::load(y[strip].data());
    for (int j = strip_length(strip, k) - 1; j >= 0; --j) {
      Lanes sum = Lanes::load(sums[j].data());
      sum.add(next(), factor);
      sum.store(sums[j].data());
    }
  }
  for (int j = 0; j < k; ++j) {
    const auto halves = Registers<float, pack_size, sizeof(Pack) / 2>::load(sums[j].data());
    const auto half = halves.parts[0] + halves.parts[1];
    take(j, (half[0] + half[2]) + (half[1] + half[3]));
  }
  return end;
}

/// y = [I; -L21] inverse(L11) x
template <int bytes>
void forward(int m, int k, const Pack* panel, const float* x, Pack* y) {
  panel = multiply<bytes>(0, n_inverted(m, k), k, panel, x, y);
  multiply<bytes>(n_inverted(m, k), n_packs(m), k, panel, reinterpret_cast<const float*>(y), y);
}

/// Its transpose. Overwrites y.
template <int bytes>
void backward(int m, int k, const Pack* end, Pack* y, Pack* sums, float* x) {
  if (n_inverted(m, k) < n_packs(m))
    end = multiply_transposed<bytes>(
        n_inverted(m, k), n_packs(m), k, end, y, sums,
        [y](int j, float sum) { reinterpret_cast<float*>(y)[j] += sum; });
  multiply_transposed<bytes>(0, n_inverted(m, k), k, end, y, sums,
                             [x](int j, float sum) { x[j] = sum; });
}

}  // namespace fissura::dense
