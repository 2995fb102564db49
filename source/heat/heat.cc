#include "fissura/heat/heat.h"

#include "fissura/base/timer.h"

namespace fissura {

Heat::Heat(const Mesh& mesh, const CoarseMesh& coarse, const CellMaterials& materials,
           const ThermalLoading& loading, Flux flux, const LinearSolverSettings& settings)
    : mesh_(mesh), materials_(materials), loading_(loading) {
  mpi::collectively([&] {
    for (const Point& centre : mesh.centroids) initial_.push_back(initial_at(centre));
  });
  if (loading.conducts)
    conduction_ = std::make_unique<Conduction>(mesh, coarse, materials, loading, flux, settings);
}

double Heat::initial_at(const Point& position) const {
  return loading_.initial ? loading_.initial(position, 0) : 0;
}

void Heat::try_time(double time) {
  if (conduction_) conduction_->set_time(time);
}

Vector Heat::warming(const Vector& before, double from, double to) {
  if (conduction_ && to == from) return before;
  const Timer timer(Phase::heat);
  Vector values(initial_.size());
  if (conduction_)
    values = conduction_->advance(temperatures(before), from, to);
  else
    mpi::collectively([&] {
      for (std::size_t cell = 0; cell < values.size(); ++cell)
        values[cell] = loading_.prescribed(mesh_.centroids[cell], to);
    });
  add(values, -1, initial_, mesh_.cells.n_local());
  return values;
}

Vector Heat::temperatures(const Vector& warming) const {
  Vector values = initial_;
  add(values, 1, warming, mesh_.cells.n_local());
  return values;
}

Vector Heat::strains(const Vector& warming) const {
  Vector values(initial_.size());
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
    values[cell] = materials_[cell].thermal_expansion * warming[cell];
  return values;
}

double Heat::energy_of(int cell) const {
  const Material& material = materials_[cell];
  return mesh_.volumes[cell] * material.young_modulus * std::pow(material.thermal_expansion, 2) / 2;
}

void Heat::add_errors(const Vector& warming, double time, const std::vector<char>& is_wanted,
                      Vector& errors) const {
  // The error of a temperature lasts from step to step, so it counts more than that of a stress.
  constexpr double weight = 4;
  const auto add = [&](int cell, double mean_square) {
    if (cell < mesh_.cells.n_owned() && is_wanted[cell] != 0)
      errors[cell] += weight * energy_of(cell) * mean_square;
  };
  if (!conduction_)
    return mpi::collectively([&] {
      for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell) {
        if (is_wanted[cell] == 0) continue;
        // Where t is sought, `warming` is still that of its first guess.
        const double central = loading_.prescribed(mesh_.centroids[cell], time) - initial_[cell];
        for (int v = 0; v < mesh_.nodes_per_cell; ++v) {
          const Point at =
              0.999 * mesh_.positions[mesh_.vertex(cell, v)] + 0.001 * mesh_.centroids[cell];
          const double rise = loading_.prescribed(at, time) - initial_at(at) - central;
          add(cell, rise * rise / (3 * mesh_.nodes_per_cell));
        }
      }
    });
  // A linear rise across a cell has the variance rise^2 / 12, and two faces see it.
  const Vector temperature = temperatures(warming);
  for (const InteriorFace& face : mesh_.faces) {
    double rise = -temperature[face.side.cell];
    for (int i = 0; i < face.n_others; ++i) rise += temperature[face.others[i]] / face.n_others;
    add(face.side.cell, rise * rise / 24);
    for (int i = 0; i < face.n_others; ++i) add(face.others[i], rise * rise / 24);
  }
  conduction_->for_each_outer_face(temperature, time,
                                   [&](int cell, double rise) { add(cell, rise * rise / 6); });
}

double Heat::restrained_energy(const Vector& warming) const {
  double sum = 0;
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
    // The rounding of a temperature is no reason to refine.
    sum += energy_of(cell) * (std::pow(warming[cell], 2) + std::pow(1e-6 * initial_[cell], 2));
  return mpi::sum(sum);
}

}  // namespace fissura
