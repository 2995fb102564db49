#include "fissura/mechanics/explicit_motion.h"

#include <algorithm>

#include "fissura/base/hash.h"
#include "fissura/base/subnormals.h"
#include "fissura/base/threads.h"
#include "fissura/base/timer.h"

namespace fissura {
namespace {

/// Of the limit. The power method falls short of the highest frequency by a few percent, and a mode
/// above this margin would outgrow the others by 1e9 in its rounds.
constexpr double safety = 0.85;
constexpr int power_rounds = 40;

/// From -1 to 1, and the same on any number of ranks.
double noise_at(const Point& position, int component, double spacing) {
  std::uint64_t hash = component + 1;
  for (const double coordinate : position)
    hash = scramble(hash + static_cast<std::uint64_t>(std::llround(coordinate / spacing)));
  return static_cast<double>(hash % 2001) / 1000 - 1;
}

}  // namespace

Vector lumped_masses(const Mesh& mesh, const CellMaterials& materials) {
  const int n = mesh.nodes.n_owned();
  Vector masses(n);
#pragma omp parallel for
  for (int node = 0; node < n; ++node)
    for (const int place : mesh.cells_at_node[node])
      for (int q = 0, cell = place / mesh.nodes_per_cell; q < mesh.points_per_cell; ++q)
        masses[node] += materials[cell].density * mesh.weight(cell, q) *
                        mesh.shape_value(cell, q, place % mesh.nodes_per_cell);
  return masses;
}

ExplicitMotion::ExplicitMotion(Mechanics& mechanics, const ElasticModel& model,
                               const CellMaterials& materials, const MechanicalLoading& loading,
                               Vector& velocity)
    : mechanics_(mechanics),
      mesh_(mechanics.mesh_),
      loading_(loading),
      is_bare_(!model.has_free_strains && loading.cell_loads.empty()),
      velocity_(velocity),
      masses_(lumped_masses(mesh_, materials)),
      inverse_masses_(mesh_.dim * masses_.size()),
      forces_(velocity.size()),
      degradation_(mechanics.response().driving_energy.size(), 1) {
  for (std::size_t row = 0; row < inverse_masses_.size(); ++row)
    if (const double mass = masses_[row / mesh_.dim];
        mass > 0 && mechanics.loads_.is_fixed()[row] == 0)
      inverse_masses_[row] = 1 / mass;
  share_out_batches();
  list_outer_rows();
  double stiffening = 1;
  for (const Material& kind : materials.kinds)
    if (model.stiffening) stiffening = std::max(stiffening, model.stiffening(kind));
  CellInputs inputs = std::exchange(mechanics.body_.kernels->inputs, {});
  stable_step_ = safety * 2 / (highest_frequency() * std::sqrt(mpi::max(stiffening)));
  mechanics.body_.kernels->inputs = std::move(inputs);
}

void ExplicitMotion::share_out_batches() {
  const int n_parts = most_threads();
  parts_.resize(n_parts + 1);
  std::vector<int> part_of_node(mesh_.nodes.n_local(), -1);
  const std::size_t per_batch = static_cast<std::size_t>(n_lanes) * mesh_.nodes_per_cell;
  for (int batch = 0; batch < mesh_.n_batches(); ++batch) {
    const auto part = static_cast<int>(std::int64_t{batch} * n_parts / mesh_.n_batches());
    const int* const first = &mesh_.cell_nodes[batch * per_batch];
    const int* const last =
        first + std::min(per_batch, mesh_.cell_nodes.size() - batch * per_batch);
    const bool is_apart = std::all_of(first, last, [&](int node) {
      return part_of_node[node] < 0 || part_of_node[node] == part;
    });
    parts_[is_apart ? part : n_parts].push_back(batch);
    if (is_apart) std::for_each(first, last, [&](int node) { part_of_node[node] = part; });
  }
}

void ExplicitMotion::list_outer_rows() {
  std::vector<char> is_loaded(mesh_.nodes.n_local(),
                              static_cast<char>(!loading_.body_forces.empty()));
  for (const Loads::Patch& patch : mechanics_.loads_.patches()) {
    for (const int node : patch.nodes) is_loaded[node] = 1;
    for (const PartialFace& face : patch.faces)
      for (int a = 0; a < mesh_.nodes_per_cell; ++a) is_loaded[mesh_.node(face.side.cell, a)] = 1;
  }
  for (int row = 0; row < mesh_.dim * mesh_.nodes.n_owned(); ++row)
    if (is_loaded[row / mesh_.dim] != 0 || is_held(row)) outer_rows_.push_back(row);
  outer_forces_.resize(outer_rows_.size());
}

/// Of the intact body, by the power method.
double ExplicitMotion::highest_frequency() {
  const Timer timer(Phase::mechanics_solve);
  const int n = static_cast<int>(inverse_masses_.size());
  const double spacing =
      mpi::min(std::accumulate(mesh_.sizes.begin(), mesh_.sizes.end(), 1e300,
                               [](double a, double b) { return std::min(a, b); })) /
      16.3;
  Vector mode(forces_.size());
  for (int row = 0; row < n; ++row)
    mode[row] = std::sqrt(inverse_masses_[row]) *
                noise_at(mesh_.positions[row / mesh_.dim], row % mesh_.dim, spacing);
  double square = 0;
  for (int round = 0; round < power_rounds; ++round) {
    mesh_.nodes.update_ghosts(mode, mesh_.dim);
    std::fill(forces_.begin(), forces_.end(), 0);
    add_bare_forces(mode);
    const double energy = dot(mode, forces_, n);
    // With every node held, any step is stable.
    if (!(energy > 0)) return 0;
    for (int row = 0; row < n; ++row) mode[row] = inverse_masses_[row] * forces_[row];
    const double size = dot(mode, forces_, n);
    square = size / energy;
    for (int row = 0; row < n; ++row) mode[row] /= std::sqrt(size);
  }
  return std::sqrt(square);
}

void ExplicitMotion::add_bare_forces(const Vector& displacement) {
  const Timer timer(Phase::mechanics_assembly);
  const auto add_part = [&](int part) {
    [[maybe_unused]] const FlushSubnormals flush;
    mechanics_.kernels().add_forces(displacement, degradation_, 1, Indices(parts_[part]), forces_,
                                    mechanics_.body_.cells);
  };
  const int n_parts = static_cast<int>(parts_.size()) - 1;
#pragma omp parallel for
  for (int part = 0; part < n_parts; ++part) add_part(part);
  add_part(n_parts);
  if (mechanics_.body_.point_loads)
    mechanics_.body_.point_loads->shield(mechanics_.body_.cells.driving_energy);
}

void ExplicitMotion::find_internal_forces() {
  if (is_bare_) return add_bare_forces(mechanics_.displacement_);
  const Timer timer(Phase::mechanics_assembly);
  mechanics_.body_.set_degradation(degradation_, Indices(mesh_.cells.n_local()));
  mechanics_.respond();
  assign(forces_, mechanics_.internal_forces_.sum(mechanics_.response(), degradation_),
         mechanics_.n_rows());
}

void ExplicitMotion::start(const Vector& degradation) {
  std::copy(degradation.begin(), degradation.end(), degradation_.begin());
  std::fill(forces_.begin(), forces_.end(), 0);
  find_internal_forces();
  moves_.assign(outer_rows_.size(), 0);
  last_step_ = 0;
  work_ = -kinetic_energy_of_supports();
}

void ExplicitMotion::apply_loads() {
  for (std::size_t k = 0; k < outer_rows_.size(); ++k) {
    const int row = outer_rows_[k];
    outer_forces_[k] = is_held(row) ? forces_[row] : mechanics_.external_force_[row];
    forces_[row] -= mechanics_.external_force_[row];
    work_ += outer_forces_[k] * moves_[k] / 2;
  }
}

void ExplicitMotion::kick_and_drift(double kick, double step) {
  const int n = static_cast<int>(inverse_masses_.size());
  double* const u = mechanics_.displacement_.data();
  double* const v = velocity_.data();
  double* const f = forces_.data();
  const double* const inverse = inverse_masses_.data();
#pragma omp parallel
  {
    [[maybe_unused]] const FlushSubnormals flush;
#pragma omp for simd nowait
    for (int i = 0; i < n; ++i) {
      v[i] -= kick * inverse[i] * f[i];
      u[i] += step * v[i];
      f[i] = 0;
    }
  }
  std::fill(forces_.begin() + n, forces_.end(), 0);
}

void ExplicitMotion::advance_to(double time) {
  const Timer timer(Phase::mechanics_solve);
  Vector& displacement = mechanics_.displacement_;
  const double step = time - mechanics_.load_;
  apply_loads();
  for (std::size_t k = 0; k < outer_rows_.size(); ++k) moves_[k] = -displacement[outer_rows_[k]];
  const double kick = (last_step_ + step) / 2;
  kick_and_drift(kick, step);
  last_step_ = step;
  mechanics_.load_ = time;
  mpi::collectively([&] {
    mechanics_.loads_.prescribe(time, displacement);
    if (loading_.forces_vary)
      mechanics_.loads_.assemble_external_force(time, mechanics_.external_force_);
    for (const auto& load : mechanics_.cell_loads()) load->set_load(time);
  });
  mesh_.nodes.update_ghosts(displacement, mesh_.dim);
  mechanics_.constraints_.catch_nodes(time, masses_, kick * step, displacement);
  for (std::size_t k = 0; k < outer_rows_.size(); ++k) {
    moves_[k] += displacement[outer_rows_[k]];
    work_ += outer_forces_[k] * moves_[k] / 2;
    if (is_held(outer_rows_[k])) velocity_[outer_rows_[k]] = moves_[k] / step;
  }
  find_internal_forces();
}

void ExplicitMotion::degrade(const std::vector<int>& cells, const Vector& degradation) {
  const Timer timer(Phase::mechanics_assembly);
  std::vector<int> batches;
  for (const int cell : cells)
    if (degradation[cell] != degradation_[cell] &&
        (batches.empty() || batches.back() != cell / n_lanes))
      batches.push_back(cell / n_lanes);
  const auto add = [&](double sign) {
    mechanics_.kernels().add_forces(mechanics_.displacement_, degradation_, sign, Indices(batches),
                                    forces_, mechanics_.body_.cells);
  };
  if (is_bare_) add(-1);
  for (const int cell : cells) degradation_[cell] = degradation[cell];
  is_bare_ ? add(1) : find_internal_forces();
}

ForceBalance ExplicitMotion::finish(double& work) {
  apply_loads();
  kick_and_drift(last_step_ / 2, 0);
  mechanics_.set_state(mechanics_.load_, Vector(mechanics_.displacement_));
  const ForceBalance forces = mechanics_.balance(
      Vector(degradation_.begin(), degradation_.begin() + mesh_.cells.n_local()));
  follow_supports();
  mesh_.nodes.update_ghosts(velocity_, mesh_.dim);
  work += mpi::sum(work_ + kinetic_energy_of_supports());
  return forces;
}

void ExplicitMotion::follow_supports() {
  // Where the next step would take the held nodes tells their velocity and their acceleration.
  const Vector& displacement = mechanics_.displacement_;
  const double time = mechanics_.load_ + last_step_;
  Vector next = displacement;
  for (std::size_t k = 0; k < outer_rows_.size(); ++k)
    next[outer_rows_[k]] += 2 * last_step_ * velocity_[outer_rows_[k]] - moves_[k];
  mpi::collectively([&] { mechanics_.loads_.prescribe(time, next); });
  mesh_.nodes.update_ghosts(next, mesh_.dim);
  Constraints& constraints = mechanics_.constraints_;
  const std::vector<RigidBody> bodies = constraints.ties().bodies;
  constraints.catch_nodes(time, masses_, last_step_ * last_step_, next);
  constraints.set_bodies(bodies);
  for (std::size_t k = 0; k < outer_rows_.size(); ++k) {
    const int row = outer_rows_[k];
    if (!is_held(row)) continue;
    const double next_move = next[row] - displacement[row];
    velocity_[row] = (next_move + moves_[k]) / (2 * last_step_);
    mechanics_.reaction_[row] +=
        masses_[row / mesh_.dim] * (next_move - moves_[k]) / (last_step_ * last_step_) -
        mechanics_.residual_[row];
  }
  constraints.balance(displacement, 0, mechanics_.reaction_, mechanics_.residual_);
}

double ExplicitMotion::kinetic_energy_of_supports() const {
  double energy = 0;
  for (const int row : outer_rows_)
    if (is_held(row)) energy += masses_[row / mesh_.dim] * velocity_[row] * velocity_[row] / 2;
  return energy;
}

}  // namespace fissura
