#include "pressure_load.h"

namespace fissura {

std::array<double, 2> PressureLoad::volumes(int cell, const Vector& displacement) const {
  const double plain = dilatation(dilatations_.plain, mesh_, cell, displacement);
  return {plain, mesh_.topology[cell].boundary_faces == 0
                     ? 0
                     : plain - dilatation(dilatations_.sealed, mesh_, cell, displacement)};
}

void PressureLoad::set(Pressures pressures, const Vector& flooded) {
  present_ = std::move(pressures);
  const int dim = mesh_.dim;
  drags_.assign(static_cast<std::size_t>(dim) * mesh_.nodes.n_local(), 0);
#pragma omp parallel for
  for (int node = 0; node < mesh_.nodes.n_owned(); ++node) {
    double volume = 0;
    double mean = 0;
    for (const int place : mesh_.cells_at_node[node]) {
      const int cell = place / mesh_.nodes_per_cell;
      volume += flooded[cell] * mesh_.volumes[cell];
      mean += present_.in_crack[cell] * mesh_.volumes[cell];
    }
    for (const int place : mesh_.cells_at_node[node])
      for (int i = 0, cell = place / mesh_.nodes_per_cell; flooded[cell] != 0 && i < dim; ++i)
        drags_[dim * node + i] += (present_.in_crack[cell] - mean / volume) / volume *
                                  dilatations_.plain[static_cast<std::size_t>(dim) * place + i];
  }
  mesh_.nodes.update_ghosts(drags_, dim);
}

void PressureLoad::add_to(const Vector& displacement, CellResponse& response) {
  const int n_cells = static_cast<int>(present_.borne.size());
  const std::size_t width = static_cast<std::size_t>(mesh_.nodes_per_cell) * mesh_.dim;
  volumes_.assign(n_cells, {});
  drag_works_.assign(n_cells, 0);
#pragma omp parallel for
  for (int cell = 0; cell < n_cells; ++cell) {
    const double borne = present_.borne[cell];
    const double in_crack = present_.in_crack[cell];
    if (borne == 0 && in_crack == 0) continue;
    for (std::size_t k = cell * width; k < (cell + 1) * width; ++k) {
      const double of_seal = in_crack * (dilatations_.plain[k] - dilatations_.sealed[k]);
      response.degraded_forces[k] -= of_seal;
      response.kept_forces[k] += of_seal - borne * dilatations_.plain[k];
    }
    for (std::size_t k = cell * width; in_crack != 0 && k < (cell + 1) * width; ++k) {
      const std::size_t row = mesh_.dim * mesh_.cell_nodes[k / mesh_.dim] + k % mesh_.dim;
      const double drag = mesh_.volumes[cell] * drags_[row];
      response.degraded_forces[k] -= drag;
      response.kept_forces[k] += drag;
      drag_works_[cell] += drag * displacement[row];
    }
    volumes_[cell] = volumes(cell, displacement);
    response.degraded_energy[cell] -= in_crack * volumes_[cell][1] + drag_works_[cell];
    response.kept_energy[cell] +=
        in_crack * volumes_[cell][1] + drag_works_[cell] - borne * volumes_[cell][0];
  }
}

double PressureLoad::force_norm(const Vector& degradation) const {
  const std::size_t width = static_cast<std::size_t>(mesh_.nodes_per_cell) * mesh_.dim;
  double sum = 0;
  for (int cell = 0; cell < mesh_.cells.n_owned() && !volumes_.empty(); ++cell)
    for (std::size_t k = cell * width; k < (cell + 1) * width; ++k)
      sum += std::pow((present_.borne[cell] - degradation[cell] * present_.in_crack[cell]) *
                          dilatations_.plain[k],
                      2);
  return std::sqrt(mpi::sum(sum));
}

double PressureLoad::potential_energy(const Vector& degradation) const {
  double energy = 0;
  for (int cell = 0; cell < mesh_.cells.n_owned() && !volumes_.empty(); ++cell)
    energy += (1 - degradation[cell]) *
                  (present_.in_crack[cell] * volumes_[cell][1] + drag_works_[cell]) -
              present_.borne[cell] * volumes_[cell][0];
  return mpi::sum(energy);
}

double PressureLoad::work(const LoadedState& before, const LoadedState& now) const {
  const Pressures old = earlier();
  double sum = 0;
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell) {
    const std::array<double, 2> from = volumes(cell, before.displacement);
    const std::array<double, 2> to = volumes(cell, now.displacement);
    sum += (old.borne[cell] + present_.borne[cell]) / 2 * (to[0] - from[0]) -
           (old.in_crack[cell] + present_.in_crack[cell]) / 2 *
               ((1 - now.degradation[cell]) * to[1] - (1 - before.degradation[cell]) * from[1]);
  }
  return mpi::sum(sum);
}

}  // namespace fissura
