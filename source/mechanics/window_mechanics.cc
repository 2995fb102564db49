#include "fissura/mechanics/window_mechanics.h"

#include <algorithm>

#include "fissura/base/timer.h"
#include "fissura/linear/semidefinite.h"
#include "fissura/mesh/shape_gradients.h"

namespace fissura {
namespace {

/// Of the displacement, for a difference quotient. It leaves nine digits, and few cells switch.
constexpr double probe_share = 1e-7;
/// A mode that adds less than this share of its own energy to the others' is left out.
constexpr double least_independence = 1e-4;
/// Of a line search. The whole body can deal with what holds it up.
constexpr double shortest_step = 0.1;

double local_dot(const Vector& a, const Vector& b, int first, int last) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = first; i < last; ++i) sum += a[i] * b[i];
  return sum;
}

void symmetrize(Vector& matrix, int n) {
  mpi::sum_in_place(matrix.data(), matrix.size());
  for (int j = 0; j < n; ++j)
    for (int k = 0; k < j; ++k)
      matrix[j * n + k] = matrix[k * n + j] = (matrix[j * n + k] + matrix[k * n + j]) / 2;
}

}  // namespace

bool WindowMechanics::can_serve(const Mechanics& whole) {
  return !whole.ties().exist && whole.cell_loads().empty();
}

WindowMechanics::WindowMechanics(Mechanics& whole, const Window& window)
    : whole_(whole), mesh_(whole.mesh_), window_(window) {
  const Timer timer(Phase::mechanics_assembly);
  for (const int cell : window.cells)
    for (int a = 0; a < mesh_.nodes_per_cell; ++a)
      if (mesh_.node(cell, a) < mesh_.nodes.n_owned()) nodes_.push_back(mesh_.node(cell, a));
  std::sort(nodes_.begin(), nodes_.end());
  nodes_.erase(std::unique(nodes_.begin(), nodes_.end()), nodes_.end());
  const auto is_inside = [&](int place) {
    return window.has_cell[place / mesh_.nodes_per_cell] != 0;
  };
  const auto rim = std::stable_partition(nodes_.begin(), nodes_.end(), [&](int node) {
    const Incidence::Range places = mesh_.cells_at_node[node];
    return std::all_of(places.begin(), places.end(), is_inside);
  });
  n_inner_rows_ = mesh_.dim * static_cast<int>(rim - nodes_.begin());
  places_.start = {0};
  for (const int node : nodes_) {
    for (int i = 0; i < mesh_.dim; ++i) rows_.push_back(mesh_.dim * node + i);
    const Incidence::Range places = mesh_.cells_at_node[node];
    std::copy_if(places.begin(), places.end(), std::back_inserter(places_.places), is_inside);
    places_.start.push_back(static_cast<int>(places_.places.size()));
  }
  forces_.resize(rows_.size());
  residual_.resize(n_inner_rows_);
  unknowns_.resize(n_inner_rows_ + most_modes);
  step_.resize(unknowns_.size());
  const Timer solve_timer(Phase::mechanics_solve);
  LinearSolverSettings settings = whole.solver_settings_;
  settings.is_short_lived = true;
  solver_ = std::make_unique<SubmatrixSolver>(whole.matrix_, std::vector(nodes_.begin(), rim),
                                              settings, mesh_.dim, mesh_.positions);
}

Vector WindowMechanics::on_rows(const Vector& whole) const {
  Vector values(rows_.size());
  for (std::size_t i = 0; i < rows_.size(); ++i) values[i] = whole[rows_[i]];
  return values;
}

void WindowMechanics::respond() {
  mesh_.nodes.update_ghosts(whole_.displacement_, mesh_.dim);
  whole_.kernels_->respond(whole_.displacement_, whole_.responded_degradation_,
                           Indices(window_.batches), whole_.response_);
  if (whole_.pressed_points_) whole_.pressed_points_->shield(whole_.response_.driving_energy);
}

void WindowMechanics::gather_forces(const Vector& degradation, Vector& forces) const {
  const CellResponse& response = whole_.response_;
  const bool keeps = !response.kept_forces.empty();
  const int n = static_cast<int>(nodes_.size());
  with_shape(mesh_, [&](auto dim, auto n_nodes) {
#pragma omp parallel for
    for (int k = 0; k < n; ++k) {
      std::array<double, dim> sum{};
      for (const std::size_t place : places_[k])
        for (int i = 0; i < dim; ++i)
          sum[i] += degradation[place / n_nodes] * response.degraded_forces[dim * place + i] +
                    (keeps ? response.kept_forces[dim * place + i] : 0);
      std::copy(sum.begin(), sum.end(), &forces[dim * k]);
    }
  });
}

void WindowMechanics::balance(const Vector& degradation) {
  if (whole_.kernels_->needs_degradation()) {
    for (const int cell : window_.cells) whole_.responded_degradation_[cell] = degradation[cell];
    respond();
  }
  gather_forces(degradation, forces_);
}

void WindowMechanics::set_modes(const std::vector<Vector>& modes, const Vector& degradation) {
  const Timer timer(Phase::mechanics_assembly);
  whole_modes_ = &modes;
  n_modes_ = static_cast<int>(modes.size());
  const int n = whole_.matrix_.n_rows();
  const Vector displacement = whole_.displacement_;
  const Vector residual = whole_.residual_;
  const double size = std::sqrt(dot(displacement, displacement, n));
  modes_.clear();
  probe_lengths_.clear();
  for (const Vector& mode : modes) {
    modes_.push_back(on_rows(mode));
    probe_lengths_.push_back(probe_share * size / std::sqrt(dot(mode, mode, n)));
  }
  gather_forces(degradation, forces_);
  far_stiffness_.assign(modes.size() * modes.size(), 0);
  Vector inside(rows_.size());
  for (int k = 0; k < n_modes_; ++k) {
    whole_.displace(modes[k], probe_lengths_[k]);
    whole_.balance(degradation);
    gather_forces(degradation, inside);
    Vector& far = whole_.residual_;  // becomes the fall of the outer cells' forces
    add(far, -1, residual, n);
    for (std::size_t i = 0; i < rows_.size(); ++i) far[rows_[i]] += inside[i] - forces_[i];
    for (int j = 0; j < n_modes_; ++j)
      far_stiffness_[j * n_modes_ + k] = -local_dot(modes[j], far, 0, n) / probe_lengths_[k];
    whole_.displacement_ = displacement;
  }
  symmetrize(far_stiffness_, n_modes_);
  whole_.residual_ = residual;
  respond();
}

void WindowMechanics::enter(const Vector& degradation) {
  const Timer timer(Phase::mechanics_assembly);
  solver_->enter();
  start_ = on_rows(whole_.displacement_);
  std::fill(std::copy_n(start_.begin(), n_inner_rows_, unknowns_.begin()), unknowns_.end(), 0);
  gather_forces(degradation, forces_);
  const int n_rows = static_cast<int>(rows_.size());
  far_forces_.resize(n_modes_);
  for (int j = 0; j < n_modes_; ++j) {
    const Vector& mode = (*whole_modes_)[j];
    double work = local_dot(mode, whole_.residual_, 0, whole_.matrix_.n_rows());
    for (int i = 0; i < n_inner_rows_; ++i) work -= mode[rows_[i]] * whole_.residual_[rows_[i]];
    far_forces_[j] = work + local_dot(modes_[j], forces_, n_inner_rows_, n_rows);
  }
  mpi::sum_in_place(far_forces_.data(), far_forces_.size());
}

void WindowMechanics::leave() {
  const Timer timer(Phase::mechanics_assembly);
  solver_->leave();
  Vector& displacement = whole_.displacement_;
  for (int j = 0; j < n_modes_; ++j)
    add(displacement, unknowns_[n_inner_rows_ + j], (*whole_modes_)[j], whole_.matrix_.n_rows());
  place_unknowns();
  mesh_.nodes.update_ghosts(displacement, mesh_.dim);
  whole_.respond();
}

void WindowMechanics::place_unknowns() {
  Vector& displacement = whole_.displacement_;
  for (int i = 0; i < n_inner_rows_; ++i) displacement[rows_[i]] = unknowns_[i];
  for (std::size_t i = n_inner_rows_; i < rows_.size(); ++i) {
    double value = start_[i];
    for (int j = 0; j < n_modes_; ++j) value += unknowns_[n_inner_rows_ + j] * modes_[j][i];
    displacement[rows_[i]] = value;
  }
}

void WindowMechanics::displace(const Vector& change, double length) {
  const Timer timer(Phase::mechanics_assembly);
  const std::vector<char>& is_fixed = whole_.loads_.is_fixed();
  for (int i = 0; i < static_cast<int>(unknowns_.size()); ++i)
    if (i >= n_inner_rows_ || is_fixed[rows_[i]] == 0) unknowns_[i] += length * change[i];
  place_unknowns();
  respond();
}

Vector WindowMechanics::stiffness_times(const Vector& field, double length,
                                        const Vector& degradation) {
  for (std::size_t i = 0; i < rows_.size(); ++i)
    whole_.displacement_[rows_[i]] += length * field[i];
  respond();
  place_unknowns();
  Vector product(rows_.size());
  gather_forces(degradation, product);
  const std::vector<char>& is_fixed = whole_.loads_.is_fixed();
  for (std::size_t i = 0; i < rows_.size(); ++i)
    product[i] = is_fixed[rows_[i]] != 0 ? 0 : (product[i] - forces_[i]) / length;
  return product;
}

void WindowMechanics::fit_modes(const Vector& degradation, Lag lag) {
  const Timer timer(Phase::mechanics_assembly);
  balance(degradation);
  whole_.update_matrix(degradation, lag, Indices(window_.cells));
  for (int k = 0; k < n_modes_; ++k) {
    const Vector product = stiffness_times(modes_[k], probe_lengths_[k], degradation);
    const Timer solve_timer(Phase::mechanics_solve);
    solver_->solve(product, step_);
    add(modes_[k], -1, step_, n_inner_rows_);
  }
  stiffness_.resize(far_stiffness_.size());
  for (int k = 0; k < n_modes_; ++k) {
    const Vector product = stiffness_times(modes_[k], probe_lengths_[k], degradation);
    for (int j = 0; j < n_modes_; ++j)
      stiffness_[j * n_modes_ + k] =
          local_dot(modes_[j], product, 0, static_cast<int>(rows_.size()));
  }
  symmetrize(stiffness_, n_modes_);
  add(stiffness_, 1, far_stiffness_, n_modes_ * n_modes_);
  respond();
}

double WindowMechanics::energy(const Vector& degradation) const {
  const CellResponse& response = whole_.response_;
  double sum = 0;
  for (int k = 0; k < window_.n_owned_cells; ++k) {
    const int cell = window_.cells[k];
    sum += degradation[cell] * response.degraded_energy[cell] + response.kept_energy[cell];
  }
  for (int i = 0; i < n_inner_rows_; ++i)
    sum -= whole_.external_force_[rows_[i]] * (unknowns_[i] - start_[i]);
  sum = mpi::sum(sum);
  for (int j = 0; j < n_modes_; ++j) sum -= far_forces_[j] * unknowns_[n_inner_rows_ + j];
  return sum + far_energy();
}

/// From residual_ and forces_.
Vector WindowMechanics::step_of_modes() const {
  Vector work(n_modes_);
  for (int j = 0; j < n_modes_; ++j)
    work[j] = local_dot(modes_[j], residual_, 0, n_inner_rows_) -
              local_dot(modes_[j], forces_, n_inner_rows_, static_cast<int>(rows_.size()));
  mpi::sum_in_place(work.data(), work.size());
  Vector scales(n_modes_);
  for (int j = 0; j < n_modes_; ++j) {
    const double diagonal = stiffness_[j * n_modes_ + j];
    scales[j] = diagonal > 0 ? 1 / std::sqrt(diagonal) : 0;
  }
  Vector scaled = stiffness_;
  for (int j = 0; j < n_modes_; ++j) {
    work[j] += far_forces_[j];
    for (int k = 0; k < n_modes_; ++k) {
      work[j] -= far_stiffness_[j * n_modes_ + k] * unknowns_[n_inner_rows_ + k];
      scaled[j * n_modes_ + k] *= scales[j] * scales[k];
    }
    work[j] *= scales[j];
  }
  solve_semidefinite(std::move(scaled), work, least_independence);
  for (int j = 0; j < n_modes_; ++j) work[j] *= scales[j];
  return work;
}

bool WindowMechanics::newton_step(const Vector& degradation, Lag lag) {
  const Timer timer(Phase::mechanics_assembly);
  balance(degradation);
  const std::vector<char>& is_fixed = whole_.loads_.is_fixed();
  for (int i = 0; i < n_inner_rows_; ++i)
    residual_[i] = is_fixed[rows_[i]] != 0 ? 0 : whole_.external_force_[rows_[i]] - forces_[i];
  whole_.update_matrix(degradation, lag, Indices(window_.cells));
  {
    const Timer solve_timer(Phase::mechanics_solve);
    solver_->solve(residual_, step_);
  }
  const Vector amounts = step_of_modes();
  for (int j = 0; j < n_modes_; ++j) add(step_, amounts[j], modes_[j], n_inner_rows_);
  std::copy(amounts.begin(), amounts.end(), &step_[n_inner_rows_]);
  if (whole_.kernels_->is_linear()) {
    displace(step_);
    return true;
  }

  const double before = energy(degradation);
  double length = 1;
  displace(step_);
  while (energy(degradation) > before + 1e-11 * std::abs(before)) {
    if (length < shortest_step) {
      displace(step_, -length);
      return false;
    }
    length /= 2;
    displace(step_, -length);
  }
  return true;
}

double WindowMechanics::far_energy() const {
  const double* const amounts = &unknowns_[n_inner_rows_];
  double sum = 0;
  for (int j = 0; j < n_modes_; ++j)
    for (int k = 0; k < n_modes_; ++k)
      sum += amounts[j] * far_stiffness_[j * n_modes_ + k] * amounts[k] / 2;
  return sum;
}

}  // namespace fissura
