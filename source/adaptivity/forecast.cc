#include "fissura/adaptivity/forecast.h"

#include "fissura/base/machine.h"

namespace fissura {
namespace {

/// The cells of size h in a cube of that side.
double cells_per_cube(Shape shape) {
  return shape == Shape::triangle ? 2.3 : shape == Shape::tetrahedron ? 8.5 : 1;
}

}  // namespace

double bytes_per_cell(Shape shape) { return traits(shape).is_simplex() ? 5000 : 8500; }

double cells_that_fit(Shape shape) {
  return std::min(mpi::size() * memory_per_rank() / bytes_per_cell(shape),
                  cell_limit(traits(shape).dim));
}

double cells_at_failure(const System& system) {
  const Mesh& mesh = system.mesh;
  const auto n_cells = static_cast<double>(mesh.cells.n_global());
  if (!system.problem.is_adaptive()) return n_cells;
  // In length scales: the band and its margins. Halving leaves the cells a quarter too small.
  const double width = mesh.dim == 2 ? 10 : 5;
  constexpr double overshoot = 1.3;
  double band = 0;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    const Material& material = system.materials[cell];
    const double share = std::min(1.0, width * material.length_scale / system.coarse.extent);
    if (material.is_breakable)
      band += share * mesh.volumes[cell] / mesh.depth.at(mesh.centroids[cell]) *
              std::pow(overshoot / system.problem.finest_size(material), mesh.dim);
  }
  return n_cells + cells_per_cube(mesh.shape) * mpi::sum(band);
}

double coarsely_damaged_share(const System& system) {
  const Mesh& mesh = system.mesh;
  std::array<double, 2> volumes{};
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    const bool is_coarse = mesh.sizes[cell] > system.materials[cell].length_scale;
    volumes[is_coarse && system.phase_field.cell_values()[cell] > 0 ? 1 : 0] += mesh.volumes[cell];
  }
  mpi::sum_in_place(volumes.data(), volumes.size());
  return volumes[1] / (volumes[0] + volumes[1]);
}

double cells_for_damage(const System& system) {
  const Mesh& mesh = system.mesh;
  double sum = 0;
  for (int cell = 0; system.problem.is_adaptive() && cell < mesh.cells.n_owned(); ++cell)
    if (2 * system.phase_field.degradation()[cell] < 1 + system.onset(cell).degradation)
      sum += std::max(
          0.0, std::pow(mesh.sizes[cell] / system.problem.finest_size(system.materials[cell]),
                        mesh.dim) -
                   1);
  return mpi::sum(sum);
}

}  // namespace fissura
