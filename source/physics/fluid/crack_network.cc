#include "crack_network.h"

#include "fissura/linear/lag.h"

namespace fissura {
namespace {

constexpr double dry_mobility = 1e-200;

PhaseFieldSpace laplace_space(const Mesh& mesh) {
  const CellMaterials unit{{{1, 0, 1, 1}}, std::vector<int>(mesh.cells.n_local())};
  return make_finite_element_space(mesh, {1, 2}, unit, {}, true);
}

/// Of exp(-a (1 + x)) from -1 to 1, to four digits.
Vector chebyshev_coefficients(double a) {
  const int n = 4 + static_cast<int>(std::sqrt(20 * a));
  Vector coefficients(n);
  for (int k = 0; k < n; ++k)
    for (int j = 0; j < 2 * n; ++j) {
      const double angle = pi * (j + 0.5) / (2 * n);
      coefficients[k] +=
          (k == 0 ? 0.5 : 1.0) / n * std::exp(-a * (1 + std::cos(angle))) * std::cos(k * angle);
    }
  return coefficients;
}

}  // namespace

CrackNetwork::CrackNetwork(const Mesh& mesh)
    : mesh_(mesh),
      space_(laplace_space(mesh)),
      shares_(space_.centroid_weights),
      node_volumes_(shared_out(mesh.volumes)) {
  const SparseMatrix& matrix = *space_.matrix;
  for (int node = 0; node < matrix.n_rows(); ++node) {
    double sum = 0;
    for (int k = matrix.row_start[node]; k < matrix.row_start[node + 1]; ++k)
      sum += std::abs(space_.diffusion[k]);
    if (node_volumes_[node] > 0) highest_rate_ = std::max(highest_rate_, sum / node_volumes_[node]);
  }
  highest_rate_ = mpi::max(highest_rate_);
  std::vector<int> lengths(matrix.n_rows());
  for (int node = 0; node < matrix.n_rows(); ++node) lengths[node] = matrix.row_length(node);
  mapped_laplacian_ = SlicedRows(lengths);
  for (int node = 0; node < matrix.n_rows(); ++node) {
    if (node % SlicedRows::slice == 0) slices_.push_back(node);
    std::size_t entry = mapped_laplacian_.first_entry(node);
    for (int k = matrix.row_start[node]; k < matrix.row_start[node + 1] && node_volumes_[node] > 0;
         ++k, entry += SlicedRows::slice) {
      mapped_laplacian_.columns[entry] = matrix.columns[k];
      mapped_laplacian_.values[entry] =
          static_cast<float>(2 * space_.diffusion[k] / (highest_rate_ * node_volumes_[node]) -
                             (matrix.columns[k] == node ? 1 : 0));
    }
  }
}

double CrackNetwork::mean_in(int cell, const Vector& at_nodes) const {
  double sum = 0;
  for (int k = cell * mesh_.nodes_per_cell; k < (cell + 1) * mesh_.nodes_per_cell; ++k)
    sum += shares_[k] * at_nodes[mesh_.cell_nodes[k]];
  return sum;
}

Vector CrackNetwork::shared_out(const Vector& amounts) const {
  Vector sums(mesh_.nodes.n_local());
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
    for (int k = cell * mesh_.nodes_per_cell;
         amounts[cell] != 0 && k < (cell + 1) * mesh_.nodes_per_cell; ++k)
      sums[mesh_.cell_nodes[k]] += shares_[k] * amounts[cell];
  return sums;
}

bool CrackNetwork::measure_cores(const Vector& degradation, double length_scale) {
  std::array<double, 2> sums{};
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
    if (degradation[cell] < core_below) {
      sums[0] += mesh_.sizes[cell];
      sums[1] += 1;
    }
  mpi::sum_in_place(sums.data(), sums.size());
  cell_size_ = sums[1] > 0 ? sums[0] / sums[1] : length_scale;
  radius_ = std::max(length_scale, 2 * cell_size_);
  return sums[1] > 0;
}

/// The Gaussian is the heat equation's answer after the time R^2 / 2, as a polynomial.
Vector CrackNetwork::blur(const Vector& amounts, double radius) const {
  const Vector coefficients = chebyshev_coefficients(radius * radius * highest_rate_ / 4);
  Floats present(SlicedRows::whole_slices(mesh_.nodes.n_local()));
  for (int node = 0; node < mesh_.nodes.n_owned(); ++node)
    if (node_volumes_[node] > 0)
      present[node] = static_cast<float>(amounts[node] / node_volumes_[node]);
  Floats before(present.size());
  Floats sum(present.size());
  for (std::size_t degree = 0; degree < coefficients.size(); ++degree) {
    mesh_.nodes.update_ghosts(present);
    for_each_slice(slices_, [&, coefficient = static_cast<float>(coefficients[degree]),
                             factor = degree == 0 ? 1.0F : 2.0F](int first, auto& unused) {
      using Lanes = std::decay_t<decltype(unused)>;
      Lanes part = Lanes::load(&sum[first]);
      part.add(coefficient, Lanes::load(&present[first]));
      part.store(&sum[first]);
      auto next = mapped_laplacian_.multiply<Lanes>(first, present.data());
      next.scale(factor);
      next.subtract(1, Lanes::load(&before[first]));
      next.store(&before[first]);
    });
    present.swap(before);
  }
  mesh_.nodes.update_ghosts(sum);
  return {sum.begin(), sum.begin() + mesh_.nodes.n_local()};
}

Vector CrackNetwork::blurred(const Vector& amounts, double radius) const {
  return blur(shared_out(amounts), radius);
}

double CrackNetwork::radius_of_mean() const { return std::max(0.6 * radius_, 1.5 * cell_size_); }

void CrackNetwork::weigh_cores(const Vector& degradation, const Vector& flooded) {
  // Far from the core a cell is sound, and may bear the pressure of its own place.
  constexpr double least_weight = 2e-3;
  inverse_weights_.clear();
  if (largest_magnitude(flooded) == 0) return;
  Vector weights(flooded.size());
  for (std::size_t cell = 0; cell < weights.size(); ++cell)
    weights[cell] = flooded[cell] * mesh_.volumes[cell] *
                    (least_weight + std::pow(std::max(0.0, 1 - degradation[cell] / core_below), 2));
  core_weights_ = shared_out(weights);
  const Vector sums = blur(core_weights_, radius_of_mean());
  inverse_weights_.resize(weights.size() + 1);  // so that it is not empty on a rank without cells
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
    if (flooded[cell] != 0) inverse_weights_[cell] = 1 / mean_in(cell, sums);
}

Vector CrackNetwork::borne(const Vector& pressures) const {
  Vector means(mesh_.cells.n_local());
  if (inverse_weights_.empty()) return means;
  Vector sums = core_weights_;
  for (std::size_t node = 0; node < sums.size(); ++node) sums[node] *= pressures[node];
  sums = blur(sums, radius_of_mean());
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
    if (inverse_weights_[cell] != 0) means[cell] = inverse_weights_[cell] * mean_in(cell, sums);
  return means;
}

Vector CrackNetwork::gathered(const Vector& amounts) const {
  if (inverse_weights_.empty()) return Vector(mesh_.nodes.n_local());
  Vector scaled = amounts;
  for (std::size_t cell = 0; cell < scaled.size(); ++cell) scaled[cell] *= inverse_weights_[cell];
  Vector sums = blur(shared_out(scaled), radius_of_mean());
  for (std::size_t node = 0; node < sums.size(); ++node) sums[node] *= core_weights_[node];
  return sums;
}

double CrackNetwork::permeability(int cell, const Vector& blurred) const {
  // Sharing a cell's opening among its nodes has blurred it too.
  const double variance = radius_ * radius_ + cell_size_ * cell_size_ / 4;
  double cube = 0;
  for (int k = cell * mesh_.nodes_per_cell; k < (cell + 1) * mesh_.nodes_per_cell; ++k) {
    const double f = std::max(0.0, blurred[mesh_.cell_nodes[k]]);
    cube += shares_[k] * f * f * f;
  }
  return 2 * std::sqrt(3.0) * pi * variance * cube / 12;
}

void CrackNetwork::set_terms(const Vector& mobilities, const Vector& rates,
                             const std::vector<char>& is_held) {
  constexpr double tolerated_drift = 1;
  Vector shares = mobilities;
  for (double& share : shares) share = std::max(share, dry_mobility);
  space_.scale_cells(shares);
  SparseMatrix& matrix = *space_.matrix;
  std::vector<int> unknowns;
  wet_nodes_.clear();
  bool has_drifted = false;
  for (int node = 0; node < matrix.n_rows(); ++node) {
    const Incidence::Range places = mesh_.cells_at_node[node];
    if (std::none_of(places.begin(), places.end(),
                     [&](int place) { return mobilities[place / mesh_.nodes_per_cell] > 0; }))
      continue;
    wet_nodes_.push_back(node);
    if (is_held[node] != 0) continue;
    unknowns.push_back(node);
    const int diagonal = matrix.position(node, node);
    has_drifted |= drifted(matrix.values[diagonal], space_.diffusion[diagonal] + rates[node],
                           tolerated_drift) != 0;
  }
  if (mpi::any(unknowns != unknowns_)) solver_.reset();
  unknowns_ = std::move(unknowns);
  std::fill(matrix.changed.begin(), matrix.changed.end(), 0);
  if (!mpi::any(!unknowns_.empty()) || (solver_ && !mpi::any(has_drifted))) return;
  matrix.values = space_.diffusion;
  for (const int node : unknowns_)
    matrix.values[matrix.position(node, node)] += std::abs(rates[node]);
  // The mobilities span many decades, which only a factor in full precision bears. A band is thin.
  if (!solver_)
    solver_.emplace(matrix, unknowns_, LinearSolverSettings{LinearSolverKind::direct}, mesh_.dim,
                    mesh_.positions);
  solver_->enter();
}

void CrackNetwork::add_outflows(const Vector& pressures, Vector& rates) const {
  const SparseMatrix& matrix = *space_.matrix;
  for (const int node : wet_nodes_)
    for (int k = matrix.row_start[node]; k < matrix.row_start[node + 1]; ++k)
      rates[node] += space_.diffusion[k] * (pressures[matrix.columns[k]] - pressures[node]);
}

Vector CrackNetwork::solve(const Vector& rhs) {
  Vector solution(mesh_.nodes.n_local());
  if (!solver_) return solution;
  Vector part(unknowns_.size());
  Vector answer(unknowns_.size());
  for (std::size_t i = 0; i < part.size(); ++i) part[i] = rhs[unknowns_[i]];
  solver_->solve(part, answer);
  for (std::size_t i = 0; i < part.size(); ++i) solution[unknowns_[i]] = answer[i];
  mesh_.nodes.update_ghosts(solution);
  return solution;
}

}  // namespace fissura
