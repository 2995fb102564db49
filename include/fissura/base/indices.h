// What a loop runs over: all indices below some n, or those in a list.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "fissura/base/instructions.h"

namespace fissura {

class Indices {
 public:
  explicit Indices(int n) : n_(n) {}
  /// Keeps the address of the list's entries, which ascend.
  explicit Indices(const std::vector<int>& list)
      : list_(list.data()), n_(static_cast<int>(list.size())) {}
  /// Only the first `n` of them.
  Indices(const std::vector<int>& list, int n) : list_(list.data()), n_(n) {}

  int size() const { return n_; }
  int operator[](int k) const { return list_ == nullptr ? k : list_[k]; }

  /// For an ascending list. Calls `action(index, k)` for each, on all threads, and returns the
  /// largest of its results and 0. Consecutive indices are taken by vector instructions.
  template <typename Action>
  double largest_of(const Action& action) const {
    double largest = 0;
#pragma omp parallel reduction(max : largest)
    vectorised([&, own_action = action](auto) {
      std::array<double, chunk> lanes{};
      share_out([&](int index, int k, int lane) {
        lanes[lane] = std::max(double{lanes[lane]}, double{own_action(index, k)});
      });
      largest = *std::max_element(lanes.begin(), lanes.end());
    });
    return largest;
  }

  /// The same for the sums of `m` terms, which `action` returns as an array. In a loop with
  /// OpenMP's own `simd reduction`, GCC 12 keeps one register of sums, and may load each term by
  /// itself.
  template <int m, typename Action>
  std::array<double, m> sums_of(const Action& action) const {
    std::array<double, m> sums{};
    double* const total = sums.data();
#pragma omp parallel reduction(+ : total[:m])
    vectorised([&, own_action = action](auto) {
      std::array<std::array<double, chunk>, m> lanes{};
      share_out([&](int index, int k, int lane) {
        std::array<double, m> terms = own_action(index, k);
#pragma GCC unroll 16
        for (int j = 0; j < m; ++j) lanes[j][lane] += terms[j];
      });
      for (int j = 0; j < m; ++j) total[j] = std::accumulate(lanes[j].begin(), lanes[j].end(), 0.0);
    });
    return sums;
  }

  template <typename Action>
  double sum_of(const Action& action) const {
    return sums_of<1>([action](int index, int k) { return std::array{action(index, k)}; })[0];
  }

 private:
  static constexpr int chunk = 16;

  /// Calls `action(index, k, lane)` for this thread's share.
  template <typename Action>
  void share_out(const Action& action) const {
#pragma omp for nowait
    for (int k = 0; k < n_; k += chunk) {
      const int first = (*this)[k];
      if (k + chunk <= n_ && (*this)[k + chunk - 1] == first + chunk - 1) {
#pragma omp simd
        for (int i = 0; i < chunk; ++i) action(first + i, k + i, i);
      } else {
        for (int i = 0; i < std::min(chunk, n_ - k); ++i) action((*this)[k + i], k + i, i);
      }
    }
  }

  const int* list_ = nullptr;
  int n_;
};

}  // namespace fissura
