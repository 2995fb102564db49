#include "fissura/linear/dissection.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

namespace fissura {
namespace {

constexpr int n_directions = 4;
using Heights [[gnu::vector_size(n_directions * sizeof(float))]] = float;
using Bins [[gnu::vector_size(n_directions * sizeof(int))]] = int;

/// A cut across a direction has an entity in its separator if it passes between these two heights.
struct Span {
  Heights own;
  Heights highest_neighbour;
  int entity;
};
using Iterator = std::vector<Span>::iterator;

Heights higher(Heights a, Heights b) { return a > b ? a : b; }

/// Equal steps over the heights of some entities.
class Scale {
 public:
  static constexpr int most_bins = 64;

  Scale(Iterator first, Iterator last)
      : n_bins(std::clamp(static_cast<int>(last - first) / 2, 8, most_bins)), lowest_(first->own) {
    Heights highest = lowest_;
    for (; first != last; ++first) {
      lowest_ = -higher(-lowest_, -first->own);
      highest = higher(highest, first->own);
    }
    for (int d = 0; d < n_directions; ++d)
      density_[d] =
          highest[d] > lowest_[d] ? static_cast<float>(n_bins) / (highest[d] - lowest_[d]) : 0;
  }

  Bins operator()(Heights heights) const {
    const Heights last = Heights{} + static_cast<float>(n_bins - 1);
    const Heights bins = (heights - lowest_) * density_;
    return __builtin_convertvector(bins < last ? bins : last, Bins);
  }

  const int n_bins;

 private:
  Heights lowest_;
  Heights density_{};
};

/// It passes below this bin.
struct Cut {
  int direction;
  int bin;
};

/// That with the smallest separator for the sizes of its two sides.
std::optional<Cut> best_cut(Iterator first, Iterator last, const Scale& scale) {
  std::array<std::array<int, Scale::most_bins>, n_directions> n_starting{};
  std::array<std::array<int, Scale::most_bins>, n_directions> n_ending{};
  for (auto span = first; span != last; ++span) {
    const Bins start = scale(span->own);
    const Bins end = scale(span->highest_neighbour);
    for (int d = 0; d < n_directions; ++d) {
      ++n_starting[d][start[d]];
      ++n_ending[d][end[d]];
    }
  }
  std::optional<Cut> best;
  double least_cost = std::numeric_limits<double>::infinity();
  for (int d = 0; d < n_directions; ++d) {
    double below = 0;
    auto above = static_cast<double>(last - first);
    for (int bin = 1; bin < scale.n_bins; ++bin) {
      below += n_ending[d][bin - 1];
      above -= n_starting[d][bin - 1];
      if (below * above == 0) continue;
      const double separator = static_cast<double>(last - first) - below - above;
      const double cost = (separator + 1) / std::sqrt(below * above * std::sqrt(below * above));
      if (cost >= least_cost) continue;
      least_cost = cost;
      best = {d, bin};
    }
  }
  return best;
}

class Dissector {
 public:
  explicit Dissector(int block) : block_(block) {}

  /// Its topmost entities stay on the stack if they are too few for a part.
  void divide(Iterator first, Iterator last, bool is_top) {
    const std::size_t n_waiting = waiting_.size();
    const std::size_t n_orphans = orphans_.size();
    if (block_ * (last - first) > largest_leaf) {
      const Scale scale(first, last);
      if (const std::optional<Cut> cut = best_cut(first, last, scale)) {
        const auto is_below = [&](Heights heights) {
          return scale(heights)[cut->direction] < cut->bin;
        };
        const auto above = std::partition(
            first, last, [&](const Span& span) { return is_below(span.highest_neighbour); });
        const auto separator =
            std::partition(above, last, [&](const Span& span) { return !is_below(span.own); });
        divide(first, above, false);
        divide(above, separator, false);
        first = separator;
      }
    }
    for (; first != last; ++first) waiting_.push_back(first->entity);
    const int n = static_cast<int>(waiting_.size() - n_waiting);
    if (n == 0 || (block_ * n < least_separator && !is_top)) return;
    for (; waiting_.size() > n_waiting; waiting_.pop_back())
      result.order.push_back(waiting_.back());
    const int part = static_cast<int>(result.parts.size());
    for (; orphans_.size() > n_orphans; orphans_.pop_back())
      result.parts[orphans_.back()].parent = part;
    result.parts.push_back({static_cast<int>(result.order.size()), -1});
    orphans_.push_back(part);
  }

  Dissection result;

 private:
  /// In unknowns. The dense kernels take eight rows at a time, so smaller fronts would save
  /// nothing.
  static constexpr int largest_leaf = 16;
  static constexpr int least_separator = 4;

  int block_;
  std::vector<int> waiting_;
  std::vector<int> orphans_;  ///< the parts that have no parent yet
};

}  // namespace

Dissection dissect(const SparseMatrix& matrix, const std::vector<int>& entities,
                   const std::vector<Point>& positions) {
  const bool is_flat = std::all_of(entities.begin(), entities.end(),
                                   [&](int entity) { return positions[entity][2] == 0; });
  std::vector<Heights> heights(matrix.partition.n_local(),
                               Heights{} - std::numeric_limits<float>::max());
  for (const int entity : entities) {
    const Point r = positions[entity] - positions[entities[0]];
    const std::array along = {r[0], r[1], r[0] + r[1] + r[2], is_flat ? r[0] - r[1] : r[2]};
    for (int d = 0; d < n_directions; ++d) heights[entity][d] = static_cast<float>(along[d]);
  }
  std::vector<Span> spans;
  spans.reserve(entities.size());
  for (const int entity : entities) {
    Span& span = spans.emplace_back(Span{heights[entity], heights[entity], entity});
    for (int k = matrix.row_start[entity]; k < matrix.row_start[entity + 1]; ++k)
      span.highest_neighbour = higher(span.highest_neighbour, heights[matrix.columns[k]]);
  }
  Dissector dissector(matrix.block);
  dissector.divide(spans.begin(), spans.end(), true);
  return std::move(dissector.result);
}

}  // namespace fissura
