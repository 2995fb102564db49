// What a loop runs over: all indices below some n, or those in a list.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "fissura/base/instructions.h"

namespace fissura {

class Indices {
 public:
  explicit Indices(int n) : n_(n) {}
  /// Keeps the address of the list's entries.
  explicit Indices(const std::vector<int>& list)
      : list_(list.data()), n_(static_cast<int>(list.size())) {}

  int size() const { return n_; }
  int operator[](int k) const { return list_ == nullptr ? k : list_[k]; }

  /// For an ascending list. Calls `action(index, k)` for each, on all threads, and returns the
  /// largest of its results and 0. Consecutive indices are taken by vector instructions.
  template <typename Action>
  double largest_of(const Action& action) const {
    constexpr int chunk = 16;
    double largest = 0;
#pragma omp parallel reduction(max : largest)
    vectorised([&, own_action = action](auto) {
      std::array<double, chunk> lanes{};
#pragma omp for nowait
      for (int k = 0; k < n_; k += chunk) {
        const int first = (*this)[k];
        if (k + chunk <= n_ && (*this)[k + chunk - 1] == first + chunk - 1) {
#pragma omp simd
          for (int i = 0; i < chunk; ++i)
            lanes[i] = std::max(double{lanes[i]}, double{own_action(first + i, k + i)});
        } else {
          for (int i = k; i < std::min(k + chunk, n_); ++i)
            lanes[0] = std::max(lanes[0], own_action((*this)[i], i));
        }
      }
      largest = *std::max_element(lanes.begin(), lanes.end());
    });
    return largest;
  }

 private:
  const int* list_ = nullptr;
  int n_;
};

}  // namespace fissura
