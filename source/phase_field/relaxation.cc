#include "fissura/phase_field/relaxation.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "fissura/base/timer.h"

namespace fissura {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// Of the tolerance. A row settles below this, and the rest is what its cell may sleep through.
constexpr double settled_share = 0.75;
/// Of the tolerance. A smaller change is not extrapolated.
constexpr double least_trend = 0.1;
constexpr int sweeps_per_exchange = 4;
/// A law that is not convex may go in circles with longer steps, so they end after this many
/// sweeps.
constexpr int most_overshooting_sweeps = 400;

/// The price of a Newton step, for each row.
constexpr double visits_per_newton_step = 2.5;
/// In solves. Sweeps that have to give up waste as much as that.
constexpr int longest_pause = 63;

/// As in a load step, only a plain step may break a cell.
double short_of_breaking(double longer, double plain) {
  return std::min(longer, std::max(plain, (1 + plain) / 2));
}

}  // namespace

bool Relaxation::Marks::any() const {
  return std::any_of(words_.begin(), words_.end(), [](std::uint64_t word) { return word != 0; });
}

void Relaxation::Marks::mark_all(int n) {
  std::fill_n(words_.begin(), n / 64, ~std::uint64_t{0});
  for (int i = n / 64 * 64; i < n; ++i) mark(i);
}

template <typename Action>
void Relaxation::Marks::take_each(const Action& action) {
  for (std::size_t k = 0; k < words_.size(); ++k)
    for (std::uint64_t ahead = ~std::uint64_t{0}; (words_[k] & ahead) != 0;) {
      const int bit = __builtin_ctzll(words_[k] & ahead);
      ahead = ~std::uint64_t{1} << bit;
      words_[k] &= ~(std::uint64_t{1} << bit);
      action(static_cast<int>(64 * k) + bit);
    }
}

Relaxation::Relaxation(PhaseField& field, double tolerance)
    : field_(field),
      pattern_(*field.space_.matrix),
      tolerance_(tolerance),
      varies_(std::any_of(field.held_.begin(), field.held_.end(),
                          [](const auto& held) { return held.boundary->value.uses("t"); })),
      // Below a threshold the phase field may fall too, and a node has more cells than one.
      sleeps_(!varies_ && field.space_.width == 1 &&
              field.settings_.irreversibility_threshold == 0),
      waking_energy_(field.mesh_.cells.n_local(), -infinity),
      last_values_(field.values_),
      due_(pattern_.n_rows()),
      moved_(pattern_.n_rows()),
      changed_(field.mesh_.cells.n_local()) {
  const int n = pattern_.n_rows();
  const PhaseFieldSpace& space = field.space_;
  field.give_up_symmetry();  // the order of a sweep has none
  for (int row = 0; row < n; ++row) {
    due_.mark(row);
    int end = pattern_.row_start[row + 1];
    while (pattern_.columns[end - 1] >= n) --end;
    if (end < pattern_.row_start[row + 1]) rows_at_ghosts_.push_back(row);
    const int cell = row < field.first_face_unknown_ ? -1 : field.cell_of(row);
    const double face_scale = cell < 0 ? 0 : field.mesh_.volumes[cell] * field.resistance_[cell];
    rows_.push_back({space.diffusion[pattern_.position(row, row)], face_scale, end});
  }
  for (std::size_t k = 0; k < space.unknowns.size(); ++k)
    if (space.unknowns[k] >= n) cells_with_ghosts_.push_back(static_cast<int>(k) / space.width);
}

void Relaxation::wake_cells(const Vector& driving_energy) {
  const Timer timer(Phase::phase_field_assembly);
  if (!sleeps_) {
    due_.mark_all(pattern_.n_rows());
    return;
  }
  const int n = field_.mesh_.cells.n_owned();
  const double* const energy = driving_energy.data();
  const double* const phi = field_.values_.data();
  // A thread takes whole words of the marks.
#pragma omp parallel for
  for (int first = 0; first < n; first += 64) {
    const int last = std::min(first + 64, n);
    int wakes = field_.driving_fall_ != nullptr ? 1 : 0;
#pragma omp simd reduction(| : wakes)
    for (int cell = first; cell < last; ++cell)
      wakes |= energy[cell] > waking_energy_[cell] ? 1 : 0;
    for (int cell = first; wakes != 0 && cell < last; ++cell)
      if (energy[cell] - phi[cell] * field_.driving_fall(cell) > waking_energy_[cell])
        due_.mark(cell);
  }
}

inline void Relaxation::add_cell(int cell, double phi, double volume, double driving_energy,
                                 Balance& balance) const {
  const CrackDensity& density = field_.density_;
  const DegradationValue g = field_.law_->at(phi, field_.materials_.kind_of_cell[cell]);
  const double resistance = field_.resistance_[cell];
  balance.energy = field_.drive(cell, driving_energy, phi);
  balance.release = -volume * g.slope;
  balance.residual += balance.release * balance.energy - volume * resistance * density.slope(phi);
  const double curvature = g.curvature * balance.energy - g.slope * field_.driving_fall(cell) +
                           resistance * density.curvature();
  balance.diagonal += volume * std::max(curvature, PhaseField::least_curvature * resistance);
  balance.scale += volume * std::max(curvature, resistance);
}

inline Relaxation::Balance Relaxation::balance_of(int row, const Vector& driving_energy) const {
  const PhaseFieldSpace& space = field_.space_;
  const Vector& volumes = field_.mesh_.volumes;
  const Vector& values = field_.values_;
  Balance balance{field_.inflow_[row], rows_[row].diffusion};
  if (row >= field_.first_face_unknown_)
    balance.scale = rows_[row].face_scale;
  else if (space.width == 1)
    add_cell(row, values[row], volumes[row], driving_energy[row], balance);
  else
    for (const int place : field_.cells_at_[row]) {
      const int cell = place / space.width;
      add_cell(cell, field_.cell_value(values, cell), space.centroid_weights[place] * volumes[cell],
               driving_energy[cell], balance);
    }
  double outflow = 0;
  for (int k = pattern_.row_start[row]; k < pattern_.row_start[row + 1]; ++k)
    outflow += space.diffusion[k] * values[pattern_.columns[k]];
  balance.residual -= outflow;
  return balance;
}

inline void Relaxation::set_value(int row, double value) {
  field_.values_[row] = field_.within_bounds(row, value);
  moved_.mark(row);
  const int last = rows_[row].end_of_owned;
  for (int k = pattern_.row_start[row]; k < last; ++k) due_.mark(pattern_.columns[k]);
}

inline void Relaxation::relax(int row, const Vector& driving_energy, bool overshoots) {
  const auto [residual, diagonal, scale, energy, release] = balance_of(row, driving_energy);
  const double value = field_.values_[row];
  const double room = residual > 0 ? field_.upper_[row] - value : value - field_.lower_[row];
  if (std::min(std::abs(residual), room * diagonal) <= settled_share * tolerance_ * scale) {
    if (sleeps_ && row < field_.first_face_unknown_)
      waking_energy_[row] = value < field_.upper_[row] && release > 0
                                ? energy + std::max(0.0, tolerance_ * scale - residual) / release
                                : infinity;
    return;
  }
  const double step = residual / diagonal;
  // Young's factor, from Jacobi's rate of convergence in a body that is all like this row.
  const double rate = rows_[row].diffusion / (rows_[row].diffusion + scale);
  const double factor = overshoots ? 2 / (1 + std::sqrt(1 - rate * rate)) : 1;
  set_value(row, short_of_breaking(value + factor * step, value + step));
}

void Relaxation::extrapolate() {
  Vector& values = field_.values_;
  for (const auto& [row, change] : last_changes_) {
    set_value(row, short_of_breaking(values[row] + change, values[row]));
  }
  exchange_ghosts();
}

void Relaxation::exchange_ghosts() {
  const int n = pattern_.n_rows();
  Vector& values = field_.values_;
  ghosts_.assign(values.begin() + n, values.end());
  field_.space_.partition->update_ghosts(values);
  for (const int row : rows_at_ghosts_)
    for (int k = rows_[row].end_of_owned; k < pattern_.row_start[row + 1]; ++k)
      if (values[pattern_.columns[k]] != ghosts_[pattern_.columns[k] - n]) due_.mark(row);
}

bool Relaxation::solve(double time, const Vector& driving_energy, int most_sweeps) {
  const Timer timer(Phase::phase_field_solve);
  if (varies_) {
    field_.set_load(time, field_.values_);
    field_.set_values(field_.values_);
    changed_.mark_all(field_.mesh_.cells.n_local());
  }
  const bool may_give_up = field_.solver_settings_.inexact;
  bool is_solved = false;
  if (pause_left_ == 0) {
    wake_cells(driving_energy);
    extrapolate();
    is_solved = sweep(
        driving_energy, most_sweeps,
        may_give_up ? visits_per_newton_step * static_cast<double>(pattern_.partition.n_global())
                    : infinity);
    pause_left_ = pause_ = is_solved ? 0 : std::min(2 * pause_ + 1, longest_pause);
  } else {
    --pause_left_;
    for (const auto& [row, change] : last_changes_)
      field_.values_[row] = short_of_breaking(field_.values_[row] + change, field_.values_[row]);
  }
  if (!is_solved && !(may_give_up && take_newton_steps(driving_energy, most_sweeps))) return false;
  conclude(is_solved);
  field_.store_history(driving_energy);
  return true;
}

bool Relaxation::sweep(const Vector& driving_energy, int most_sweeps, double most_visits) {
  double visits = 0;
  for (int sweeps = 0;; sweeps += sweeps_per_exchange) {
    std::array<double, 2> sums = {due_.any() ? 1.0 : 0.0, visits};
    mpi::sum_in_place(sums.data(), sums.size());
    if (sums[0] == 0) return true;
    if (sweeps > most_sweeps || sums[1] > most_visits) return false;
    for (int k = 0; k < sweeps_per_exchange; ++k)
      due_.take_each([&](int row) {
        relax(row, driving_energy, sweeps < most_overshooting_sweeps);
        ++visits;
      });
    exchange_ghosts();
  }
}

bool Relaxation::take_newton_steps(const Vector& driving_energy, int most_steps) {
  // Of a step: the error that it leaves. That is the solver's and the matrix's for AT2, whose
  // equation is linear. Under the other laws, cells come off their bounds one step after the other.
  const double error = field_.solver_settings_.has_active_set ? 0.5 : 0.07;
  constexpr Lag lag{0.3, 0.1};
  field_.set_values(field_.values_);
  for (int step = 0; error * field_.newton_step(driving_energy, lag) > tolerance_; ++step)
    if (step == most_steps) return false;
  moved_.mark_all(pattern_.n_rows());
  due_.mark_all(pattern_.n_rows());
  return true;
}

void Relaxation::conclude(bool has_swept) {
  const bool has_bounds = field_.settings_.irreversibility == Irreversibility::bounds;
  last_changes_.clear();
  moved_.take_each([&](int row) {
    const double change =
        field_.values_[row] - std::exchange(last_values_[row], field_.values_[row]);
    if (std::abs(change) > least_trend * tolerance_) last_changes_.emplace_back(row, change);
    if (has_bounds && row < field_.first_face_unknown_) field_.lower_[row] = field_.values_[row];
    if (!has_swept) return;
    for (const int place : field_.cells_at_[row]) changed_.mark(place / field_.space_.width);
  });
  if (!has_swept) changed_.mark_all(field_.mesh_.cells.n_local());
  for (const int cell : cells_with_ghosts_) changed_.mark(cell);
  changed_cells_.clear();
  changed_.take_each([&](int cell) { changed_cells_.push_back(cell); });
  if (has_swept) field_.evaluate_cells(Indices(changed_cells_));
}

}  // namespace fissura
