#include "fissura/mechanics/window_mechanics.h"

#include <algorithm>

#include "fissura/base/timer.h"
#include "fissura/mesh/shape_gradients.h"

namespace fissura {
namespace {

/// Of a line search. The whole body can deal with what holds it up.
constexpr double shortest_step = 0.1;

}  // namespace

bool WindowMechanics::can_serve(const Mechanics& whole) {
  LinearSolver* const solver = whole.stiffness_.solver();
  return !whole.ties().exist && !whole.periodic_ && !whole.sharp_cracks().is_active() &&
         whole.cell_loads().empty() && !whole.kernels().is_mixed() && solver != nullptr &&
         solver->focus() != nullptr;
}

WindowMechanics::WindowMechanics(Mechanics& whole, const Window& window)
    : whole_(whole),
      mesh_(whole.mesh_),
      window_(window),
      focus_(*whole.stiffness_.solver()->focus()) {
  const Timer timer(Phase::mechanics_assembly);
  std::vector<int> n_inside(mesh_.nodes.n_local());
  for (const int cell : window.cells)
    for (int a = 0; a < mesh_.nodes_per_cell; ++a) ++n_inside[mesh_.node(cell, a)];
  std::vector<int> rim;
  for (int node = 0; node < mesh_.nodes.n_owned(); ++node)
    if (const Incidence::Range places = mesh_.cells_at_node[node]; n_inside[node] > 0)
      (n_inside[node] == places.end() - places.begin() ? nodes_ : rim).push_back(node);
  n_inner_nodes_ = static_cast<int>(nodes_.size());
  nodes_.insert(nodes_.end(), rim.begin(), rim.end());
  const auto add_rows = [&](int node) {
    for (int i = 0; i < mesh_.dim; ++i) rows_.push_back(mesh_.dim * node + i);
  };
  places_.start = {0};
  for (const int node : nodes_) {
    add_rows(node);
    for (const int place : mesh_.cells_at_node[node])
      if (window.has_cell[place / mesh_.nodes_per_cell] != 0) places_.places.push_back(place);
    places_.start.push_back(static_cast<int>(places_.places.size()));
  }
  forces_.resize(rows_.size());
  for (const int node : focus_.reach(nodes_))
    if (n_inside[node] == 0) add_rows(node);
  unknowns_.resize(rows_.size());
  step_.resize(rows_.size());
}

template <typename Action>
void WindowMechanics::for_each_row(const Action& action) const {
  with_block(mesh_.dim, [&](auto dim) {
  // In two loops, so that each thread has the inner nodes of its own cells.
#pragma omp parallel firstprivate(action)
    for (const std::pair<int, int>& range :
         {std::pair<int, int>{0, dim * n_inner_nodes_}, {dim * n_inner_nodes_, n_unknowns()}}) {
      const int* const rows = rows_.data();
#pragma omp for nowait
      for (int k = range.first; k < range.second; k += dim) {
        const std::ptrdiff_t row = rows[k];
#pragma omp simd
        for (int i = 0; i < dim; ++i) action(std::ptrdiff_t{k} + i, row + i);
      }
    }
  });
}

void WindowMechanics::respond() {
  whole_.body_.respond(whole_.displacement_, Indices(window_.batches));
}

void WindowMechanics::gather_forces(const Vector& degradation, int first) {
  const CellResponse& response = whole_.response();
  const bool keeps = !response.kept_forces.empty();
  const int n = static_cast<int>(nodes_.size());
  with_shape(mesh_, [&](auto dim, auto n_nodes) {
#pragma omp parallel for
    for (int k = first; k < n; ++k) {
      std::array<double, dim> sum{};
      for (const std::size_t place : places_[k])
        for (int i = 0; i < dim; ++i)
          sum[i] += degradation[place / n_nodes] * response.degraded_forces[dim * place + i] +
                    (keeps ? response.kept_forces[dim * place + i] : 0);
      std::copy(sum.begin(), sum.end(), &forces_[dim * k]);
    }
  });
}

const Vector& WindowMechanics::unknowns() {
  for_each_row([&](auto i, auto row) { unknowns_[i] = whole_.displacement_[row]; });
  return unknowns_;
}

void WindowMechanics::enter(const Vector& degradation) {
  const Timer timer(Phase::mechanics_assembly);
  focus_.narrow(nodes_);
  start_ = unknowns();
  gather_forces(degradation, n_inner_nodes_);
  start_forces_ = forces_;
  for (std::size_t i = mesh_.dim * n_inner_nodes_; i < rows_.size(); ++i)
    whole_.residual_[rows_[i]] = 0;
}

void WindowMechanics::leave() {
  const Timer timer(Phase::mechanics_solve);
  Vector& change = whole_.step_;
  for_each_row([&](auto i, auto row) { change[row] = whole_.displacement_[row] - start_[i]; });
  focus_.widen(change);
  for_each_row([&](auto /*i*/, auto row) { change[row] = 0; });
  whole_.displace(change);
}

void WindowMechanics::displace(const Vector& change, double length) {
  const Timer timer(Phase::mechanics_assembly);
  for_each_row([u = whole_.displacement_.data(), change = change.data(), length](auto i, auto row) {
    u[row] += length * change[i];
  });
  mesh_.nodes.update_ghosts(whole_.displacement_, mesh_.dim);
  respond();
}

double WindowMechanics::energy(const Vector& degradation) const {
  return whole_.body_.energy(degradation, Indices(window_.cells, window_.n_owned_cells));
}

double WindowMechanics::rim_work(const Vector& step) const {
  double work = 0;
  for (std::size_t i = mesh_.dim * n_inner_nodes_; i < forces_.size(); ++i)
    work += forces_[i] * step[i];
  return mpi::sum(work);
}

bool WindowMechanics::newton_step(const Vector& degradation, Lag lag) {
  const Timer timer(Phase::mechanics_assembly);
  if (whole_.body_.set_degradation(degradation, Indices(window_.cells))) respond();
  gather_forces(degradation, 0);
  const std::vector<char>& is_fixed = whole_.loads_.is_fixed();
  const Vector& external = whole_.external_force_;
  const int n_inner_rows = mesh_.dim * n_inner_nodes_;
#pragma omp parallel for
  for (int i = 0; i < n_inner_rows; ++i)
    whole_.residual_[rows_[i]] = is_fixed[rows_[i]] != 0 ? 0 : external[rows_[i]] - forces_[i];
  whole_.stiffness_.update(whole_.body_, whole_.displacement_, degradation, lag,
                           Indices(window_.cells));
  whole_.solve(whole_.step_);
  for_each_row([&](auto i, auto row) { step_[i] = is_fixed[row] != 0 ? 0 : whole_.step_[row]; });
  if (whole_.kernels().is_linear()) {
    displace(step_);
    return true;
  }

  // The body's forces balance those of the window on the rim, and change linearly along the step.
  const double inner_work =
      Indices(rows_, n_inner_rows).sum_of([&](int row, int i) { return external[row] * step_[i]; });
  const double external_work = mpi::sum(inner_work) + rim_work(step_) / 2;
  const double before = energy(degradation);
  const auto has_risen = [&](double length) {
    gather_forces(degradation, n_inner_nodes_);
    return energy(degradation) - length * (external_work + rim_work(step_) / 2) >
           before + 1e-11 * std::abs(before);
  };
  double length = 1;
  displace(step_);
  while (has_risen(length)) {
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
  double work = 0;
  for (std::size_t i = mesh_.dim * n_inner_nodes_; i < forces_.size(); ++i)
    work += (start_forces_[i] - forces_[i]) * (whole_.displacement_[rows_[i]] - start_[i]) / 2;
  return mpi::sum(work);
}

}  // namespace fissura
