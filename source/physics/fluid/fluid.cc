#include "fluid.h"

#include "fissura/output/measurement.h"
#include "fissura/system/smooth_field.h"
#include "inlet.h"

namespace fissura {
namespace {

// In one step. With these, Terzaghi's and Mandel's pressures err by a few parts in a thousand.
/// Of the time, and of the volume pumped in, since the start: in tight rock, and in porous.
constexpr std::array<double, 2> aimed_growths = {0.3, 0.2};
/// Of the rise of the pore pressure, as root mean squares.
constexpr double aimed_change = 0.07;
/// Of the stress. A smaller pressure does not matter.
constexpr double faint_pressure = 0.02;

}  // namespace

Fluid::Fluid(const System& system, FluidLoading loading)
    : system_(system),
      mesh_(system.mesh),
      loading_(std::move(loading)),
      body_(system, loading_),
      flow_(body_, loading_) {
  body_.load.earlier = [this] { return loads_of(system_.earlier.fields); };
}

void Fluid::try_load(double load) {
  check_inlet(body_, loading_);
  if (Transport* const seepage = flow_.seepage()) seepage->set_time(load);
  mpi::collectively([&] { injected_between(loading_, 0, load); });
}

PressureLoad::Pressures Fluid::loads_of(const NamedFields& fields) const {
  const PoresAndCracks pressures = body_.pressures(fields);
  const Vector& flooded = fields.at(flooded_field);
  PressureLoad::Pressures loads{Vector(flooded.size()), Vector(flooded.size())};
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell) {
    const double q = pressures.cracks[cell];
    const double of_pores = body_.biot_coefficients[cell] * pressures.pores[cell];
    loads.in_crack[cell] = flooded[cell] * q;
    loads.borne[cell] = flooded[cell] != 0 ? q : of_pores;
  }
  return loads;
}

void Fluid::add_free_strains(const NamedFields& fields, Vector& strains) const {
  const Vector in_pores = body_.pressures(fields).pores;
  const Vector borne = loads_of(fields).borne;
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell) {
    const Material& material = system_.materials[cell];
    strains[cell] -= (borne[cell] - body_.biot_coefficients[cell] * in_pores[cell]) *
                     (1 - 2 * material.poisson_ratio) / material.young_modulus;
  }
}

double Fluid::sum_of(const Vector& values) const {
  return mpi::sum(std::accumulate(values.begin(), values.begin() + mesh_.cells.n_owned(), 0.0));
}

double Fluid::typical_stress() const {
  const double volume = sum_of(mesh_.volumes);
  return std::sqrt(2 *
                   std::abs(system_.mechanics.elastic_energy(system_.phase_field.degradation())) *
                   dot(mesh_.volumes, body_.bulk_moduli, mesh_.cells.n_owned())) /
         volume;
}

double Fluid::follow_mechanics(System& system) {
  // Pressures that are far from right would break the rock.
  constexpr double harmless_change = 0.05;
  constexpr int most_rounds = 30;
  // With the matrix that the pressures were found for.
  constexpr Lag same_matrix{HUGE_VAL, HUGE_VAL, 0, Ageing::always};
  const Vector& degradation = system.phase_field.degradation();
  double largest = 0;
  for (int round = 0;; ++round) {
    if (round == most_rounds) throw LinearSolverFailure("the fluid's pressure was not found");
    double change = flow_.correct(system);
    system.renew_inputs();
    system.mechanics.balance(degradation);
    system.mechanics.newton_step(degradation, same_matrix);
    const PoresAndCracks pressures = body_.pressures(system.fields);
    change /= std::max({largest_magnitude(pressures.pores), largest_magnitude(pressures.cracks),
                        faint_pressure * typical_stress(), 1e-300});
    largest = std::max(largest, change);
    if (change < harmless_change) break;
  }
  if (system.accepted.load == 0 && system.problem.stage <= 1) {
    const PoresAndCracks held = body_.contents(
        loading_.starts_settled ? system.state(system.mechanics.load()) : system.accepted);
    set_total(system.fields, first_pore_volume_field, body_.has_pores ? sum_of(held.pores) : 0);
    set_total(system.fields, first_crack_volume_field, sum_of(held.cracks));
  }
  // A correction leaves about a tenth of itself.
  return 0.1 * largest;
}

double Fluid::filling(const State& from, const State& to) const {
  if (loading_.boundaries.empty()) return 0;
  // A shut crack's volume is noise, of about its band's elastic dilatation.
  const Vector& flooded = to.fields.at(flooded_field);
  const double stress =
      std::max(typical_stress(), largest_magnitude(body_.pressures(to.fields).cracks));
  Vector noise(flooded.size());
  for (std::size_t cell = 0; cell < noise.size(); ++cell)
    noise[cell] = flooded[cell] * mesh_.volumes[cell] * stress / body_.bulk_moduli[cell];
  const double volume = sum_of(body_.contents(to).cracks);
  return (volume - sum_of(body_.contents(from).cracks)) /
         (std::abs(volume) + sum_of(noise) + 1e-300);
}

std::optional<double> Fluid::pace(const State& from, const State& to) const {
  if (!(to.load > from.load)) return 0;
  const double injected = total_in(to.fields, injected_field);
  const double growth =
      std::max(1 - from.load / to.load,
               injected == 0 ? 0 : std::abs(1 - total_in(from.fields, injected_field) / injected));
  const double aimed_growth = aimed_growths[body_.has_pores ? 1 : 0];
  if (from.load == 0) return 1 / aimed_growth;
  const Vector& before = from.fields.at(pore_field);
  const Vector& after = to.fields.at(pore_field);
  const double faint = faint_pressure * typical_stress();
  std::array<double, 2> sums{0, 1e-300};
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell) {
    sums[0] += mesh_.volumes[cell] * std::pow(after[cell] - before[cell], 2);
    sums[1] += mesh_.volumes[cell] * (after[cell] * after[cell] + faint * faint);
  }
  mpi::sum_in_place(sums.data(), sums.size());
  return std::max(std::min(std::max(growth, filling(from, to)), 1.0) / aimed_growth,
                  std::sqrt(sums[0] / sums[1]) / aimed_change);
}

double Fluid::add_errors(double load, const std::vector<char>& is_wanted, Vector& errors) const {
  Transport* const seepage = flow_.seepage();
  if (seepage == nullptr) return 0;
  return add_errors_of_field(system_, *seepage, body_.pressures(system_.fields).pores,
                             body_.initial, load, is_wanted, errors);
}

NamedFields Fluid::shown() const {
  PoresAndCracks pressures = body_.pressures(system_.fields);
  const Vector shares = body_.crack_shares(system_.phase_field.degradation(), system_.fields);
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
    if (shares[cell] > 1 - core_below) pressures.pores[cell] = pressures.cracks[cell];
  return {{"pore_pressure", pressures.pores}};
}

std::vector<std::pair<std::string, double>> Fluid::columns() const {
  const NamedFields& fields = system_.fields;
  const Vector shares = body_.crack_shares(system_.phase_field.degradation(), fields);
  const PoresAndCracks pressures = body_.pressures(fields);
  const PoresAndCracks held = body_.contents(system_.state(system_.mechanics.load()));
  const bool has_begun = system_.accepted.load > 0 || system_.problem.stage > 1;
  // Before the start there is no crack for the inlet to be in.
  const int n = mesh_.cells.n_local();
  const PoresAndCracks inlet =
      has_begun ? inlet_shares(body_, loading_) : PoresAndCracks{Vector(n), Vector(n)};
  std::array<double, 3> sums{0, 1e-300, 0};
  auto& [in_cracks, weights, at_inlet] = sums;
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell) {
    const double q = pressures.cracks[cell];
    const double weight = shares[cell] > 1 - core_below ? mesh_.volumes[cell] : 0;
    in_cracks += weight * q;
    weights += weight;
    at_inlet += inlet.cracks[cell] * q + inlet.pores[cell] * pressures.pores[cell];
  }
  mpi::sum_in_place(sums.data(), sums.size());
  StepRow row = {
      {injected_field, total_in(fields, injected_field)},
      {"crack_volume", sum_of(held.cracks) - total_in(fields, first_crack_volume_field)},
      {"pore_volume", has_begun && body_.has_pores
                          ? sum_of(held.pores) - total_in(fields, first_pore_volume_field)
                          : 0},
      {drained_field, total_in(fields, drained_field)},
      {pressure_column, in_cracks / weights}};
  if (loading_.rate) row.emplace_back(inlet_pressure_column, at_inlet);
  for (std::size_t i = 0; i < loading_.boundaries.size(); ++i)
    row.emplace_back("outflow_" + loading_.boundaries[i].location.name, flow_.outflows()[i]);
  return row;
}

}  // namespace fissura
