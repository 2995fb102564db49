#include "fissura/mechanics/mean_pressure.h"

#include <algorithm>

namespace fissura {

MeanPressure::MeanPressure(const Mesh& mesh, std::vector<Cell> cells)
    : mesh_(mesh), cells_(std::move(cells)) {
  if (!mesh.stars.exist()) return;
  const double share = 1.0 / mesh.nodes_per_cell;
  at_nodes_.resize(mesh.nodes.n_local());
#pragma omp parallel for
  for (int node = 0; node < mesh.nodes.n_owned(); ++node)
    for (const int place : mesh.cells_at_node[node]) {
      const Cell& cell = cells_[place / mesh.nodes_per_cell];
      at_nodes_[node].swelling += share * cell.swelling;
      at_nodes_[node].compliance += share * cell.compliance;
      at_nodes_[node].compliance_when_shut += share * cell.compliance_when_shut;
    }
  mesh.nodes.update_ghosts(at_nodes_);
}

MeanPressure::Share MeanPressure::of(int cell) const {
  const Cell& own = cells_[cell];
  const int n = mesh_.stars.exist() ? mesh_.nodes_per_cell : 1;
  Share share;
  for (int a = 0; a < n; ++a) {
    const Cell& patch = n > 1 ? at_nodes_[mesh_.node(cell, a)] : own;
    const double stress = stiffness(patch) * patch.swelling;
    const int part = patch.swelling < 0 ? 1 : 0;
    const double compliance = part == 1 ? own.compliance_when_shut : own.compliance;
    if (!(compliance > 0)) continue;
    share.stress[part] += stress / n;
    share.energy[part] += compliance * stress * stress / (2 * n);
  }
  return share;
}

double MeanPressure::dilatation(int cell) const {
  const Share share = of(cell);
  return (share.stress[0] * cells_[cell].compliance +
          share.stress[1] * cells_[cell].compliance_when_shut) /
         mesh_.volumes[cell];
}

int MeanPressure::n_shut(int cell) const {
  if (!mesh_.stars.exist()) return static_cast<int>(cells_[cell].swelling < 0);
  int count = 0;
  for (int a = 0; a < mesh_.nodes_per_cell; ++a)
    count += static_cast<int>(at_nodes_[mesh_.node(cell, a)].swelling < 0);
  return count;
}

void MeanPressure::add_nodal_stiffness(const Vector& slopes, const std::vector<char>& is_fixed,
                                       SparseMatrix& matrix) const {
  const Stars& stars = mesh_.stars;
  if (!stars.exist()) return;
  const int dim = mesh_.dim;
  const int n = mesh_.nodes_per_cell;
  const auto ray = [&](int centre, int end) {
    const Incidence::Range ends = stars.around(centre);
    return static_cast<int>(std::find(ends.begin(), ends.end(), end) - stars.ends.data());
  };
  // The derivatives of each patch's swelling.
  std::vector<Point> rays(stars.rays.n_local());
#pragma omp parallel for
  for (int centre = 0; centre < mesh_.nodes.n_owned(); ++centre)
    for (const int place : mesh_.cells_at_node[centre]) {
      const int cell = place / n;
      for (int a = 0; a < n && cells_[cell].compliance > 0; ++a) {
        Point& slope = rays[ray(centre, mesh_.node(cell, a))];
        for (int i = 0; i < dim; ++i) slope[i] += slopes[dim * (n * cell + a) + i] / n;
      }
    }
  stars.rays.update_ghosts(rays);
  for (std::size_t k = 0; k < rays.size(); ++k)
    for (int i = 0; i < dim; ++i)
      if (is_fixed[dim * stars.ends[k] + i] != 0) rays[k][i] = 0;

#pragma omp parallel
  {
    std::vector<int> offset_of(mesh_.nodes.n_local());  // in the present row
#pragma omp for
    for (int node = 0; node < mesh_.nodes.n_owned(); ++node) {
      for (int k = matrix.row_start[node]; k < matrix.row_start[node + 1]; ++k)
        offset_of[matrix.columns[k]] = dim * (k - matrix.row_start[node]);
      double* const values = &matrix.values[matrix.first_value(node)];
      const int length = matrix.row_length(node);
      for (const int centre : stars.around(node)) {
        const Point own = stiffness(at_nodes_[centre]) * rays[ray(centre, node)];
        for (int k = stars.first_ray[centre]; k < stars.first_ray[centre] + stars.n_rays[centre];
             ++k)
          for (int i = 0; i < dim; ++i)
            for (int j = 0; j < dim; ++j)
              values[i * length + offset_of[stars.ends[k]] + j] += own[i] * rays[k][j];
      }
    }
  }
}

}  // namespace fissura
