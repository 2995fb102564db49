#include "heat.h"

namespace fissura {

Heat::Heat(const System& system, ThermalLoading loading)
    : system_(system),
      mesh_(system.mesh),
      loading_(std::move(loading)),
      expansions_(system.materials.values_of(expansion_key)) {
  mpi::collectively([&] {
    for (const Point& centre : mesh_.centroids) initial_.push_back(initial_at(centre));
  });
  if (loading_.prescribed) return;
  Transport::Medium medium{"heat", system.materials.values_of(conductivity_key),
                           system.materials.values_of(specific_heat_key)};
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
    medium.capacities[cell] *= system.materials[cell].density;
  conduction_.emplace(mesh_, system.coarse, medium, loading_.boundaries,
                      system.problem.phase_field.flux, system.linear_settings);
}

double Heat::initial_at(const Point& position) const {
  return loading_.initial ? loading_.initial(position, 0) : 0;
}

Vector Heat::temperatures(const NamedFields& fields) const {
  Vector values = initial_;
  add(values, 1, fields.at(warming_field), mesh_.cells.n_local());
  return values;
}

Vector Heat::prescribed_temperatures(double load) const {
  Vector values(initial_.size());
  mpi::collectively([&] {
    for (std::size_t cell = 0; cell < values.size(); ++cell)
      values[cell] = loading_.prescribed(mesh_.centroids[cell], load);
  });
  return values;
}

void Heat::try_load(double load) {
  if (conduction_)
    conduction_->set_time(load);
  else
    prescribed_temperatures(load);
}

Vector Heat::conducting_shares(const State& state) const {
  // A phase field of 0.9. The band beside a crack is sound material, and conducts as such.
  constexpr double broken = 0.01;
  // A crack then resists like a million cells.
  constexpr double least_share = 1e-6;
  // Below this opening, its faces are pressed together. One that only slides stays above it.
  constexpr double shut = -0.25;
  const Vector g = system_.phase_field.degradation_of(state.phase_field);
  Vector shares(mesh_.cells.n_local(), 1);
  if (!mpi::any(std::any_of(g.begin(), g.end(), [](double value) { return value < broken; })))
    return shares;
  const Vector openings =
      system_.mechanics.crack_openings({state.load, state.displacement, g, false, 0,
                                        system_.cell_inputs(state.fields, state, state.load)},
                                       broken);
  for (std::size_t cell = 0; cell < shares.size(); ++cell)
    if (openings[cell] > shut) shares[cell] = std::max(least_share, std::pow(g[cell] / broken, 2));
  return shares;
}

void Heat::step(const State& from, double to, NamedFields& fields) {
  if (conduction_ && to == from.load) return;
  if (conduction_ && loading_.cracks_hinder) {
    // A layer of cells that also store less blocks a flow across it, and changes none along it.
    const Vector shares = conducting_shares(from);
    conduction_->set_shares(shares, shares);
  }
  Vector& warming = fields.at(warming_field);
  warming = conduction_ ? conduction_->advance(temperatures(from.fields), from.load, to)
                        : prescribed_temperatures(to);
  add(warming, -1, initial_, mesh_.cells.n_local());
}

void Heat::add_free_strains(const NamedFields& fields, Vector& strains) const {
  const Vector& warming = fields.at(warming_field);
  for (std::size_t cell = 0; cell < strains.size(); ++cell)
    strains[cell] += expansions_[cell] * warming[cell];
}

void Heat::add_variations(double load, const std::vector<char>& is_wanted,
                          const std::function<void(int, double)>& add) const {
  if (!conduction_)
    return mpi::collectively([&] {
      for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell) {
        if (is_wanted[cell] == 0) continue;
        // Where t is sought, the stored warming is still that of its first guess.
        const double central = loading_.prescribed(mesh_.centroids[cell], load) - initial_[cell];
        for (int v = 0; v < mesh_.nodes_per_cell; ++v) {
          const Point at =
              0.999 * mesh_.positions[mesh_.vertex(cell, v)] + 0.001 * mesh_.centroids[cell];
          const double rise = loading_.prescribed(at, load) - initial_at(at) - central;
          add(cell, rise * rise / (3 * mesh_.nodes_per_cell));
        }
      }
    });
  conduction_->add_variations(temperatures(system_.fields), load, add);
}

double Heat::add_errors(double load, const std::vector<char>& is_wanted, Vector& errors) const {
  // The error of a temperature lasts from step to step, so it counts more than that of a stress.
  constexpr double weight = 4;
  // Of the energy that the body would have if it could not expand.
  constexpr double least_share = 0.2;
  const auto energy_of = [&](int cell, double mean_square) {
    return mesh_.volumes[cell] * system_.materials[cell].young_modulus *
           std::pow(expansions_[cell], 2) / 2 * mean_square;
  };
  add_variations(load, is_wanted, [&](int cell, double mean_square) {
    if (cell < mesh_.cells.n_owned() && is_wanted[cell] != 0)
      errors[cell] += weight * energy_of(cell, mean_square);
  });
  const Vector& warming = system_.fields.at(warming_field);
  double restrained = 0;
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
    // The rounding of a temperature is no reason to refine.
    restrained += energy_of(cell, std::pow(warming[cell], 2) + std::pow(1e-6 * initial_[cell], 2));
  return least_share * mpi::sum(restrained);
}

}  // namespace fissura
