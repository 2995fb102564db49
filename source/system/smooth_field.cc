#include "fissura/system/smooth_field.h"

namespace fissura {

double add_errors_of_field(const System& system, Transport& transport, const Vector& values,
                           const Vector& rest, double time, const std::vector<char>& is_wanted,
                           Vector& errors) {
  // A solid gets a tenth of the first, which doubles the size of its cells.
  const double weight = system.mesh.dim == 2 ? 20 : 2;
  constexpr double noise = 1e-3;  // of the values
  const Mesh& mesh = system.mesh;
  std::array<double, 3> sums{};
  auto& [change, size, stiffness] = sums;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    change += mesh.volumes[cell] * std::pow(values[cell] - rest[cell], 2);
    size += mesh.volumes[cell] * values[cell] * values[cell];
    stiffness += mesh.volumes[cell] * system.materials[cell].young_modulus;
  }
  mpi::sum_in_place(sums.data(), sums.size());
  // An unloaded body is given the energy of a tiny strain.
  const double energy = std::max(system.mechanics.elastic_energy(system.phase_field.degradation()),
                                 1e-18 * stiffness);
  const double scale = std::max(change, noise * noise * size);
  transport.add_variations(values, time, [&](int cell, double mean_square) {
    if (cell < mesh.cells.n_owned() && is_wanted[cell] != 0 && scale > 0)
      errors[cell] += energy * weight * mesh.volumes[cell] * mean_square / scale;
  });
  return energy;
}

}  // namespace fissura
