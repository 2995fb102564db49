// The damped Newton step of the displacement, and the matrix that it solves with.
#include <algorithm>

#include "fissura/base/flags.h"
#include "fissura/base/timer.h"
#include "fissura/mechanics/mechanics.h"

namespace fissura {
namespace {

CellStates states_of(const std::vector<int>& cells, const CellStates& all, std::size_t n_unknowns) {
  const std::size_t n = cells.size();
  CellStates some{Vector(n), Vector(all.displacements.empty() ? 0 : n * n_unknowns),
                  Vector(all.thermal_strains.empty() ? 0 : n), std::vector<char>(n)};
#pragma omp parallel for
  for (std::size_t k = 0; k < n; ++k) {
    const CellState state = all.at(cells[k], static_cast<int>(n_unknowns));
    some.degradation[k] = state.degradation;
    some.open_cells[k] = static_cast<char>(state.is_open);
    if (state.displacements != nullptr)
      std::copy_n(state.displacements, n_unknowns, &some.displacements[k * n_unknowns]);
    if (!some.thermal_strains.empty()) some.thermal_strains[k] = state.thermal_strain;
  }
  return some;
}

}  // namespace

std::optional<std::vector<int>> Mechanics::drifted_cells(const Vector& degradation, Lag lag,
                                                         Indices cells) {
  // Addresses by value, or a store of a char would keep the loop from being vectorised.
  const auto has_drifted = [g = degradation.data(), old_g = assembled_.degradation.data(),
                            branch = response_.branch.data(), old_branch = assembled_branch_.data(),
                            lag](int cell, double share) {
    // A matrix that is too stiff shortens a step, but one that is too soft would overshoot.
    const double floor = g[cell] < old_g[cell] ? lag.floor : 0;
    const bool has_switched = std::abs(branch[cell] - old_branch[cell]) > share;
    return drifted(old_g[cell] + floor, g[cell] + floor, share) |
           (has_switched & (g[cell] < 1 - share / 2));
  };
  const double is_due = cells.largest_of([has_drifted, lag](int cell, int /*k*/) {
    return has_drifted(cell, lag.trigger) != 0 ? 1.0 : 0.0;
  });
  if (!mpi::any(is_due != 0)) return {};
  is_renewed_.resize(cells.size());
  cells.largest_of([has_drifted, lag, is_renewed = is_renewed_.data()](int cell, int k) {
    is_renewed[k] = static_cast<char>(has_drifted(cell, lag.renewal));
    return 0.0;
  });
  std::vector<int> renewed;
  for_each_flagged(is_renewed_.data(), cells.size(), [&](int k) { renewed.push_back(cells[k]); });
  return renewed;
}

void Mechanics::update_matrix(const Vector& degradation, Lag lag, Indices cells) {
  if (solver_ && !ages(lag)) solver_->catch_up();
  const std::optional<std::vector<int>> due = drifted_cells(degradation, lag, cells);
  if (!due) return;
  const std::vector<int>& renewed = *due;
  const int dim = mesh_.dim;
  bool is_assembled = true;
  for (const int cell : renewed) {
    is_assembled &= assembled_.degradation[cell] >= 0;
    for (int a = 0; a < mesh_.nodes_per_cell; ++a)
      if (const int node = mesh_.node(cell, a); node < mesh_.nodes.n_owned())
        matrix_.changed[node] = 1;
  }
  // Scattered cells have up to nine times as many neighbours in their rows. Ties alter the rows.
  const int n = static_cast<int>(renewed.size());
  std::optional<Amendment> amendment;
  if (is_assembled && !constrained_solve_ && 4 * n < mesh_.cells.n_local())
    amendment = {renewed, states_of(renewed, assembled_, dim * mesh_.nodes_per_cell)};
#pragma omp parallel for
  for (int k = 0; k < n; ++k) {
    const int cell = renewed[k];
    assembled_.degradation[cell] = degradation[cell];
    assembled_branch_[cell] = response_.branch[cell];
    if (!assembled_.open_cells.empty()) assembled_.open_cells[cell] = kernels_->open_cells[cell];
    if (!assembled_.thermal_strains.empty())
      assembled_.thermal_strains[cell] = kernels_->thermal_strains[cell];
    for (int a = 0; a < mesh_.nodes_per_cell && !assembled_.displacements.empty(); ++a) {
      const std::size_t node = mesh_.node(cell, a);
      const std::size_t place = static_cast<std::size_t>(cell) * mesh_.nodes_per_cell + a;
      std::copy_n(&displacement_[dim * node], dim, &assembled_.displacements[dim * place]);
    }
  }
  kernels_->assemble(assembled_, amendment, loads_.is_fixed(), matrix_);
  if (constrained_solve_) constrained_solve_->take_assembled_rows();
}

void Mechanics::newton_step(const Vector& degradation, Lag lag) {
  if (!constraints_.has_tools()) return descend(degradation, lag);
  // A contact that is far from right would cause damage. The iteration settles the rest.
  constexpr double tolerated_violation = 0.01;
  constexpr int most_rounds = 50;
  for (int round = 0; round < most_rounds; ++round) {
    if (contacts_are_due_ && constraints_.update_contacts(displacement_)) {
      respond();
      balance(degradation);
    }
    descend(degradation, lag);
    const ForceBalance forces = balance(degradation);
    if (violation_ <= tolerated_violation * forces.applied + forces.rounding) return;
  }
}

std::vector<ModeValues> Mechanics::solve(Vector& step) {
  const Timer timer(Phase::mechanics_solve);
  if (!solver_) solver_ = make_linear_solver(matrix_, solver_settings_, mesh_.dim, mesh_.positions);
  if (constrained_solve_)
    return constrained_solve_->solve(*solver_, residual_, reaction_, cell_stiffness_, step);
  solver_->solve(residual_, step);
  return {};
}

void Mechanics::add_pressure_step(const Vector& degradation, std::vector<ModeValues>& body_steps) {
  // The forces are linear in the pressure. This much of it dwarfs the residual, and its error.
  const double probe = largest_modulus_;
  const int n = matrix_.n_rows();
  const double pressure = held_volume_->pressure;
  const double missing = held_volume_->filling(degradation).missing;
  Vector forces = reaction_;  // of the probe, and so also the derivative of the volume
  add(forces, -1, residual_, n);
  held_volume_->pressure += probe;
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
  held_volume_->pressure = pressure + share * probe;
  if (!kernels_->is_linear()) respond();  // the line search starts from the new pressure
}

void Mechanics::descend(const Vector& degradation, Lag lag) {
  const Timer timer(Phase::mechanics_assembly);
  update_matrix(degradation, lag, Indices(mesh_.cells.n_local()));
  if (constrained_solve_) constrained_solve_->constrain_rows();
  is_guess_ = false;
  std::vector<ModeValues> body_steps = solve(step_);
  if (held_volume_ != nullptr) add_pressure_step(degradation, body_steps);
  const int n = matrix_.n_rows();
  const auto move = [&](double length) {
    constraints_.move_bodies(body_steps, length);
    displace(step_, length);
  };
  if (kernels_->is_linear()) return move(1);

  const double before = cell_energy(degradation);
  const double external_work = dot(external_force_, step_, n) + constraints_.work_in(body_steps);
  const double noise = 1e-11 * std::abs(before);
  double length = 1;
  move(length);
  while (length > 1e-6 && cell_energy(degradation) - length * external_work > before + noise) {
    // Cells that keep closing cut one step after the other about equally short.
    const double shorter =
        solver_settings_.inexact ? std::min(length / 2, 16 * last_length_) : length / 2;
    move(shorter - length);
    length = shorter;
  }
  last_length_ = length;
}

}  // namespace fissura
