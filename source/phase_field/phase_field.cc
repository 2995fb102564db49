#include "fissura/phase_field/phase_field.h"

#include <algorithm>
#include <limits>

#include "fissura/base/text.h"
#include "fissura/base/timer.h"

namespace fissura {
namespace {

std::vector<HeldPhaseField> select_held(const PhaseFieldSettings& settings,
                                        const CoarseMesh& coarse, const Mesh& mesh) {
  std::vector<HeldPhaseField> held;
  held.reserve(settings.boundaries.size());
  for (const PhaseFieldBoundary& boundary : settings.boundaries)
    held.push_back({&boundary, select_prescribed(boundary, settings.last_load, coarse, mesh)});
  return held;
}

}  // namespace

PhaseField::PhaseField(const Mesh& mesh, const CoarseMesh& coarse, const FractureModel& model,
                       const CellMaterials& materials, const PhaseFieldSettings& settings,
                       const LinearSolverSettings& solver_settings)
    : mesh_(mesh),
      materials_(materials),
      settings_(settings),
      solver_settings_(solver_settings),
      density_(model.density),
      law_(model.make_degradation(materials.kinds)),
      held_(select_held(settings, coarse, mesh)),
      space_(settings.discretization == Discretization::finite_volume
                 ? make_finite_volume_space(mesh, density_, materials, held_, settings.flux,
                                            settings.toughness_changes)
                 : make_finite_element_space(mesh, density_, materials, held_,
                                             settings.toughness_changes)),
      first_face_unknown_(space_.partition->n_owned() -
                          static_cast<int>(space_.cells_of_face_unknowns.size())),
      is_cellwise_(space_.width == 1 && (space_.partition->n_global() == mesh.cells.n_global() ||
                                         mesh.cells.n_local() == mesh.cells.n_owned())),
      cells_at_(space_.unknowns, space_.partition->n_owned()) {
  solver_settings_.has_active_set = density_.xi > 0;
  const int n_cells = mesh.cells.n_local();
  const int n_owned = space_.partition->n_owned();
  for (int row = 0; row < n_owned; ++row)
    for (const int place : cells_at_[row])
      for (int b = 0; b < space_.width; ++b)
        positions_.push_back(
            space_.matrix->position(row, space_.unknowns[place - place % space_.width + b]));
  const std::vector<char> is_cut = cut_cells(settings.initial_cracks.cracks, mesh, coarse.extent);
  for (int cell = 0; cell < n_cells; ++cell) {
    resistance_.push_back(density_.resistance(materials[cell]));
    if (is_cut[cell] != 0) cut_cells_.push_back(cell);
  }
  // An initial crack stays open in a material that cannot break.
  for (int row = 0; row < n_owned; ++row) {
    bool is_held = false;
    bool is_open = false;
    for (const int place : cells_at_[row]) {
      is_held |= !materials[place / space_.width].is_breakable;
      is_open |= is_cut[place / space_.width] != 0;
    }
    if (is_held && !is_open) unbreakable_.push_back(row);
  }
  for (Vector* array : {&history_, &cell_values_, &degradation_, &slope_, &curvature_, &source_,
                        &exact_coefficient_, &coefficient_})
    array->resize(n_cells);
  for (Vector* array : {&lower_, &upper_, &inflow_, &residual_, &step_}) array->resize(n_owned);
  values_.resize(space_.partition->n_local());
  is_held_.resize(n_owned);
  for (const auto& [boundary, selection] : held_)
    opened_cells_.push_back(cells_that_open(selection.faces, boundary->value, 0, mesh));
  evaluate_cells(all_cells());
}

template <typename Action>
void PhaseField::for_each_unknown(const std::vector<int>& cells, const Action& action) const {
  for (const int cell : cells)
    for (int a = 0; a < space_.width; ++a)
      if (const int unknown = space_.unknowns[cell * space_.width + a];
          unknown < space_.partition->n_owned())
        action(unknown);
}

void PhaseField::set_toughness(const Vector& shares) {
  const Timer timer(Phase::phase_field_assembly);
  if (fresh_diffusion_.empty()) fresh_diffusion_ = space_.diffusion;
  toughness_ = shares;
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
    resistance_[cell] = shares[cell] * density_.resistance(materials_[cell]);
  space_.scale_cells(shares);
}

void PhaseField::set_load(double load, const Vector& accepted) {
  load_ = load;
  holds_cracks_ = false;
  const bool uses_bounds = settings_.irreversibility == Irreversibility::bounds;
  // The paper's elements are unconstrained: a node may pass 1 as its cells approach it.
  const bool is_free = space_.width > 1 && !uses_bounds && density_.xi == 0;
  const double infinity = std::numeric_limits<double>::infinity();
  const int n = space_.partition->n_owned();
#pragma omp parallel for
  for (int i = 0; i < n; ++i) {
    const bool is_bounded = !is_free && i < first_face_unknown_;
    lower_[i] = !is_bounded ? -infinity : uses_bounds ? std::min(accepted[i], 1.0) : 0;
    upper_[i] = !is_bounded ? infinity : 1;
    inflow_[i] = 0;
  }
  for (const int i : unbreakable_) lower_[i] = upper_[i] = 0;
  const InitialCracks& initial = settings_.initial_cracks;
  if (initial.keep_constraint)
    for_each_unknown(cut_cells_, [&](int i) { lower_[i] = upper_[i] = initial.peak_phase_field; });
  mpi::collectively([&] {
    for (const PhaseFieldSpace::Prescribed& prescribed : space_.prescribed) {
      const double value = (*prescribed.value)(prescribed.position, load);
      if (value < -1e-9 || value > 1 + 1e-9)
        throw InputError(prescribed.value->place(),
                         text("the phase field is ", value, " at ", prescribed.position,
                              " for t = ", load, ". Keep it from 0 to 1."));
      if (prescribed.transmissibility == 0)
        lower_[prescribed.unknown] = upper_[prescribed.unknown] = value;
      else
        inflow_[prescribed.unknown] +=
            toughness_share(prescribed.unknown) * prescribed.transmissibility * value;
    }
  });
  for (std::size_t i = 0; i < held_.size(); ++i)
    if (const Expression& value = held_[i].boundary->value; value.uses("t"))
      opened_cells_[i] = cells_that_open(held_[i].selection.faces, value, load, mesh_);
}

void PhaseField::complete(Vector& values) const {
  // The faces take a mean of their cells. It is only a guess, which the next step corrects.
  const SparseMatrix& matrix = *space_.matrix;
  std::vector<char> is_cell(values.size());
  for (const int unknown : space_.unknowns) is_cell[unknown] = 1;
  space_.partition->update_ghosts(values);
  for (int row = first_face_unknown_; row < matrix.n_rows(); ++row) {
    double sum = 0;
    double weights = 0;
    for (int k = matrix.row_start[row]; k < matrix.row_start[row + 1]; ++k) {
      const double weight = is_cell[matrix.columns[k]] * std::abs(space_.diffusion[k]);
      sum += weight * values[matrix.columns[k]];
      weights += weight;
    }
    values[row] = weights > 0 ? sum / weights : 0;
  }
  space_.partition->update_ghosts(values);
}

void PhaseField::settle_faces() {
  if (!mpi::any(first_face_unknown_ < space_.partition->n_owned())) return;
  constexpr int most_steps = 100;
  for (int i = 0; i < first_face_unknown_; ++i) lower_[i] = upper_[i] = values_[i];
  const Vector unloaded(mesh_.cells.n_local());
  for (int step = 0; step < most_steps && newton_step(unloaded, {}) > 1e-10; ++step) {
  }
}

template <typename IsHeld>
void PhaseField::sustain(const IsHeld& is_held) {
  Vector sustaining(values_.size());
  for (int i = 0; i < first_face_unknown_; ++i)
    if (is_held(i)) sustaining[i] = sustaining_energy(i);
  space_.partition->update_ghosts(sustaining);
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
    history_[cell] = std::max(history_[cell], cell_value(sustaining, cell));
}

void PhaseField::initialize(const Seeds& seeds) {
  const InitialCracks& initial = settings_.initial_cracks;
  const Vector unloaded(mesh_.cells.n_local());
  const Vector intact(values_.size());
  set_load(0, intact);
  history_ = unloaded;
  std::vector<int> cut_cells;
  std::copy_if(cut_cells_.begin(), cut_cells_.end(), std::back_inserter(cut_cells),
               [&](int cell) { return seeds.is_left_out.empty() || seeds.is_left_out[cell] == 0; });
  for_each_unknown(cut_cells, [&](int i) { lower_[i] = upper_[i] = initial.peak_phase_field; });
  std::vector<char> is_seed(values_.size());
  for (int cell = 0; cell < static_cast<int>(seeds.phase_field.size()); ++cell)
    if (seeds.phase_field[cell] > 0)
      for_each_unknown({cell}, [&](int i) {
        if (lower_[i] == upper_[i] && (is_seed[i] == 0 || lower_[i] > seeds.phase_field[cell]))
          return;
        lower_[i] = upper_[i] = seeds.phase_field[cell];
        is_seed[i] = 1;
      });
  set_values(intact);
  if (initial.cracks.empty() && settings_.boundaries.empty() &&
      !mpi::any(std::count(is_seed.begin(), is_seed.end(), 1) > 0))
    return;

  constexpr int most_steps = 10000;
  for (int step = 0; newton_step(unloaded, {}) > 1e-9; ++step)
    if (step == most_steps)
      throw Error("the profile of the initial cracks did not converge", ExitStatus::not_converged);
  if (settings_.irreversibility == Irreversibility::bounds) return;
  sustain([&](int i) { return is_seed[i] != 0; });
  if (initial.keep_constraint) return;

  for_each_unknown(cut_cells, [&](int cell) { history_[cell] = sustaining_energy(cell); });
  mesh_.cells.update_ghosts(history_);
}

/// The driving energy of its cells at which an unknown is in balance.
double PhaseField::sustaining_energy(int row) const {
  const SparseMatrix& matrix = *space_.matrix;
  double restoring = -inflow_[row];
  for (int k = matrix.row_start[row]; k < matrix.row_start[row + 1]; ++k)
    restoring += space_.diffusion[k] * values_[matrix.columns[k]];
  double release = 0;
  for (const int place : cells_at_[row]) {
    const int cell = place / space_.width;
    const double volume = space_.centroid_weights[place] * mesh_.volumes[cell];
    restoring += volume * resistance_[cell] * density_.slope(cell_values()[cell]);
    release -= volume * slope_[cell];
  }
  return release > 0 ? std::max(0.0, restoring / release) : 0;
}

void PhaseField::hold_damage(double least) {
  constexpr double highest = 0.9999;  // at 1, no driving energy could sustain it
  holds_cracks_ = true;
  for (int i = 0; i < first_face_unknown_; ++i)
    if (values_[i] > least) lower_[i] = std::max(lower_[i], std::min(values_[i], highest));
}

void PhaseField::set_values(const Vector& guess) {
  const Timer timer(Phase::phase_field_assembly);
  const int n = space_.partition->n_owned();
#pragma omp parallel for simd
  for (int i = 0; i < n; ++i) values_[i] = within_bounds(i, guess[i]);
  evaluate_cells(all_cells());
}

double PhaseField::cell_value(const Vector& values, int cell) const {
  double sum = 0;
  for (int k = cell * space_.width; k < (cell + 1) * space_.width; ++k)
    sum += space_.centroid_weights[k] * values[space_.unknowns[k]];
  return sum;
}

void PhaseField::open_cells(Vector& degradation) const {
  for (const std::vector<OpenedCell>& cells : opened_cells_)
    for (const OpenedCell& opened : cells) {
      const double value = law_->at(opened.phase_field, materials_.kind_of_cell[opened.cell]).value;
      degradation[opened.cell] = std::min(degradation[opened.cell], residual_stiffness + value);
    }
}

void PhaseField::evaluate_cells(Indices cells) {
  space_.partition->update_ghosts(values_);
  if (!is_cellwise_) {
#pragma omp parallel for
    for (int k = 0; k < cells.size(); ++k) cell_values_[cells[k]] = cell_value(values_, cells[k]);
  }
  law_->evaluate(cell_values().data(), materials_.kind_of_cell, cells, degradation_.data(),
                 slope_.data(), curvature_.data());
  open_cells(degradation_);
}

Vector PhaseField::cell_values_of(const Vector& values) const {
  Vector in_cells(mesh_.cells.n_local());
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
    in_cells[cell] = cell_value(values, cell);
  return in_cells;
}

Vector PhaseField::degradation_of(const Vector& values) const {
  Vector degradation(mesh_.cells.n_local());
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
    degradation[cell] = residual_stiffness +
                        (1 - residual_stiffness) *
                            law_->at(cell_value(values, cell), materials_.kind_of_cell[cell]).value;
  open_cells(degradation);
  return degradation;
}

void PhaseField::store_history(const Vector& driving_energy) {
  if (settings_.irreversibility != Irreversibility::history) return;
  const Vector& phi = cell_values();
  const double threshold = settings_.irreversibility_threshold;
  const int n_cells = mesh_.cells.n_local();
#pragma omp parallel for simd
  for (int cell = 0; cell < n_cells; ++cell)
    history_[cell] = std::max(history_[cell], phi[cell] > threshold ? driving_energy[cell] : 0);
  if (holds_cracks_)
    sustain(
        [&](int i) { return lower_[i] > 0 && lower_[i] < upper_[i] && values_[i] <= lower_[i]; });
}

}  // namespace fissura
