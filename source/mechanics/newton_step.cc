// The damped Newton step of the displacement, with the contacts and the pressure that go with it.
#include <algorithm>
#include <utility>

#include "fissura/base/timer.h"
#include "fissura/mechanics/mechanics.h"

namespace fissura {

void Mechanics::newton_step(const Vector& degradation, Lag lag) {
  if (unsupported_guess_) return spread_support_motion(degradation);
  step_with_contacts(degradation, lag);
}

void Mechanics::spread_support_motion(const Vector& degradation) {
  const Vector guess = std::exchange(unsupported_guess_, std::nullopt).value_or(Vector());
  double strain = 0;
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
    for (int a = 0; a < mesh_.nodes_per_cell; ++a)
      strain = std::max(strain, norm(nodal_value(displacement_, mesh_.node(cell, a), mesh_.dim) -
                                     nodal_value(guess, mesh_.node(cell, a), mesh_.dim)) /
                                    mesh_.sizes[cell]);
  constexpr double probing_strain = 1e-9;  // too little for an accepted point to yield
  const double share = std::min(1.0, probing_strain / mpi::max(strain));
  Vector nudged = guess;
  for (std::size_t i = 0; i < nudged.size(); ++i)
    nudged[i] += share * (displacement_[i] - guess[i]);
  body_.respond(nudged);
  const Vector degraded = body_.cells.degraded_forces;
  const Vector kept = body_.cells.kept_forces;
  body_.respond(guess);
  for (std::size_t i = 0; i < degraded.size(); ++i) {
    body_.cells.degraded_forces[i] += (degraded[i] - body_.cells.degraded_forces[i]) / share;
    body_.cells.kept_forces[i] += (kept[i] - body_.cells.kept_forces[i]) / share;
  }
  balance(degradation);
  constraints_.move_bodies(find_direction(guess, degradation, {}), 1);
  is_guess_ = false;
  displace(step_);
  if (constraints_.follow_bodies(displacement_)) respond();
}

std::vector<ModeValues> Mechanics::find_direction(const Vector& at, const Vector& degradation,
                                                  Lag lag) {
  constexpr double least_caution = 1.0 / 64;
  double& caution = body_.kernels->caution;
  while (true) {
    stiffness_.update(body_, at, degradation, lag, Indices(mesh_.cells.n_local()), &sharp_cracks_);
    try {
      std::vector<ModeValues> body_steps = solve(step_);
      caution = caution > least_caution ? caution / 4 : 0;
      return body_steps;
    } catch (const LinearSolverFailure&) {
      if (!has_finite_strain_ || caution == 1) throw;
      caution = std::clamp(8 * caution, 4 * least_caution, 1.0);
      stiffness_.drop_solver();
      lag = {};
    }
  }
}

void Mechanics::step_with_contacts(const Vector& degradation, Lag lag) {
  if (!constraints_.has_tools()) return descend(degradation, lag);
  // A contact that is far from right would cause damage. The iteration settles the rest.
  constexpr double tolerated_violation = 0.01;
  constexpr int most_rounds = 50;
  for (int round = 0; round < most_rounds; ++round) {
    if (contacts_are_due_ && constraints_.update_contacts(displacement_)) {
      last_descent_.reset();
      respond();
      balance(degradation);
    }
    descend(degradation, lag);
    const ForceBalance forces = balance(degradation);
    if (violation_ <= tolerated_violation * forces.applied + forces.rounding) return;
  }
}

void Mechanics::add_pressure_step(const Vector& degradation, std::vector<ModeValues>& body_steps) {
  // The forces are linear in the pressure. This much of it dwarfs the residual, and its error.
  const double probe = largest_modulus_;
  const int n = n_rows();
  const double pressure = body_.held_volume->pressure;
  const double missing = body_.held_volume->filling(degradation).missing;
  Vector forces = reaction_;  // of the probe, and so also the derivative of the volume
  add(forces, -1, residual_, n);
  body_.held_volume->pressure += probe;
  respond();
  balance(degradation);
  add(forces, 1, residual_, n);
  add(forces, -1, reaction_, n);
  Vector opening(n);
  const std::vector<ModeValues> probed_steps = solve(opening);
  add(opening, -1, step_, n);
  const double compliance = dot(forces, opening, n);
  if (!(compliance > 0))
    throw LinearSolverFailure("the cracks cannot open, and so have no room for the fluid");
  const double share = (probe * missing - dot(forces, step_, n)) / compliance;
  add(step_, share, opening, n);
  for (std::size_t body = 0; body < body_steps.size(); ++body)
    for (std::size_t mode = 0; mode < body_steps[body].size(); ++mode)
      body_steps[body][mode] += share * (probed_steps[body][mode] - body_steps[body][mode]);
  body_.held_volume->pressure = pressure + share * probe;
  if (!body_.kernels->is_linear()) respond();  // the line search starts from the new pressure
}

double Mechanics::conjugate_step(std::vector<ModeValues>& body_steps) {
  const int n = n_rows();
  Vector forces = residual_;
  add(forces, -1, reaction_, n);
  const auto rate_along = [&](const Vector& step, const std::vector<ModeValues>& of_bodies) {
    return dot(forces, step, n) + constraints_.work_in(of_bodies);
  };
  const double plain_rate = rate_along(step_, body_steps);
  double rate = plain_rate;
  if (const std::optional<Descent>& last = last_descent_) {
    const double share =
        (plain_rate - dot(last->forces, step_, n) - constraints_.work_in(body_steps)) / last->rate;
    const double gain = share * rate_along(last->step, last->body_steps);
    // A node that has begun to soften leaves a residual which has nothing to do with the last.
    if (share > 0 && share < 10 && gain > -0.5 * plain_rate) {
      rate += gain;
      add(step_, share, last->step, n);
      for (std::size_t body = 0; body < body_steps.size(); ++body)
        for (std::size_t mode = 0; mode < body_steps[body].size(); ++mode)
          body_steps[body][mode] += share * last->body_steps[body][mode];
    }
  }
  last_descent_ = {std::move(forces), step_, body_steps, plain_rate};
  return rate;
}

void Mechanics::descend(const Vector& degradation, Lag lag) {
  const Timer timer(Phase::mechanics_assembly);
  is_guess_ = false;
  std::vector<ModeValues> body_steps = find_direction(displacement_, degradation, lag);
  if (body_.held_volume != nullptr) add_pressure_step(degradation, body_steps);
  const bool is_conjugate = stiffness_.is_inexact() && body_.held_volume == nullptr &&
                            sharp_cracks_.softens(displacement_);
  const double rate = is_conjugate ? conjugate_step(body_steps) : 0;
  if (!is_conjugate) last_descent_.reset();
  const int n = n_rows();
  const auto move = [&](double length) {
    constraints_.move_bodies(body_steps, length);
    displace(step_, length);
  };
  if (is_linear()) return move(1);

  if (body_.contact) body_.contact->hold_limits(displacement_, kernels().inputs);
  sharp_cracks_.hold(displacement_);
  const auto energy = [&] {
    return body_.energy(degradation, Indices(mesh_.cells.n_owned())) +
           body_.dissipation(displacement_, degradation) + sharp_cracks_.potential(displacement_) +
           tool_friction_.potential(displacement_);
  };
  const double before = energy();
  const double external_work = dot(external_force_, step_, n) + constraints_.work_in(body_steps);
  const double noise = 1e-11 * std::abs(before);
  double length = 1;
  const Vector start = follower_loads_ ? displacement_ : Vector();
  const bool was_inverted = has_inverted_cell(degradation);
  const auto rise = [&] {
    if (!was_inverted && has_inverted_cell(degradation)) return HUGE_VAL;
    return energy() - length * external_work - before -
           (follower_loads_ ? follower_loads_->extra_work(load_, start, displacement_) : 0);
  };
  move(length);
  if (rate > 100 * noise) {
    // To the least of the parabola, if the energy is lower there.
    constexpr double longest = 8;
    const double at_one = rise();
    const double best = rate / std::max(2 * (at_one + rate), rate / longest);
    if (at_one < 0 && std::abs(best - 1) > 0.1) {
      move(best - std::exchange(length, best));
      if (rise() > at_one) move(1 - std::exchange(length, 1));
    }
  }
  while (length > 1e-6 && !(rise() <= noise)) {
    last_descent_.reset();
    // Cells that keep closing cut one step after the other about equally short.
    const double shorter =
        stiffness_.is_inexact() ? std::min(length / 2, 16 * last_length_) : length / 2;
    move(shorter - length);
    length = shorter;
  }
  last_length_ = is_conjugate && last_descent_ ? 1 : length;
  if (constraints_.follow_bodies(displacement_)) respond();
}

}  // namespace fissura
