// Deals the coarse cells out to the ranks, so that each has as many and few faces lie between
// ranks.
#pragma once

#include <utility>
#include <vector>

namespace fissura {

/// The part of each of `n` cells, in equal ranges.
std::vector<int> partition_in_order(int n, int n_parts);

/// The same with few cut faces, by METIS if deal.II has it and the parts are not tiny.
std::vector<int> partition_graph(int n, const std::vector<std::pair<int, int>>& neighbours,
                                 int n_parts);

}  // namespace fissura
