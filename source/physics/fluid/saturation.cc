#include "saturation.h"

namespace fissura {
namespace {

PressureLoad& pressure_load_of(const Mechanics& mechanics) {
  for (const auto& load : mechanics.cell_loads())
    if (auto* const found = dynamic_cast<PressureLoad*>(load.get())) return *found;
  throw Error("a fluid has no load");
}

}  // namespace

Saturation::Saturation(const System& system, const FluidLoading& loading)
    : system(system),
      mesh(system.mesh),
      load(pressure_load_of(system.mechanics)),
      network(mesh),
      mobilities(system.materials.values_of(permeability_key, -1)),
      biot_coefficients(system.materials.values_of(biot_coefficient_key, -1)),
      storages(system.materials.values_of(biot_modulus_key, HUGE_VAL)) {
  mpi::collectively([&] {
    for (const Point& at : mesh.centroids) initial.push_back(loading.initial_pressure(at, 0));
    for (const Point& at : mesh.positions)
      initial_at_nodes.push_back(loading.initial_pressure(at, 0));
  });
  // No pore is quite sealed or quite stiff, or its pressure would have no equation.
  constexpr double trace = 1e-9;
  const double diffusivity = std::pow(system.coarse.extent, 2) / system.problem.legs.back().end;
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    const Lame lame = system.materials[cell].lame(false);
    const double bulk = lame.lambda + 2 * lame.mu / (mesh.depth.is_axisymmetric ? 3 : mesh.dim);
    bulk_moduli.push_back(bulk);
    if (biot_coefficients[cell] < 0) biot_coefficients[cell] = mobilities[cell] < 0 ? 0 : 1;
    has_pores |= mobilities[cell] > 0 || biot_coefficients[cell] > 0;
    mobilities[cell] =
        std::max(mobilities[cell] / loading.viscosity, trace * trace * diffusivity / bulk);
    storages[cell] = 1 / storages[cell] + trace / bulk;
  }
  has_pores = mpi::any(has_pores);
}

PoresAndCracks Saturation::pressures(const NamedFields& fields) const {
  PoresAndCracks sums{initial, initial};
  add(sums.pores, 1, fields.at(pore_field), mesh.cells.n_local());
  add(sums.cracks, 1, fields.at(crack_field), mesh.cells.n_local());
  return sums;
}

Vector Saturation::crack_shares(const Vector& degradation, const NamedFields& fields) const {
  Vector shares = fields.at(flooded_field);
  for (std::size_t cell = 0; cell < shares.size(); ++cell)
    shares[cell] *= std::max(0.0, 1 - degradation[cell]);
  return shares;
}

PoresAndCracks Saturation::contents(const Vector& displacement, const PoresAndCracks& pressures,
                                    const Vector& crack_shares) const {
  const int n = mesh.cells.n_local();
  const Dilatations& rates = load.dilatations();
  PoresAndCracks held{Vector(n), Vector(n)};
#pragma omp parallel for
  for (int cell = 0; cell < n; ++cell) {
    const double b = crack_shares[cell];
    const double alpha = biot_coefficients[cell];
    const double p = pressures.pores[cell];
    const double squeezed =
        b == 0 ? 0 : mesh.volumes[cell] / bulk_moduli[cell] * (pressures.cracks[cell] - alpha * p);
    if (b > 0)
      held.cracks[cell] = b * (dilatation(rates.sealed, mesh, cell, displacement) + squeezed);
    held.pores[cell] = mesh.volumes[cell] * storages[cell] * p;
    if (alpha > 0)
      held.pores[cell] +=
          alpha * ((1 - b) * dilatation(rates.plain, mesh, cell, displacement) - b * squeezed);
  }
  return held;
}

PoresAndCracks Saturation::contents(const State& state) const {
  PoresAndCracks held =
      contents(state.displacement, pressures(state.fields),
               crack_shares(system.phase_field.degradation_of(state.phase_field), state.fields));
  // A crack that is shut at the start holds nothing, however far its soft band has been squeezed.
  if (largest_magnitude(state.fields.at(crack_field)) == 0)
    for (double& volume : held.cracks) volume = std::max(volume, 0.0);
  return held;
}

Vector Saturation::forces(const PoresAndCracks& pressures, const Vector& crack_shares) const {
  const Dilatations& rates = load.dilatations();
  Vector sums(static_cast<std::size_t>(mesh.dim) * mesh.nodes.n_local());
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    const double b = crack_shares[cell];
    const double of_pores = biot_coefficients[cell] * (1 - b) * pressures.pores[cell];
    if (b == 0 && of_pores == 0) continue;
    const double of_crack = b * pressures.cracks[cell];
    std::size_t k = static_cast<std::size_t>(cell) * mesh.nodes_per_cell * mesh.dim;
    for (int a = 0; a < mesh.nodes_per_cell; ++a)
      for (int i = 0; i < mesh.dim; ++i, ++k)
        sums[mesh.dim * mesh.node(cell, a) + i] +=
            of_pores * rates.plain[k] + of_crack * rates.sealed[k];
  }
  return sums;
}

double total_in(const NamedFields& fields, const std::string& name) {
  const Vector& values = fields.at(name);
  return mpi::max(values.empty() ? -HUGE_VAL : values[0]);
}

void set_total(NamedFields& fields, const std::string& name, double value) {
  std::fill(fields.at(name).begin(), fields.at(name).end(), value);
}

}  // namespace fissura
