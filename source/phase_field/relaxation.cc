#include "fissura/phase_field/relaxation.h"

#include <algorithm>
#include <limits>

#include "fissura/base/timer.h"

namespace fissura {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
/// Of the tolerance. A row settles below this, and the rest is what its cell may sleep through.
constexpr double settled_share = 0.5;
constexpr int sweeps_per_exchange = 4;
/// A law that is not convex may go in circles with longer steps, so they end after this many
/// sweeps.
constexpr int most_overshooting_sweeps = 400;

}  // namespace

bool Relaxation::Marks::any() const {
  return std::any_of(words_.begin(), words_.end(), [](std::uint64_t word) { return word != 0; });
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
      due_(pattern_.n_rows()),
      moved_(pattern_.n_rows()),
      changed_(field.mesh_.cells.n_local()) {
  const int n = pattern_.n_rows();
  for (int row = 0; row < n; ++row) {
    due_.mark(row);
    if (pattern_.columns[pattern_.row_start[row + 1] - 1] >= n) rows_at_ghosts_.push_back(row);
  }
  const PhaseFieldSpace& space = field.space_;
  for (std::size_t k = 0; k < space.unknowns.size(); ++k)
    if (space.unknowns[k] >= n) cells_with_ghosts_.push_back(static_cast<int>(k) / space.width);
}

void Relaxation::wake_cells(const Vector& driving_energy) {
  const Timer timer(Phase::phase_field_assembly);
  if (!sleeps_) {
    for (int row = 0; row < pattern_.n_rows(); ++row) due_.mark(row);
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

void Relaxation::relax(int row, const Vector& driving_energy, bool overshoots) {
  const PhaseFieldSpace& space = field_.space_;
  const Mesh& mesh = field_.mesh_;
  const CrackDensity& density = field_.density_;
  Vector& values = field_.values_;
  const int first = pattern_.row_start[row];
  const int last = pattern_.row_start[row + 1];
  double residual = field_.inflow_[row];
  double diffusion = 0;
  for (int k = first; k < last; ++k) {
    residual -= space.diffusion[k] * values[pattern_.columns[k]];
    diffusion += pattern_.columns[k] == row ? space.diffusion[k] : 0;
  }
  // The sum of a row of the Jacobian bounds the error that a residual stands for.
  double curvature = 0;
  double scale = 0;
  double energy = 0;
  double release = 0;
  const auto add_cell = [&](int cell, double phi, double volume) {
    const DegradationValue g = field_.law_->at(phi, field_.materials_.kind_of_cell[cell]);
    const double resistance = field_.resistance_[cell];
    energy = field_.drive(cell, driving_energy[cell], phi);
    release = -volume * g.slope;
    residual += release * energy - volume * resistance * density.slope(phi);
    const double own = g.curvature * energy - g.slope * field_.driving_fall(cell) +
                       resistance * density.curvature();
    curvature += volume * std::max(own, PhaseField::least_curvature * resistance);
    scale += volume * std::max(own, resistance);
  };
  if (row >= field_.first_face_unknown_) {
    const int cell = field_.cell_of(row);
    scale = mesh.volumes[cell] * field_.resistance_[cell];
  } else if (space.width == 1) {
    add_cell(row, values[row], mesh.volumes[row]);
  } else {
    for (const int place : field_.cells_at_[row])
      add_cell(place / space.width, field_.cell_value(values, place / space.width),
               space.centroid_weights[place] * mesh.volumes[place / space.width]);
    if (scale == 0) return;  // a hanging vertex
  }

  const double diagonal = diffusion + curvature;
  const double plain = field_.within_bounds(row, values[row] + residual / diagonal);
  if (std::abs(plain - values[row]) * diagonal <= settled_share * tolerance_ * scale) {
    if (sleeps_ && row < field_.first_face_unknown_)
      waking_energy_[row] = values[row] < field_.upper_[row] && release > 0
                                ? energy + std::max(0.0, tolerance_ * scale - residual) / release
                                : infinity;
    return;
  }
  // Young's factor, for Jacobi's rate of convergence in a body that is all like this row.
  const double rate = diffusion / (diffusion + scale);
  const double factor = overshoots ? 2 / (1 + std::sqrt(1 - rate * rate)) : 1;
  const double longer = values[row] + factor * (plain - values[row]);
  // As in a load step, only a plain step may break a cell.
  values[row] = field_.within_bounds(row, std::min(longer, std::max(plain, (1 + plain) / 2)));
  moved_.mark(row);
  for (int k = first; k < last && pattern_.columns[k] < pattern_.n_rows(); ++k)
    due_.mark(pattern_.columns[k]);
}

void Relaxation::exchange_ghosts() {
  const int n = pattern_.n_rows();
  Vector& values = field_.values_;
  ghosts_.assign(values.begin() + n, values.end());
  field_.space_.partition->update_ghosts(values);
  for (const int row : rows_at_ghosts_)
    for (int k = pattern_.row_start[row + 1] - 1; pattern_.columns[k] >= n; --k)
      if (values[pattern_.columns[k]] != ghosts_[pattern_.columns[k] - n]) due_.mark(row);
}

bool Relaxation::solve(double time, const Vector& driving_energy, int most_sweeps) {
  const Timer timer(Phase::phase_field_solve);
  if (varies_) {
    field_.set_load(time, field_.values_);
    field_.set_values(field_.values_);
    for (int cell = 0; cell < field_.mesh_.cells.n_local(); ++cell) changed_.mark(cell);
  }
  wake_cells(driving_energy);
  for (int sweeps = 0; mpi::any(due_.any()); sweeps += sweeps_per_exchange) {
    if (sweeps > most_sweeps) return false;
    for (int k = 0; k < sweeps_per_exchange; ++k)
      due_.take_each(
          [&](int row) { relax(row, driving_energy, sweeps < most_overshooting_sweeps); });
    exchange_ghosts();
  }
  conclude();
  field_.store_history(driving_energy);
  return true;
}

void Relaxation::conclude() {
  const bool has_bounds = field_.settings_.irreversibility == Irreversibility::bounds;
  moved_.take_each([&](int row) {
    if (has_bounds && row < field_.first_face_unknown_) field_.lower_[row] = field_.values_[row];
    for (const int place : field_.cells_at_[row]) changed_.mark(place / field_.space_.width);
  });
  for (const int cell : cells_with_ghosts_) changed_.mark(cell);
  changed_cells_.clear();
  changed_.take_each([&](int cell) { changed_cells_.push_back(cell); });
  field_.evaluate_cells(Indices(changed_cells_));
}

}  // namespace fissura
