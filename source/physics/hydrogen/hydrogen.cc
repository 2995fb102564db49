#include "hydrogen.h"

#include "fissura/base/text.h"
#include "fissura/mechanics/stress.h"
#include "fissura/system/smooth_field.h"

namespace fissura {
namespace {

/// A crack lets the surroundings in. Its cells conduct so much better than the lattice that they
/// take the value of any surface which they reach, and one that reaches none stays sealed.
constexpr double conduction_in_crack = 1e5;
/// Of a in a step, as a root mean square.
constexpr double aimed_change_of_affinity = 0.02;
/// Beyond it, no material would be a dilute solution.
constexpr double largest_affinity = 12;

/// Collective. The consistent flux and a step of second order can undershoot ahead of a steep
/// front. What it takes to fill that comes from all cells alike.
void make_positive(const Mesh& mesh, Vector& concentrations) {
  std::array<double, 2> sums{};
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    sums[concentrations[cell] < 0 ? 1 : 0] += mesh.volumes[cell] * concentrations[cell];
  mpi::sum_in_place(sums.data(), sums.size());
  if (sums[1] == 0) return;
  const double kept = std::max(0.0, 1 + sums[1] / sums[0]);
  for (double& value : concentrations) value = value > 0 ? kept * value : 0;
}

void check_concentration(const Expression& formula, const Point& position, double time) {
  if (const double value = formula(position, time); value < 0)
    throw InputError(formula.place(), text("it is ", value, " at ", position, " for t = ", time,
                                           ". Keep it at 0 or above."));
}

}  // namespace

Hydrogen::Hydrogen(const System& system, HydrogenLoading loading)
    : system_(system),
      mesh_(system.mesh),
      loading_(std::move(loading)),
      molar_volumes_(system.materials.values_of(molar_volume_key)),
      damage_coefficients_(system.materials.values_of(damage_coefficient_key)),
      half_coverages_(system.materials.values_of(binding_energy_key)),
      diffusion_(mesh_, system.coarse,
                 {"hydrogen", system.materials.values_of(hydrogen_diffusivity_key),
                  Vector(mesh_.cells.n_local(), 1)},
                 loading_.boundaries, system.problem.phase_field.flux, system.linear_settings) {
  for (double& value : half_coverages_)
    value = std::exp(-value / loading_.molar_energy) / loading_.mole_fraction;
  mpi::collectively([&] {
    for (const Point& centre : mesh_.centroids) {
      check_concentration(loading_.initial, centre, 0);
      initial_.push_back(loading_.initial(centre, 0));
    }
  });
}

void Hydrogen::try_load(double load) {
  diffusion_.set_time(load);
  for (const TransportBoundary& boundary : loading_.boundaries) {
    const Selection selection = select(boundary.location, system_.coarse, mesh_);
    mpi::collectively([&] {
      for (const CellFace& side : selection.faces)
        check_concentration(boundary.value, mesh_.face_geometry(side).centre, load);
    });
  }
}

const Vector& Hydrogen::concentrations_in(const NamedFields& fields, double time) const {
  return time == 0 && system_.problem.stage <= 1 ? initial_ : fields.at(hydrogen_field);
}

void Hydrogen::step(const State& from, double to, NamedFields& fields) {
  Vector values = concentrations_in(from.fields, from.load);
  if (to > from.load) {
    const Vector& affinities = fields.at(affinity_field);
    const Vector phase_field = system_.phase_field.cell_values_of(from.phase_field);
    Vector storing(values.size());
    Vector conducting(values.size());
    for (std::size_t cell = 0; cell < values.size(); ++cell) {
      storing[cell] = std::exp(affinities[cell]);
      conducting[cell] =
          phase_field[cell] < broken_phase_field ? storing[cell] : conduction_in_crack;
      values[cell] /= storing[cell];
    }
    diffusion_.set_shares(conducting, storing);
    values = diffusion_.advance(values, from.load, to);
    for (std::size_t cell = 0; cell < values.size(); ++cell) values[cell] *= storing[cell];
    make_positive(mesh_, values);
  }
  fields.at(hydrogen_field) = std::move(values);
}

Vector Hydrogen::present_affinities() const {
  const Vector stresses =
      cell_stresses(system_.mechanics, mesh_, system_.phase_field.degradation());
  Vector affinities(mesh_.cells.n_local());
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell) {
    const double* const stress = &stresses[6 * static_cast<std::size_t>(cell)];
    affinities[cell] = std::clamp(
        molar_volumes_[cell] * (stress[0] + stress[1] + stress[2]) / (3 * loading_.molar_energy),
        -largest_affinity, largest_affinity);
  }
  mesh_.cells.update_ghosts(affinities);
  return affinities;
}

double Hydrogen::catch_up(System& system) {
  Vector missing = present_affinities();
  const int n = mesh_.cells.n_owned();
  Vector& used = system.fields.at(affinity_field);
  add(missing, -1, used, mesh_.cells.n_local());
  if (largest_magnitude(missing) < system.problem.solver.tolerance) return 0;
  // Hydrogen damages a tip, which lowers the stress that has drawn it there. That would swing.
  if (last_.load == system.mechanics.load()) {
    Vector turn = missing;
    add(turn, -1, last_.missing, n);
    const double best = -last_.share * dot(last_.missing, turn, n) / (dot(turn, turn, n) + 1e-300);
    // Aitken's share may itself go in circles, so each swing lowers its bound.
    constexpr double least_share = 0.2;
    if (dot(last_.missing, missing, n) < 0)
      last_.largest_share = std::max(least_share, 0.75 * last_.largest_share);
    last_.share = std::clamp(best > 0 ? best : 1, least_share, last_.largest_share);
  } else {
    last_.share = last_.largest_share = 1;
  }
  add(used, last_.share, missing, mesh_.cells.n_local());
  last_.load = system.mechanics.load();
  last_.missing = std::move(missing);
  const Vector before = system.fields.at(hydrogen_field);
  step(system.accepted, system.mechanics.load(), system.fields);
  const Vector& after = system.fields.at(hydrogen_field);
  double change = 0;
  for (int cell = 0; cell < n; ++cell)
    change = std::max(change, std::abs(std::log(toughness_share(cell, after[cell]) /
                                                toughness_share(cell, before[cell]))));
  return mpi::max(change) / last_.share;
}

std::optional<double> Hydrogen::pace(const State& from, const State& to) const {
  if (from.load == 0) return 0;  // at which a load may jump
  const Vector& before = from.fields.at(affinity_field);
  const Vector& after = to.fields.at(affinity_field);
  std::array<double, 2> sums{};
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell) {
    sums[0] += mesh_.volumes[cell] * std::pow(after[cell] - before[cell], 2);
    sums[1] += mesh_.volumes[cell];
  }
  mpi::sum_in_place(sums.data(), sums.size());
  return std::sqrt(sums[0] / sums[1]) / aimed_change_of_affinity;
}

double Hydrogen::toughness_share(int cell, double concentration) const {
  constexpr double least_share = 1e-6;
  const double coverage = concentration / (concentration + half_coverages_[cell] + 1e-300);
  return std::max(least_share, 1 - damage_coefficients_[cell] * coverage);
}

void Hydrogen::scale_toughness(const NamedFields& fields, Vector& shares) const {
  const Vector& values = concentrations_in(fields, system_.mechanics.load());
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
    shares[cell] *= toughness_share(cell, values[cell]);
}

double Hydrogen::add_errors(double load, const std::vector<char>& is_wanted, Vector& errors) const {
  Vector values = concentrations();
  const Vector& affinities = system_.fields.at(affinity_field);
  for (std::size_t cell = 0; cell < values.size(); ++cell)
    values[cell] /= std::exp(affinities[cell]);
  return add_errors_of_field(system_, diffusion_, values, Vector(values.size()), load, is_wanted,
                             errors);
}

}  // namespace fissura
