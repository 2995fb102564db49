// The inverse of a list of indices: for each value below `n`, the places where it stands. Inverting
// the cells' nodes gives each node its cells, so threads gather and never collide.
#pragma once

#include <numeric>
#include <vector>

namespace fissura {

struct Incidence {
  Incidence() = default;
  Incidence(const std::vector<int>& indices, int n) : start(n + 1) {
    for (const int i : indices)
      if (i < n) ++start[i + 1];
    std::partial_sum(start.begin(), start.end(), start.begin());
    places.resize(start.back());
    std::vector<int> next(start);
    for (int place = 0; place < static_cast<int>(indices.size()); ++place)
      if (indices[place] < n) places[next[indices[place]]++] = place;
  }

  struct Range {
    const int* first;
    const int* last;
    const int* begin() const { return first; }
    const int* end() const { return last; }
  };
  Range operator[](int i) const { return {places.data() + start[i], places.data() + start[i + 1]}; }

  std::vector<int> start;
  std::vector<int> places;
};

}  // namespace fissura
