// The Newton step with many free rigid bodies, such as inclusions or a deck's links. With E for the
// motion of the tied nodes alone, the step is z + E q. Flexible conjugate gradients (Notay, 2000)
// find both, preconditioned by the solver for z and by the diagonal of E' K E for q.
#include <numeric>

#include "fissura/mechanics/constrained_solve.h"

namespace fissura {
namespace {

/// An entry of E.
struct Motion {
  int node;
  std::size_t mode;
  Point value;
};

/// Every rank has all of q.
struct Unknowns {
  Vector z;
  Vector q;
};

}  // namespace

Vector ConstrainedSolve::solve_iteratively(LinearSolver& solver, const Vector& residual,
                                           const Vector& reaction, double stiffness,
                                           Vector& step) const {
  constexpr double tolerance = 1e-5;
  const int dim = mesh_.dim;
  const int n = matrix_.n_rows();
  const std::size_t m = extensions_.size();
  std::multimap<int, std::size_t> modes_of_body;
  for (std::size_t i = 0; i < m; ++i) modes_of_body.emplace(extensions_[i].body, i);
  std::vector<Motion> motions;
  for (const TiedNode& tied : ties_.nodes)
    for (const Condition& condition : tied.conditions)
      for (auto [at, end] = modes_of_body.equal_range(condition.body);
           condition.is_used && at != end; ++at) {
        const Point motion = ties_.bodies[condition.body].scaled_mode(extensions_[at->second].mode,
                                                                      mesh_.positions[tied.node]);
        motions.push_back(
            {tied.node, at->second, dot(condition.direction, motion) * condition.dual});
      }
  const auto sums_over_motions = [&](const auto& term) {
    Vector sums(m);
    for (const Motion& motion : motions)
      if (motion.node < mesh_.nodes.n_owned()) sums[motion.mode] += term(motion);
    mpi::sum_in_place(sums.data(), m);
    return sums;
  };
  const auto resultants = [&](const Vector& forces) {
    return sums_over_motions(
        [&](const Motion& one) { return dot(one.value, nodal_value(forces, one.node, dim)); });
  };
  const auto add_motions = [&](const Vector& q, Vector& field) {
    for (const auto& [node, mode, value] : motions)
      if (dim * node < static_cast<int>(field.size()))
        set_nodal_value(field, node, dim, nodal_value(field, node, dim) + q[mode] * value);
  };
  const auto product = [&](const Unknowns& a, const Unknowns& b) {
    return dot(a.z, b.z, n) + std::inner_product(a.q.begin(), a.q.end(), b.q.begin(), 0.0);
  };
  const auto add_multiple = [&](Unknowns& a, double factor, const Unknowns& b) {
    add(a.z, factor, b.z, n);
    for (std::size_t i = 0; i < m; ++i) a.q[i] += factor * b.q[i];
  };

  Vector node_stiffness(mesh_.nodes.n_owned());
  for (const auto& [node, assembled] : rows_)
    for (int k = 0, length = matrix_.row_length(node); k < length; ++k)
      if (matrix_.columns[matrix_.row_start[node] + k / dim] == node)
        node_stiffness[node] += assembled[k % dim * length + k] / dim;
  Vector diagonal = sums_over_motions(
      [&](const Motion& one) { return node_stiffness[one.node] * dot(one.value, one.value); });
  Unknowns rest{residual, resultants(residual)};
  keep_free_part(rest.z);
  const Vector reacted = resultants(reaction);
  const Vector applied = forces_on_modes();
  Vector springs(m);
  for (std::size_t i = 0; i < m; ++i) {
    rest.q[i] += applied[i] - reacted[i];
    springs[i] = least_share_of_stiffness(extensions_[i].body) * stiffness;
    diagonal[i] += springs[i];
  }

  const auto multiplied = [&](Unknowns& direction) {
    Unknowns result{Vector(n), {}};
    matrix_.multiply(direction.z, result.z);
    Vector moved(matrix_.n_columns());
    Vector forces(n);
    add_motions(direction.q, moved);
    multiply_rows(moved, forces);
    add(result.z, 1, forces, n);
    keep_free_part(result.z);
    add(moved, 1, direction.z, matrix_.n_columns());
    multiply_rows(moved, forces);
    result.q = resultants(forces);
    for (std::size_t i = 0; i < m; ++i) result.q[i] += springs[i] * direction.q[i];
    return result;
  };
  Unknowns solution{Vector(n), Vector(m)};
  Unknowns direction{Vector(matrix_.n_columns()), Vector(m)};
  Unknowns forces = solution;
  double curvature = 1;
  double energy = 0;
  // A step that falls short still lowers the energy, and the Newton iteration goes on from it.
  for (std::size_t round = 0; round < 10 * m; ++round) {
    Unknowns next{Vector(n), Vector(m)};
    solver.solve(rest.z, next.z);
    keep_free_part(next.z);
    for (std::size_t i = 0; i < m; ++i) next.q[i] = rest.q[i] / diagonal[i];
    if (!(product(next, rest) > tolerance * tolerance * energy)) break;
    add_multiple(next, -product(next, forces) / curvature, direction);
    next.z.resize(matrix_.n_columns());
    direction = std::move(next);
    forces = multiplied(direction);
    if (curvature = product(direction, forces); !(curvature > 0)) break;
    const double length = product(direction, rest) / curvature;
    add_multiple(solution, length, direction);
    add_multiple(rest, -length, forces);
    energy += length * length * curvature;
  }
  step = std::move(solution.z);
  add_motions(solution.q, step);
  return solution.q;
}

}  // namespace fissura
