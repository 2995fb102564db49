#include "fissura/mesh/graph_partition.h"

#include <deal.II/lac/sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

namespace fissura {

std::vector<int> partition_in_order(int n, int n_parts) {
  std::vector<int> parts(n);
  for (int cell = 0; cell < n; ++cell)
    parts[cell] = static_cast<int>(std::int64_t{cell} * n_parts / n);
  return parts;
}

std::vector<int> partition_graph(
    int n, [[maybe_unused]] const std::vector<std::pair<int, int>>& neighbours, int n_parts) {
#ifdef DEAL_II_WITH_METIS
  if (n_parts > 1 && n > 10 * n_parts) {
    std::vector<unsigned> row_lengths(n, 1);  // with the diagonal
    for (const auto& [a, b] : neighbours) {
      ++row_lengths[a];
      ++row_lengths[b];
    }
    dealii::SparsityPattern graph(n, n, row_lengths);
    for (const auto& [a, b] : neighbours) {
      graph.add(a, b);
      graph.add(b, a);
    }
    graph.compress();
    std::vector<unsigned> parts(n);
    dealii::SparsityTools::partition(graph, n_parts, parts);
    return {parts.begin(), parts.end()};
  }
#endif
  return partition_in_order(n, n_parts);
}

}  // namespace fissura
