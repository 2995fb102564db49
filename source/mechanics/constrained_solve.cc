#include "fissura/mechanics/constrained_solve.h"

#include <algorithm>
#include <utility>

#include "fissura/linear/preconditioner.h"
#include "fissura/linear/semidefinite.h"

namespace fissura {
namespace {

// Springs at each tool's first contact, as shares of a node's stiffness. They are in the matrix
// only, and exert no force: they keep it definite where nothing else holds the body.
constexpr double spring_along = 1e-4;
constexpr double spring_across = 1e-8;  // a slender beam is soft in this direction

/// A smaller share of an extension's energy may stay in error. The iteration makes up for it.
constexpr double extension_tolerance = 0.05;
constexpr int most_improvements = 5;
/// Conjugate gradients take about as many solves.
constexpr std::size_t most_extensions = 40;

}  // namespace

ConstrainedSolve::ConstrainedSolve(const Ties& ties, const std::vector<char>& is_fixed,
                                   const Mesh& mesh, SparseMatrix& matrix)
    : ties_(ties),
      is_fixed_(is_fixed),
      mesh_(mesh),
      matrix_(matrix),
      projections_(ties.nodes.size()) {
  for (int node = 0; node < mesh.nodes.n_owned(); ++node)
    if (std::any_of(matrix.columns.begin() + matrix.row_start[node],
                    matrix.columns.begin() + matrix.row_start[node + 1],
                    [&](int other) { return ties.at(other) != nullptr; }))
      rows_.push_back({node, Vector(static_cast<std::size_t>(mesh.dim) * matrix.row_length(node))});
  for (int body = 0; body < static_cast<int>(ties.bodies.size()); ++body)
    for (const int mode : ties.bodies[body].free_modes) extensions_.push_back({body, mode});
  if (extensions_.size() > most_extensions) return;
  for (Extension& extension : extensions_) {
    extension.shape.resize(matrix.n_columns());
    extension.forces.resize(matrix.n_rows());
  }
}

void ConstrainedSolve::take_assembled_rows() {
  for (auto& [node, assembled] : rows_)
    if (matrix_.changed[node] != 0)
      std::copy_n(&matrix_.values[matrix_.first_value(node)], assembled.size(), assembled.begin());
}

void ConstrainedSolve::constrain_rows() {
  std::vector<char> has_changed(ties_.nodes.size());
  for (std::size_t i = 0; i < ties_.nodes.size(); ++i) {
    Tensor projection;
    for (int d = 0; d < 3; ++d) projection[d] = ties_.nodes[i].free_part(unit_tensor[d]);
    has_changed[i] = static_cast<char>(std::exchange(projections_[i], projection) != projection);
  }
  for (const Grip& grip : ties_.grips)
    if (std::exchange(grips_[grip.node], grip.stiffness) != grip.stiffness)
      matrix_.changed[grip.node] = 1;
  for (const Row& row : rows_) {
    for (int k = matrix_.row_start[row.node]; k < matrix_.row_start[row.node + 1]; ++k)
      if (const int tied = ties_.index_of_node[matrix_.columns[k]];
          tied >= 0 && has_changed[tied] != 0)
        matrix_.changed[row.node] = 1;
    if (matrix_.changed[row.node] != 0) constrain_row(row);
  }
}

void ConstrainedSolve::constrain_row(const Row& row) {
  const int dim = mesh_.dim;
  const int length = matrix_.row_length(row.node);
  const auto projection = [&](int node) -> const Tensor& {
    return ties_.at(node) != nullptr ? projections_[ties_.index_of_node[node]] : unit_tensor;
  };
  for (int k = 0; k < length / dim; ++k) {
    const int other = matrix_.columns[matrix_.row_start[row.node] + k];
    Tensor block;
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j) block[i][j] = row.assembled[i * length + dim * k + j];
    const TiedNode* const tied = other == row.node ? ties_.at(other) : nullptr;
    const double stiffness = tied != nullptr ? (block[0][0] + block[1][1] + block[2][2]) / dim : 0;
    for (std::size_t c = 0; tied != nullptr && c < tied->conditions.size(); ++c) {
      const Condition& condition = tied->conditions[c];
      for (int i = 0; i < dim; ++i)
        block[i] = block[i] + condition.spring * stiffness *
                                  (spring_along * unit_tensor[i] + (spring_across - spring_along) *
                                                                       condition.direction[i] *
                                                                       condition.direction);
    }
    if (const auto grip = grips_.find(other); tied != nullptr && grip != grips_.end())
      for (int i = 0; i < dim; ++i) block[i] = block[i] + grip->second[i];
    block = product(product(projection(row.node), block), projection(other));
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j)
        matrix_.values[matrix_.first_value(row.node) + i * length + dim * k + j] =
            block[i][j] + stiffness * (unit_tensor[i][j] - projection(other)[i][j]);
  }
}

void ConstrainedSolve::keep_free_part(Vector& field) const {
  for (int i = 0; i < matrix_.n_rows(); ++i) field[i] = is_fixed_[i] != 0 ? 0 : field[i];
  for (const TiedNode& tied : ties_.nodes)
    if (tied.node < mesh_.nodes.n_owned())
      set_nodal_value(field, tied.node, mesh_.dim,
                      tied.free_part(nodal_value(field, tied.node, mesh_.dim)));
}

void ConstrainedSolve::multiply_rows(const Vector& displacement, Vector& forces) const {
  const int dim = mesh_.dim;
  for (const auto& [node, assembled] : rows_) {
    const int* const columns = &matrix_.columns[matrix_.row_start[node]];
    const int length = matrix_.row_length(node);
    for (int i = 0; i < dim; ++i) {
      double sum = 0;
      for (int k = 0; k < length; ++k)
        sum += assembled[i * length + k] * displacement[dim * columns[k / dim] + k % dim];
      forces[dim * node + i] = sum;
    }
  }
  for (const auto& [node, stiffness] : grips_)
    set_nodal_value(
        forces, node, dim,
        nodal_value(forces, node, dim) + times(stiffness, nodal_value(displacement, node, dim)));
}

Point ConstrainedSolve::motion_at(const Grip& grip, const Extension& extension) const {
  return grip.body == extension.body
             ? ties_.bodies[grip.body].scaled_mode(extension.mode, mesh_.positions[grip.node])
             : Point();
}

Vector ConstrainedSolve::forces_on_modes() const {
  Vector forces;
  for (const Extension& extension : extensions_) {
    double& force = forces.emplace_back();
    for (const Grip& grip : ties_.grips) force -= dot(grip.force, motion_at(grip, extension));
    const RigidBody& body = ties_.bodies[extension.body];
    if (mpi::is_root()) force += body.scale(extension.mode) * body.applied[extension.mode];
  }
  mpi::sum_in_place(forces.data(), forces.size());
  return forces;
}

void ConstrainedSolve::multiply(Extension& extension) const {
  matrix_.multiply(extension.shape, extension.forces);
  multiply_rows(extension.shape, extension.forces);
  for (const Grip& grip : ties_.grips)
    set_nodal_value(extension.forces, grip.node, mesh_.dim,
                    nodal_value(extension.forces, grip.node, mesh_.dim) -
                        times(grip.stiffness, motion_at(grip, extension)));
}

void ConstrainedSolve::improve(LinearSolver& solver, Extension& extension) const {
  const int n = matrix_.n_rows();
  for (const TiedNode& tied : ties_.nodes) {
    const Point motion =
        ties_.bodies[extension.body].scaled_mode(extension.mode, mesh_.positions[tied.node]);
    set_nodal_value(
        extension.shape, tied.node, mesh_.dim,
        tied.meeting(
            nodal_value(extension.shape, tied.node, mesh_.dim), [&](const Condition& condition) {
              return condition.body == extension.body ? dot(condition.direction, motion) : 0;
            }));
  }
  multiply(extension);
  Vector correction(n);
  for (int round = 0; round < most_improvements; ++round) {
    keep_free_part(extension.forces);
    solver.solve(extension.forces, correction);
    keep_free_part(correction);
    const double gain = dot(correction, extension.forces, n);
    add(extension.shape, -1, correction, n);
    multiply(extension);
    if (gain <= extension_tolerance * dot(extension.shape, extension.forces, n)) return;
  }
}

double ConstrainedSolve::least_share_of_stiffness(int body) const {
  return ties_.bodies[body].boundary->tool ? spring_across : 1e-13;
}

Vector ConstrainedSolve::solve_by_extensions(LinearSolver& solver, const Vector& residual,
                                             const Vector& reaction, double stiffness,
                                             Vector& step) {
  const bool is_new = !extensions_.empty() && has_changed(matrix_);
  solver.solve(residual, step);
  keep_free_part(step);
  const int n = matrix_.n_rows();
  const std::size_t m = extensions_.size();
  for (Extension& extension : extensions_)
    if (is_new) improve(solver, extension);
  Vector schur(m * m);
  // A grip also pulls at its tool.
  for (const Grip& grip : ties_.grips)
    for (std::size_t i = 0; i < m; ++i)
      for (std::size_t j = 0; j <= i; ++j)
        schur[i * m + j] += dot(times(grip.stiffness, motion_at(grip, extensions_[i])),
                                motion_at(grip, extensions_[j]) -
                                    nodal_value(extensions_[j].shape, grip.node, mesh_.dim));
  mpi::sum_in_place(schur.data(), schur.size());
  Vector amounts = forces_on_modes();
  for (std::size_t i = 0; i < m; ++i) {
    const auto& [index, mode, shape, forces] = extensions_[i];
    amounts[i] += dot(shape, residual, n) - dot(shape, reaction, n) - dot(forces, step, n);
    for (std::size_t j = 0; j <= i; ++j)
      schur[j * m + i] = schur[i * m + j] += dot(shape, extensions_[j].forces, n);
    schur[i * m + i] += least_share_of_stiffness(index) * stiffness;
  }
  solve_semidefinite(schur, amounts, 0);
  for (std::size_t i = 0; i < m; ++i) add(step, amounts[i], extensions_[i].shape, n);
  return amounts;
}

std::vector<ModeValues> ConstrainedSolve::solve(LinearSolver& solver, const Vector& residual,
                                                const Vector& reaction, double stiffness,
                                                Vector& step) {
  const Vector amounts = extensions_.size() > most_extensions
                             ? solve_iteratively(solver, residual, reaction, stiffness, step)
                             : solve_by_extensions(solver, residual, reaction, stiffness, step);
  std::vector<ModeValues> steps(ties_.bodies.size());
  for (std::size_t i = 0; i < amounts.size(); ++i) {
    const auto& [body, mode, shape, forces] = extensions_[i];
    steps[body][mode] = ties_.bodies[body].scale(mode) * amounts[i];
  }
  return steps;
}

}  // namespace fissura
