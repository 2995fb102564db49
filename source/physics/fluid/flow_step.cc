#include "flow_step.h"

#include "fissura/mesh/window.h"
#include "inlet.h"

namespace fissura {
namespace {

/// In radii of the blur: how far from a wet core its pressure acts. That covers the band. Further
/// out, it would crack sound rock.
constexpr double reach_of_flood = 1.2;
/// Of the body's elastic strain. A crack whose f is below it may be only the noise of a shut one.
constexpr double least_opening = 0.2;
/// Of the square of that radius: how far the pressure spreads in a step where nothing has opened.
/// It gives each node an equation, and carries nothing along a crack.
constexpr double least_spread = 0.05;
/// Widths that followed the pressures at once would swing.
constexpr double share_of_new_width = 0.7;

void add_to(PoresAndCracks& sum, double factor, const PoresAndCracks& term) {
  add(sum.pores, factor, term.pores, static_cast<int>(term.pores.size()));
  add(sum.cracks, factor, term.cracks, static_cast<int>(term.cracks.size()));
}

}  // namespace

FlowStep::FlowStep(Saturation& body, const FluidLoading& loading)
    : body_(body), mesh_(body.mesh), loading_(loading), outflows_(loading.boundaries.size()) {
  const System& system = body.system;
  find_held_nodes();
  if (!body.has_pores) return;
  seepage_.emplace(mesh_, system.coarse,
                   Transport::Medium{"a fluid", body.mobilities, body.storages}, loading.boundaries,
                   system.problem.phase_field.flux, system.linear_settings);
  link_cells();
}

void FlowStep::find_held_nodes() {
  boundary_of_node_.assign(mesh_.nodes.n_local(), -1);
  for (std::size_t i = 0; i < loading_.boundaries.size(); ++i)
    for (const int node : select(loading_.boundaries[i].location, body_.system.coarse, mesh_).nodes)
      boundary_of_node_[node] = static_cast<int>(i);
}

bool FlowStep::is_at_mouth(int cell) const {
  if (body_.system.phase_field.degradation()[cell] >= core_below) return false;
  for (int a = 0; a < mesh_.nodes_per_cell; ++a)
    if (boundary_of_node_[mesh_.node(cell, a)] >= 0) return true;
  return false;
}

double FlowStep::spread_from_mouths() const {
  constexpr double spread = 200;
  bool has_mouth = false;
  double by_width = 0;
  for (int cell = 0; cell < mesh_.cells.n_owned() && !blurred_.empty(); ++cell) {
    has_mouth |= is_at_mouth(cell);
    by_width =
        std::max(by_width, body_.network.permeability(cell, blurred_) * body_.bulk_moduli[cell]);
  }
  by_width = mpi::max(by_width) * history_.step /
             (loading_.viscosity * std::pow(body_.network.radius(), 2));
  return mpi::any(has_mouth) ? spread * spread / (spread + by_width) : 0;
}

/// By the flux -alpha^2 h^2 grad (dp/dt) / (4 (lambda + 2 mu)) of Aguilar, Gaspar, Lisbona and
/// Rodrigo (2008).
void FlowStep::link_cells() {
  const auto softness = [&](int cell) {
    const Lame lame = body_.system.materials[cell].lame(false);
    return std::pow(body_.biot_coefficients[cell], 2) / (4 * (lame.lambda + 2 * lame.mu));
  };
  for (const InteriorFace& face : mesh_.faces) {
    const FaceGeometry geometry = mesh_.face_geometry(face.side);
    for (int i = 0; i < face.n_others; ++i) {
      const int a = face.side.cell;
      const int b = face.others[i];
      // Where the rock changes, an undrained pressure does jump.
      if (softness(a) == 0 || std::abs(softness(a) / softness(b) - 1) > 0.2) continue;
      links_.push_back({{a, b},
                        (softness(a) + softness(b)) / 2 * geometry.area / face.n_others *
                            mesh_.depth.at(geometry.centre) * (mesh_.sizes[a] + mesh_.sizes[b]) /
                            2});
    }
  }
}

void FlowStep::recall(const System& system) {
  const State& last = system.accepted;
  const State& earlier = system.earlier;
  const double time = system.mechanics.load();
  if (history_.times == std::array{earlier.load, last.load, time}) return;
  history_.times = {earlier.load, last.load, time};
  // A stage finds its balance at its start, in no time.
  const double step = std::max(time - last.load, 1e-12 * system.problem.legs.back().end);
  // A load may have jumped at t = 0, and the formula is unstable for a much longer step.
  const double ratio = step / (last.load - earlier.load);
  const double kept = earlier.load > 0 && ratio < 2.4 ? ratio * ratio / (1 + 2 * ratio) : 0;
  history_.step = kept > 0 ? step * (1 + ratio) / (1 + 2 * ratio) : step;
  const auto continued = [&](Vector now, const Vector& before) {
    for (std::size_t i = 0; i < now.size(); ++i) now[i] += kept * (now[i] - before[i]);
    return now;
  };
  const PoresAndCracks now = body_.contents(last);
  const PoresAndCracks before = body_.contents(earlier);
  history_.contents = {continued(now.pores, before.pores), continued(now.cracks, before.cracks)};
  history_.pore_pressures =
      continued(body_.pressures(last.fields).pores, body_.pressures(earlier.fields).pores);
  const auto total = [&](const std::string& name) {
    return continued({total_in(last.fields, name)}, {total_in(earlier.fields, name)})[0];
  };
  history_.injected = total(injected_field);
  history_.drained = total(drained_field);
  history_.newly_injected = total_in(last.fields, injected_field);
  const bool has_stood = loading_.starts_settled && earlier.load == 0 && system.problem.stage <= 1;
  mpi::collectively([&] {
    history_.newly_injected += injected_between(loading_, has_stood ? 0 : last.load, time);
  });
  blurred_.clear();
}

Vector FlowStep::flood(NamedFields& fields, const PoresAndCracks& inlet) {
  const System& system = body_.system;
  const CrackNetwork& network = body_.network;
  const Vector& degradation = system.phase_field.degradation();
  Vector shares(degradation.size());
  for (std::size_t cell = 0; cell < shares.size(); ++cell)
    shares[cell] = degradation[cell] < core_below ? 1 - degradation[cell] : 0;
  Vector blurred = network.blurred(
      body_.contents(system.mechanics.displacement(), body_.pressures(fields), shares).cracks,
      network.radius());

  const double strain = std::sqrt(2 * std::abs(system.mechanics.elastic_energy(degradation)) /
                                  dot(mesh_.volumes, body_.bulk_moduli, mesh_.cells.n_owned()));
  std::vector<char> is_wet(mesh_.cells.n_owned());
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
    is_wet[cell] = static_cast<char>(
        inlet.cracks[cell] > 0 || is_at_mouth(cell) ||
        (shares[cell] > 0 && network.mean_in(cell, blurred) > least_opening * strain));
  const double reach = reach_of_flood * network.radius();
  for (int layer = 0; layer < network.layers_in(reach); ++layer) {
    const std::vector<char> before = is_wet;
    add_layer(mesh_, is_wet);
    for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
      if (before[cell] == 0 && mesh_.sizes[cell] > reach) is_wet[cell] = 0;
  }
  Vector& flooded = fields.at(flooded_field);
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
    if (is_wet[cell] != 0) flooded[cell] = 1;
  mesh_.cells.update_ghosts(flooded);
  return blurred;
}

Vector FlowStep::linearize(const NamedFields& fields, const Vector& blurred) {
  /// Of the solid's own: what a crack's cell, and a pore at a fixed stress, take for their give.
  constexpr double give_of_crack = 4;
  constexpr double give_of_pores = 0.75;
  constexpr double leak_per_area = 12;    // over h^2: that of a plane in the cell's middle
  constexpr double leaking_below = 0.02;  // of g, so that the faces lie in the broken cells
  CrackNetwork& network = body_.network;
  const Vector& degradation = body_.system.phase_field.degradation();
  const Vector& flooded = fields.at(flooded_field);
  const int n = mesh_.cells.n_local();
  if (blurred_.empty()) {
    blurred_ = blurred;
    spread_ = least_spread + spread_from_mouths();
  }
  for (std::size_t node = 0; node < blurred.size(); ++node)
    blurred_[node] += share_of_new_width * (blurred[node] - blurred_[node]);
  network.weigh_cores(degradation, flooded);
  crack_shares_ = body_.crack_shares(degradation, fields);
  leaks_.assign(n, 0);
  pore_rates_.resize(n);
  Vector mobilities(n);
  Vector crack_rates(n);
  const double rate = (history_.newly_injected - history_.injected) / history_.step;
  for (int cell = 0; cell < n; ++cell) {
    const double b = crack_shares_[cell];
    const double volume = mesh_.volumes[cell];
    const double give = 1 / (body_.bulk_moduli[cell] * history_.step);
    if (flooded[cell] != 0)
      mobilities[cell] =
          spread_ * std::pow(network.radius(), 2) * give +
          std::max(
              least_mobility(body_, loading_, cell, rate),
              blurred_.empty() ? 0 : network.permeability(cell, blurred_) / loading_.viscosity);
    if (seepage_)
      leaks_[cell] = std::max(0.0, 1 - degradation[cell] / leaking_below) * leak_per_area * b *
                     volume * body_.mobilities[cell] / std::pow(mesh_.sizes[cell], 2);
    crack_rates[cell] =
        flooded[cell] * volume * give * (1e-9 + b + give_of_crack * b * b) + leaks_[cell];
    pore_rates_[cell] = volume * (body_.storages[cell] / history_.step +
                                  std::pow(body_.biot_coefficients[cell], 2) * give *
                                      (b + give_of_pores * (1 - b) * (1 - b))) +
                        leaks_[cell];
  }
  std::vector<char> is_held(boundary_of_node_.size());
  for (std::size_t node = 0; node < is_held.size(); ++node)
    is_held[node] = static_cast<char>(boundary_of_node_[node] >= 0);
  network.set_terms(mobilities, network.gathered(crack_rates), is_held);
  return seepage_ ? seepage_->assemble(pore_rates_, history_.times[2], unknowns_.pores) : Vector();
}

PoresAndCracks FlowStep::in_cells(const PoresAndCracks& unknowns) const {
  return {seepage_ ? seepage_->values_of(unknowns.pores) : Vector(mesh_.cells.n_local()),
          body_.network.borne(unknowns.cracks)};
}

PoresAndCracks FlowStep::rates(const PoresAndCracks& gains, const PoresAndCracks& pressures,
                               PoresAndCracks& unknowns, const Vector& pore_rises) const {
  const CrackNetwork& network = body_.network;
  const int n_owned = mesh_.cells.n_owned();
  PoresAndCracks sums{Vector(unknowns.pores.size()), {}};
  if (seepage_) seepage_->space().matrix->multiply(unknowns.pores, sums.pores);
  Vector of_cracks(mesh_.cells.n_local());
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell) {
    const double p = pressures.pores[cell];
    const double leak = leaks_[cell] * (pressures.cracks[cell] - p);
    of_cracks[cell] = gains.cracks[cell] / history_.step + leak;
    if (seepage_ && cell < n_owned)
      sums.pores[cell] += gains.pores[cell] / history_.step - leak - pore_rates_[cell] * p;
  }
  for (std::size_t i = 0; seepage_ && i < links_.size(); ++i) {
    const auto [a, b] = links_[i].cells;
    const double flow = links_[i].storage * (pore_rises[a] - pore_rises[b]) / history_.step;
    if (a < n_owned) sums.pores[a] += flow;
    if (b < n_owned) sums.pores[b] -= flow;
  }
  sums.cracks = network.gathered(of_cracks);
  network.add_outflows(unknowns.cracks, sums.cracks);
  return sums;
}

double FlowStep::product(const PoresAndCracks& a, const PoresAndCracks& b) const {
  return dot(a.cracks, b.cracks, mesh_.nodes.n_owned()) +
         (seepage_ ? dot(a.pores, b.pores, seepage_->space().partition->n_owned()) : 0);
}

PoresAndCracks FlowStep::precondition(const PoresAndCracks& residual) {
  PoresAndCracks guess{Vector(residual.pores.size()), body_.network.solve(residual.cracks)};
  if (seepage_) seepage_->solve(residual.pores, guess.pores);
  return guess;
}

/// Neither solver is exact, so each direction is made conjugate to all before it.
PoresAndCracks FlowStep::solve(Mechanics& mechanics, PoresAndCracks& residual) {
  constexpr int most_steps = 40;
  constexpr double reduction = 0.05;
  struct Direction {
    PoresAndCracks pressures;
    PoresAndCracks rates;
    double curvature;
  };
  std::vector<Direction> directions;
  PoresAndCracks correction{Vector(residual.pores.size()), Vector(residual.cracks.size())};
  double first_size = 0;
  for (int step = 0; step < most_steps; ++step) {
    PoresAndCracks direction = precondition(residual);
    const double size = product(direction, residual);
    first_size = std::max(first_size, size);
    if (!(size > reduction * reduction * first_size)) break;
    for (const Direction& old : directions)
      add_to(direction, -product(direction, old.rates) / old.curvature, old.pressures);
    const PoresAndCracks pressures = in_cells(direction);
    const Vector motion = mechanics.answer_to(body_.forces(pressures, crack_shares_));
    PoresAndCracks image = rates(body_.contents(motion, pressures, crack_shares_), pressures,
                                 direction, pressures.pores);
    const double curvature = product(direction, image);
    if (!(curvature > 0)) break;
    const double length = product(direction, residual) / curvature;
    add_to(correction, length, direction);
    add_to(residual, -length, image);
    directions.push_back({std::move(direction), std::move(image), curvature});
  }
  return correction;
}

void FlowStep::take_unknowns(const NamedFields& fields) {
  const Vector in_pores = body_.pressures(fields).pores;
  if (seepage_ && unknowns_.pores.empty()) unknowns_.pores = seepage_->unknowns_of(in_pores);
  if (seepage_) assign(unknowns_.pores, in_pores, mesh_.cells.n_owned());
  unknowns_.cracks = body_.initial_at_nodes;
  add(unknowns_.cracks, 1, fields.at(network_field), mesh_.nodes.n_local());
  mpi::collectively([&] {
    for (int node = 0; node < mesh_.nodes.n_local(); ++node)
      if (const int boundary = boundary_of_node_[node]; boundary >= 0)
        unknowns_.cracks[node] =
            loading_.boundaries[boundary].value(mesh_.positions[node], history_.times[2]);
  });
}

double FlowStep::store_unknowns(NamedFields& fields) const {
  const int n = mesh_.cells.n_local();
  PoresAndCracks rises = in_cells(unknowns_);
  const Vector& flooded = fields.at(flooded_field);
  for (int cell = 0; cell < n; ++cell) {
    rises.pores[cell] -= seepage_ ? body_.initial[cell] : 0;
    rises.cracks[cell] -= flooded[cell] * body_.initial[cell];
  }
  // A sound cell that has just been flooded does not feel it.
  double change = largest_difference(rises.pores, fields.at(pore_field), n);
  const Vector& before = fields.at(crack_field);
  for (int cell = 0; cell < n; ++cell)
    change = std::max(change, crack_shares_[cell] * std::abs(rises.cracks[cell] - before[cell]));
  fields.at(pore_field) = std::move(rises.pores);
  fields.at(crack_field) = std::move(rises.cracks);
  add(fields.at(network_field) = unknowns_.cracks, -1, body_.initial_at_nodes,
      mesh_.nodes.n_local());
  return mpi::max(change);
}

double FlowStep::correct(System& system) {
  NamedFields& fields = system.fields;
  recall(system);
  const bool has_cracks =
      body_.network.measure_cores(system.phase_field.degradation(), system.shortest_length_scale());
  const PoresAndCracks inlet = inlet_shares(body_, loading_);
  const Vector blurred = has_cracks ? flood(fields, inlet) : Vector();
  if (loading_.starts_settled && system.accepted.load == 0 && system.problem.stage <= 1) return 0;
  take_unknowns(fields);
  Vector from_boundaries = linearize(fields, blurred);

  const PoresAndCracks pressures = body_.pressures(fields);
  PoresAndCracks gains = body_.contents(system.mechanics.displacement(), pressures, crack_shares_);
  add_to(gains, -1, history_.contents);
  add_to(gains, history_.injected - history_.newly_injected, inlet);
  Vector rises = pressures.pores;
  add(rises, -1, history_.pore_pressures, mesh_.cells.n_local());
  from_boundaries.resize(unknowns_.pores.size());
  PoresAndCracks residual{from_boundaries, Vector(mesh_.nodes.n_local())};
  add_to(residual, -1, rates(gains, pressures, unknowns_, rises));

  add_to(unknowns_, 1, solve(system.mechanics, residual));
  const double change = store_unknowns(fields);
  std::fill(outflows_.begin(), outflows_.end(), 0);
  for (int node = 0; node < mesh_.nodes.n_owned(); ++node)
    if (boundary_of_node_[node] >= 0) outflows_[boundary_of_node_[node]] += residual.cracks[node];
  mpi::sum_in_place(outflows_.data(), outflows_.size());
  if (seepage_)
    add(outflows_, 1, seepage_->outflows(unknowns_.pores), static_cast<int>(outflows_.size()));
  set_total(fields, injected_field, history_.newly_injected);
  set_total(
      fields, drained_field,
      history_.drained + history_.step * std::accumulate(outflows_.begin(), outflows_.end(), 0.0));
  return change;
}

}  // namespace fissura
