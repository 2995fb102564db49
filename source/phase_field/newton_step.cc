// The projected Newton step of the phase field, in the whole body or in a window.
#include <algorithm>

#include "fissura/base/flags.h"
#include "fissura/base/timer.h"
#include "fissura/phase_field/phase_field.h"

namespace fissura {
namespace {

template <int n>
double sum_of_products(const double* weights, const int* columns, const double* values) {
  double sum = weights[0] * values[columns[0]];
#pragma GCC unroll 8
  for (int k = 1; k < n; ++k) sum += weights[k] * values[columns[k]];
  return sum;
}

/// Nearly all rows of a mesh have one of a few lengths, and a loop would cost more than their sums.
double sum_of_products(int n, const double* weights, const int* columns, const double* values) {
  if (n == 4) return sum_of_products<4>(weights, columns, values);
  if (n == 5) return sum_of_products<5>(weights, columns, values);
  if (n == 7) return sum_of_products<7>(weights, columns, values);
  double sum = 0;
  int k = 0;
  for (; k + 4 <= n; k += 4) sum += sum_of_products<4>(weights + k, columns + k, values);
  for (; k < n; ++k) sum += weights[k] * values[columns[k]];
  return sum;
}

}  // namespace

void PhaseField::linearize_cells(const Vector& driving_energy, Lag lag, Indices cells) {
  const double* const phi = cell_values().data();
  const CrackDensity density = density_;
  std::vector<char>& changed = space_.matrix->changed;
  const bool falls = driving_fall_ != nullptr;
  const double* const fall = falls ? driving_fall_ : history_.data();  // any, so that it vectorises
  const double is_due = cells.largest_of([&, phi, fall, falls, density, lag](int cell, int /*k*/) {
    const double rate = (falls ? 1 : 0) * fall[cell];
    const double highest = std::max(history_[cell], driving_energy[cell]);
    const double energy = falls ? driving_energy[cell] - phi[cell] * rate : highest;
    const double volume = mesh_.volumes[cell];
    const double resistance = resistance_[cell];
    source_[cell] = volume * (slope_[cell] * energy + resistance * density.slope(phi[cell]));
    exact_coefficient_[cell] = volume * std::max(curvature_[cell] * energy - slope_[cell] * rate +
                                                     resistance * density.curvature(),
                                                 least_curvature * resistance);
    return drifted(coefficient_[cell], exact_coefficient_[cell], lag.trigger) != 0 ? 1.0 : 0.0;
  });
  if (!mpi::any(is_due != 0)) return;
#pragma omp parallel for
  for (int i = 0; i < cells.size(); ++i) {
    const int cell = cells[i];
    if (drifted(coefficient_[cell], exact_coefficient_[cell], lag.renewal) == 0) continue;
    coefficient_[cell] = exact_coefficient_[cell];
    for (int k = cell * space_.width; k < (cell + 1) * space_.width; ++k)
      if (const std::size_t row = space_.unknowns[k]; row < changed.size()) {
#pragma omp atomic write
        changed[row] = 1;
      }
  }
}

void PhaseField::assemble_row(int row) {
  SparseMatrix& matrix = *space_.matrix;
  const int width = space_.width;
  for (int k = matrix.row_start[row]; k < matrix.row_start[row + 1]; ++k)
    matrix.values[k] = space_.diffusion[k];
  const int* position = positions_.data() + static_cast<std::size_t>(cells_at_.start[row]) * width;
  for (const int place : cells_at_[row]) {
    const int cell = place / width;
    for (int k = cell * width; k < (cell + 1) * width; ++k)
      matrix.values[*position++] +=
          coefficient_[cell] * space_.centroid_weights[place] * space_.centroid_weights[k];
  }
  // A stiff diagonal holds an unknown without a change to its neighbours' rows.
  constexpr double holding_factor = 1e10;
  for (int k = matrix.row_start[row]; is_held_[row] != 0 && k < matrix.row_start[row + 1]; ++k)
    if (matrix.columns[k] == row) matrix.values[k] *= holding_factor;
}

void PhaseField::find_residual(Indices rows) {
  const int width = space_.width;
  const int n_cell_rows = width == 1 ? first_face_unknown_ : 0;
#pragma omp parallel firstprivate(rows)
  {
    const int* const row_start = space_.matrix->row_start.data();
    const int* const columns = space_.matrix->columns.data();
    const double* const diffusion = space_.diffusion.data();
    const double* const values = values_.data();
    const double* const inflow = inflow_.data();
    const double* const source = source_.data();
    double* const residual = residual_.data();
#pragma omp for schedule(static) nowait
    for (int i = 0; i < rows.size(); ++i) {
      const int row = rows[i];
      const int first = row_start[row];
      residual[i] =
          inflow[row] - (row < n_cell_rows ? source[row] : 0) -
          sum_of_products(row_start[row + 1] - first, diffusion + first, columns + first, values);
    }
    if (width > 1) {
#pragma omp for schedule(static) nowait
      for (int i = 0; i < rows.size(); ++i)
        for (const int place : cells_at_[rows[i]])
          residual[i] -= space_.centroid_weights[place] * source[place / width];
    }
  }
}

void PhaseField::assemble_rows(Indices rows) {
  find_residual(rows);
  // The active set: unknowns at a bound that their residual pushes against. Addresses by value, or
  // a store of a char would keep the loop from being vectorised.
  is_due_.resize(rows.size());
  rows.largest_of([values = values_.data(), lower = lower_.data(), upper = upper_.data(),
                   residual = residual_.data(), was_held = is_held_.data(), is_due = is_due_.data(),
                   changed = space_.matrix->changed.data()](int row, int i) {
    const double force = residual[i];
    const bool at_lower = values[row] <= lower[row];
    const bool at_upper = values[row] >= upper[row];
    const bool is_held = (at_lower & (at_upper | (force < 0))) | (at_upper & (force > 0));
    const char has_changed =
        static_cast<char>(changed[row] | (was_held[row] ^ static_cast<char>(is_held)));
    residual[i] = is_held ? 0 : force;
    was_held[row] = static_cast<char>(is_held);
    is_due[i] = changed[row] = has_changed;
    return 0.0;
  });
  constexpr int chunk = 256;
#pragma omp parallel for
  for (int first = 0; first < rows.size(); first += chunk)
    for_each_flagged(&is_due_[first], std::min(chunk, rows.size() - first),
                     [&](int i) { assemble_row(rows[first + i]); });
}

void PhaseField::give_up_symmetry() {
  solver_settings_.may_break_symmetry = true;
  // The edge of a wake that bounds hold moves in every iteration.
  solver_settings_.has_active_set |= settings_.irreversibility == Irreversibility::bounds;
  solver_.reset();
  std::fill(space_.matrix->changed.begin(), space_.matrix->changed.end(), 1);
}

void PhaseField::solve(const Vector& rhs, Vector& solution) {
  const Timer timer(Phase::phase_field_solve);
  if (!solver_) {
    MakeNodalSpace make_nodes;
    // A changing toughness would change the diffusion.
    if (space_.has_nodal_space && !settings_.toughness_changes)
      make_nodes = [this] { return make_nodal_space(space_.sites, mesh_, density_, materials_); };
    solver_ = make_linear_solver(*space_.matrix, solver_settings_, mesh_.dim, space_.positions,
                                 make_nodes);
  }
  solver_->solve(rhs, solution);
}

double PhaseField::take_step(Indices rows, Indices cells) {
  const double largest = rows.largest_of([&](int row, int k) {
    const double before = values_[row];
    const double step = step_[k];
    values_[row] = within_bounds(row, before + (is_held_[row] != 0 ? 0 : step));
    return std::abs(values_[row] - before);
  });
  evaluate_cells(cells);
  return mpi::max(largest);
}

double PhaseField::newton_step(const Vector& driving_energy, Lag lag) {
  const Timer timer(Phase::phase_field_assembly);
  const Indices rows(space_.partition->n_owned());
  linearize_cells(driving_energy, lag, all_cells());
  assemble_rows(rows);
  solve(residual_, step_);
  return take_step(rows, all_cells());
}

std::unique_ptr<PhaseField::Part> PhaseField::part_in(const Window& window) {
  const Timer timer(Phase::phase_field_solve);
  const auto is_inside = [&](int place) { return window.has_cell[place / space_.width] != 0; };
  std::vector<int> rows;
  for (int row = 0; row < first_face_unknown_; ++row)
    if (const Incidence::Range places = cells_at_[row];
        places.begin() != places.end() && std::all_of(places.begin(), places.end(), is_inside))
      rows.push_back(row);
  for (int row = first_face_unknown_; row < space_.partition->n_owned(); ++row)
    if (window.has_cell[space_.cells_of_face_unknowns[row - first_face_unknown_]] != 0)
      rows.push_back(row);
  return std::make_unique<Part>(*space_.matrix, std::move(rows), solver_settings_, mesh_.dim,
                                space_.positions);
}

double PhaseField::newton_step(const Vector& driving_energy, Lag lag, const Window& window,
                               Part& part) {
  const Timer timer(Phase::phase_field_assembly);
  linearize_cells(driving_energy, lag, Indices(window.cells));
  assemble_rows(Indices(part.entities()));
  {
    const Timer solve_timer(Phase::phase_field_solve);
    part.solve(residual_, step_);
  }
  return take_step(Indices(part.entities()), Indices(window.cells));
}

void PhaseField::set_values(const Vector& guess, const Window& window, const Part& part) {
  const Timer timer(Phase::phase_field_assembly);
  const std::vector<int>& rows = part.entities();
#pragma omp parallel for
  for (std::size_t i = 0; i < rows.size(); ++i) values_[rows[i]] = within_bounds(rows[i], guess[i]);
  evaluate_cells(Indices(window.cells));
}

}  // namespace fissura
