// A distributed vector is a plain array on each rank. A Partition says whose its entries are.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "fissura/base/indices.h"
#include "fissura/base/mpi.h"

namespace fissura {

/// The local part of a distributed vector: owned entries, then ghosts.
using Vector = std::vector<double>;

/// The scalar product over all ranks, each of which owns `n` entries.
inline double dot(const Vector& a, const Vector& b, int n) {
  return mpi::sum(
      Indices(n).sum_of([a = a.data(), b = b.data()](int i, int /*k*/) { return a[i] * b[i]; }));
}

/// The largest |a - b| over all ranks.
inline double largest_difference(const Vector& a, const Vector& b, int n) {
  return mpi::max(Indices(n).largest_of(
      [a = a.data(), b = b.data()](int i, int /*k*/) { return std::abs(a[i] - b[i]); }));
}

inline double largest_magnitude(const Vector& a) {
  return mpi::max(Indices(static_cast<int>(a.size())).largest_of([a = a.data()](int i, int /*k*/) {
    return std::abs(a[i]);
  }));
}

/// y += factor x, on the first `n` entries.
inline void add(Vector& y, double factor, const Vector& x, int n) {
#pragma omp parallel for simd
  for (int i = 0; i < n; ++i) y[i] += factor * x[i];
}

/// y = x, on the first `n` entries.
inline void assign(Vector& y, const Vector& x, int n) {
#pragma omp parallel for simd
  for (int i = 0; i < n; ++i) y[i] = x[i];
}

/// y = x. Copied by one thread, all would have to pass through its cache.
inline void assign(Vector& y, const Vector& x) {
  y.resize(x.size());
  assign(y, x, static_cast<int>(x.size()));
}

}  // namespace fissura
