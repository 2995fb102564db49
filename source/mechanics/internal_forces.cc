#include "fissura/mechanics/internal_forces.h"

#include <algorithm>

#include "fissura/base/prefetch.h"
#include "fissura/base/threads.h"
#include "fissura/mesh/shape_gradients.h"

namespace fissura {
namespace {

/// Nodes for each part, after the owned ones. The forces on other parts' nodes are put there.
constexpr int n_waste = 16;

}  // namespace

void InternalForces::share_among_threads() {
  const std::int64_t n = mesh_.nodes.n_owned();
  const int n_parts = most_threads();
  parts_.resize(n_parts);
  forces_.resize(mesh_.dim * (n + std::int64_t{n_waste} * n_parts));
#pragma omp parallel for
  for (int index = 0; index < n_parts; ++index) {
    Part& part = parts_[index];
    part.first_node = static_cast<int>(n * index / n_parts);
    part.last_node = static_cast<int>(n * (index + 1) / n_parts);
    std::vector<char> is_near(mesh_.cells.n_local());
    for (int node = part.first_node; node < part.last_node; ++node)
      for (const int place : mesh_.cells_at_node[node]) is_near[place / mesh_.nodes_per_cell] = 1;
    for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
      if (is_near[cell] != 0) part.cells.push_back(cell);
  }
}

template <int dim, int n_nodes, bool keeps>
void InternalForces::sum_part(int index, const CellResponse& response, const Vector& degradation) {
  constexpr std::size_t n_unknowns = std::size_t{dim} * n_nodes;
  constexpr std::size_t ahead = 512;
  const int first = parts_[index].first_node;
  const int last = parts_[index].last_node;
  const int waste = mesh_.nodes.n_owned() + n_waste * index + n_waste / 2;
  double* const forces = forces_.data();
  std::fill(forces + std::ptrdiff_t{dim} * first, forces + std::ptrdiff_t{dim} * last, 0.0);
  for (const std::size_t cell : parts_[index].cells) {
    const double g = degradation[cell];
    const double* const degraded = &response.degraded_forces[n_unknowns * cell];
    const double* const kept = keeps ? &response.kept_forces[n_unknowns * cell] : nullptr;
    prefetch(degraded + ahead, n_unknowns * sizeof(double));
    if constexpr (keeps) prefetch(kept + ahead, n_unknowns * sizeof(double));
#pragma GCC unroll 8
    for (int a = 0; a < n_nodes; ++a) {
      const int node = mesh_.cell_nodes[n_nodes * cell + a];
      const bool is_own = static_cast<unsigned>(node - first) < static_cast<unsigned>(last - first);
      double* const target = forces + std::ptrdiff_t{dim} * (is_own ? node : waste + a);
      std::array<double, dim> sum;
      for (int i = 0; i < dim; ++i)
        sum[i] = target[i] + (keeps ? g * degraded[dim * a + i] + kept[dim * a + i]
                                    : g * degraded[dim * a + i]);
      for (int i = 0; i < dim; ++i) target[i] = sum[i];
    }
  }
}

Vector& InternalForces::sum(const CellResponse& response, const Vector& degradation) {
  if (parts_.empty()) share_among_threads();
  const int n_parts = static_cast<int>(parts_.size());
  with_shape(mesh_, [&](auto dim, auto n_nodes) {
#pragma omp parallel for
    for (int index = 0; index < n_parts; ++index)
      if (response.kept_forces.empty())
        sum_part<dim(), n_nodes(), false>(index, response, degradation);
      else
        sum_part<dim(), n_nodes(), true>(index, response, degradation);
  });
  return forces_;
}

}  // namespace fissura
