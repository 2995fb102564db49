// What a loop runs over: all indices below some n, or those in a list.
#pragma once

#include <vector>

namespace fissura {

class Indices {
 public:
  explicit Indices(int n) : n_(n) {}
  /// Keeps the address of the list's entries.
  explicit Indices(const std::vector<int>& list)
      : list_(list.data()), n_(static_cast<int>(list.size())) {}

  int size() const { return n_; }
  int operator[](int k) const { return list_ == nullptr ? k : list_[k]; }

 private:
  const int* list_ = nullptr;
  int n_;
};

}  // namespace fissura
