#include "fissura/mechanics/constraints.h"

#include <algorithm>
#include <limits>

#include "fissura/base/text.h"
#include "fissura/linear/semidefinite.h"
#include "fissura/mechanics/contact.h"

namespace fissura {

using Kind = Condition::Kind;

Constraints::Constraints(const MechanicalLoading& loading, const Loads& loads,
                         const CoarseMesh& coarse, const Mesh& mesh)
    : loads_(loads),
      mesh_(mesh),
      rounding_(1e-14 * coarse.extent),
      has_forces_(loads.has_forces()),
      has_inertia_(loading.has_inertia),
      moves_far_(loading.has_finite_strain),
      ties_(loading, loads, coarse, mesh),
      is_held_(loads.is_fixed()) {
  for (const RigidBody& body : ties_.bodies) {
    has_tools_ |= body.boundary->tool.has_value();
    has_forces_ |= is_set(body.boundary->force) || is_set(body.boundary->moment);
  }
  for (const TiedNode& tied : ties_.nodes)
    for (int d = 0; d < mesh.dim; ++d) is_held_[mesh.dim * tied.node + d] = 1;
  if (!loading.periodic) return;
  for (const Expression& stress : loading.periodic->stress)
    has_forces_ |= static_cast<bool>(stress);
  for (const Periodicity::Image& image : mesh.periodicity.images)
    for (const GlobalIndex node : {image.node, image.original})
      for (int d = 0; d < mesh.dim && mesh.nodes.owns(node); ++d)
        is_held_[mesh.dim * mesh.nodes.local(node) + d] = 1;
}

double Constraints::clearance(int node, const Condition& condition,
                              const Vector& displacement) const {
  return condition.gap + dot(condition.direction, nodal_value(displacement, node, mesh_.dim) -
                                                      ties_.bodies[condition.body].displacement_at(
                                                          mesh_.positions[node]));
}

void Constraints::fit_body(int index, const Vector& displacement, const Vector& masses,
                           double way_per_force) {
  RigidBody& body = ties_.bodies[index];
  auto [gram, step] =
      normal_equations(ties_, index, mesh_, masses, [&](int node, const Condition& condition) {
        return clearance(node, condition, displacement);
      });
  for (std::size_t i = 0; i < step.size(); ++i)
    step[i] += way_per_force * body.scale(body.free_modes[i]) * body.applied[body.free_modes[i]];
  solve_semidefinite(gram, step, 0);
  for (std::size_t i = 0; i < step.size(); ++i)
    body.motion[body.free_modes[i]] += body.scale(body.free_modes[i]) * step[i];
}

/// Moves a tool along its force until it touches.
void Constraints::bring_tool_near(int index, const Vector& displacement) {
  RigidBody& body = ties_.bodies[index];
  const Point force(body.applied[0], body.applied[1], body.applied[2]);
  if (!(norm(force) > 0)) return;
  double way = std::numeric_limits<double>::infinity();
  for (const auto& [node, conditions] : ties_.nodes)
    for (const Condition& condition : conditions)
      if (const double rate = dot(condition.direction, unit(force));
          condition.body == index && rate > 0.1)
        way = std::min(way, clearance(node, condition, displacement) / rate);
  way = mpi::min(way);
  for (int d = 0; d < 3 && std::isfinite(way); ++d) body.motion[d] += way * unit(force)[d];
}

void Constraints::turn_contacts(const Vector& displacement) {
  for (TiedNode& tied : ties_.nodes)
    for (Condition& condition : tied.conditions) {
      if (condition.kind != Kind::contact) continue;
      const Tool tool = condition.boundary->tool.value_or(Tool{});
      if (tool.shape == Tool::Shape::platen) continue;
      const RigidBody& body = ties_.bodies[condition.body];
      const Point arm = arm_in(tool, mesh_.positions[tied.node] +
                                         nodal_value(displacement, tied.node, mesh_.dim) -
                                         body.centre - body.displacement_at(body.centre));
      if (!(norm(arm) > 0)) continue;
      const double side = std::copysign(1.0, tool.radius);
      condition.direction = side * unit(arm);
      condition.gap +=
          side * norm(arm) - tool.radius - clearance(tied.node, condition, displacement);
    }
}

bool Constraints::follow_bodies(Vector& displacement) {
  if (!moves_far_ || ties_.bodies.empty()) return false;
  turn_contacts(displacement);
  for (TiedNode& tied : ties_.nodes) tied.update_basis();
  project(displacement);
  return true;
}

void Constraints::set_state(double load, Vector& displacement) {
  if (!ties_.exist) return;
  const int n_bodies = static_cast<int>(ties_.bodies.size());
  for (RigidBody& body : ties_.bodies) body.set_load(load);
  // A fit is linear, so a large motion takes several.
  for (int round = moves_far_ ? 8 : 1; round > 0; --round) {
    for (int index = 0; index < n_bodies; ++index)
      if (ties_.bodies[index].boundary->tool)
        bring_tool_near(index, displacement);
      else
        fit_body(index, displacement);
    if (moves_far_) turn_contacts(displacement);
  }
  // A body under forces would fall through a gap, so then each tool starts with its nearest node.
  Vector reach(n_bodies,
               has_forces_ && !has_inertia_ ? std::numeric_limits<double>::infinity() : 0);
  for (const auto& [node, conditions] : ties_.nodes)
    for (const Condition& condition : conditions)
      if (condition.kind == Kind::contact)
        reach[condition.body] =
            std::min(reach[condition.body], clearance(node, condition, displacement));
  for (double& value : reach) value = std::max(0.0, mpi::min(value)) + 100 * rounding_;
  choose_conditions(load, reach, displacement);
  project(displacement);
  check_agreement(load, displacement);
}

void Constraints::catch_nodes(double load, const Vector& masses, double way_per_force,
                              Vector& displacement) {
  if (!ties_.exist) return;
  const int n_bodies = static_cast<int>(ties_.bodies.size());
  bool has_free_tool = false;
  for (int index = 0; index < n_bodies; ++index) {
    RigidBody& body = ties_.bodies[index];
    // Like all forces of a central difference, its own act at the start of the step.
    const ModeValues applied = body.applied;
    body.set_load(load);
    body.applied = applied;
    if (!body.boundary->tool || body.free_modes.empty()) continue;
    bring_tool_near(index, displacement);
    has_free_tool = true;
  }
  // A tool under a force goes in until the nodes that it meets take that force. Each round is a
  // step of Newton's method on this piecewise linear condition.
  const Vector reach(n_bodies, 100 * rounding_);
  for (int round = has_free_tool ? 8 : 1; round > 0; --round) {
    choose_conditions(load, reach, displacement);
    for (int index = 0; index < n_bodies; ++index)
      if (!ties_.bodies[index].free_modes.empty())
        fit_body(index, displacement, masses, way_per_force);
  }
  for (RigidBody& body : ties_.bodies) body.set_load(load);
  project(displacement);
}

void Constraints::choose_conditions(double load, const Vector& reach, const Vector& displacement) {
  mpi::collectively([&] {
    for (TiedNode& tied : ties_.nodes) {
      for (Condition& condition : tied.conditions) {
        if (condition.kind == Kind::axis)
          condition.target =
              dot(condition.direction, nodal_value(displacement, tied.node, mesh_.dim));
        if (condition.kind == Kind::slide)
          condition.target =
              condition.boundary->normal_displacement(mesh_.positions[tied.node], load) +
              dot(condition.direction,
                  loads_.offset(condition.boundary->share_of_start[3], tied.node, load));
        if (condition.kind == Kind::contact)
          condition.is_active =
              clearance(tied.node, condition, displacement) <= reach[condition.body];
      }
      tied.update_basis();
    }
  });
}

void Constraints::scale_load(double load, double factor, Vector& displacement) {
  if (!ties_.exist) return;
  for (RigidBody& body : ties_.bodies) {
    for (double& motion : body.motion) motion *= factor;
    body.set_load(load);
  }
  for (TiedNode& tied : ties_.nodes)
    for (Condition& condition : tied.conditions) condition.target *= factor;
  project(displacement);
}

void Constraints::project(Vector& displacement) {
  for (TiedNode& tied : ties_.nodes) {
    for (Condition& condition : tied.conditions)
      if (condition.body >= 0)
        condition.target =
            dot(condition.direction,
                ties_.bodies[condition.body].displacement_at(mesh_.positions[tied.node])) -
            condition.gap;
    set_nodal_value(displacement, tied.node, mesh_.dim,
                    tied.meeting(nodal_value(displacement, tied.node, mesh_.dim),
                                 [](const Condition& condition) { return condition.target; }));
  }
  mesh_.nodes.update_ghosts(displacement, mesh_.dim);
}

void Constraints::check_agreement(double load, const Vector& displacement) const {
  mpi::collectively([&] {
    for (const auto& [node, conditions] : ties_.nodes) {
      const Point u = nodal_value(displacement, node, mesh_.dim);
      double slack = 1e-4;
      for (const Condition& condition : conditions) {
        slack = std::max(slack, condition.slack);
        if (condition.is_used || condition.kind == Kind::contact ||
            std::abs(dot(condition.direction, u) - condition.target) <=
                slack * norm(u) + 100 * rounding_)
          continue;
        const Location& location =
            (condition.boundary != nullptr ? condition : conditions[0]).boundary->location;
        throw InputError(location.place,
                         text(quoted(location.name), " conflicts with another support at ",
                              mesh_.positions[node], " and t = ", load,
                              ". Make them agree where they meet, or leave that node out of one."));
      }
    }
  });
}

Constraints::Balance Constraints::balance(const Vector& displacement, double stiffness,
                                          Vector& reaction, Vector& residual) {
  // For each mode of each body its force, and the square of its norm; then the two sums of Balance.
  Vector sums(12 * ties_.bodies.size() + 2);
  double& unbalanced = sums[sums.size() - 2];
  double& violation = sums.back();
  for (TiedNode& tied : ties_.nodes) {
    if (tied.node >= mesh_.nodes.n_owned()) break;
    const Point force = nodal_value(reaction, tied.node, mesh_.dim);
    const Point free = tied.free_part(force);
    set_nodal_value(residual, tied.node, mesh_.dim, -1 * free);
    set_nodal_value(reaction, tied.node, mesh_.dim, force - free);
    unbalanced += dot(free, free);
    for (Condition& condition : tied.conditions) {
      condition.force = condition.is_used ? dot(condition.dual, force) : 0;
      if (condition.kind == Kind::contact)
        violation +=
            std::pow(std::min(0.0, condition.is_active
                                       ? condition.force
                                       : stiffness * clearance(tied.node, condition, displacement)),
                     2);
      if (condition.body < 0 || !condition.is_used) continue;
      const RigidBody& body = ties_.bodies[condition.body];
      for (const int mode : body.free_modes) {
        const double along =
            dot(condition.direction, body.scaled_mode(mode, mesh_.positions[tied.node]));
        sums[12 * condition.body + mode] += along * condition.force;
        sums[12 * condition.body + 6 + mode] += along * along;
      }
    }
  }
  for (const Grip& grip : ties_.grips)
    for (const int mode : ties_.bodies[grip.body].free_modes)
      sums[12 * grip.body + mode] +=
          dot(grip.force, ties_.bodies[grip.body].scaled_mode(mode, mesh_.positions[grip.node]));
  mpi::sum_in_place(sums.data(), sums.size());
  Balance result{unbalanced, 0, violation};
  for (std::size_t index = 0; index < ties_.bodies.size(); ++index)
    for (const int mode : ties_.bodies[index].free_modes) {
      // As if it were shared among the nodes, whose forces it is added to.
      const double applied = ties_.bodies[index].scale(mode) * ties_.bodies[index].applied[mode];
      const double shares = std::max(1.0, sums[12 * index + 6 + mode]);
      result.residual += std::pow(applied - sums[12 * index + mode], 2) / shares;
      result.applied += applied * applied / shares;
    }
  return result;
}

bool Constraints::update_contacts(Vector& displacement) {
  std::vector<std::uint64_t> changes(mesh_.nodes.n_local());  // a bit for each condition
  bool has_changed = false;
  for (const auto& [node, conditions] : ties_.nodes)
    for (std::size_t i = 0;
         node < mesh_.nodes.n_owned() && i < std::min<std::size_t>(conditions.size(), 64); ++i) {
      const Condition& condition = conditions[i];
      if (condition.kind != Kind::contact ||
          (condition.is_active ? condition.force >= 0
                               : clearance(node, condition, displacement) >= 0))
        continue;
      changes[node] |= std::uint64_t{1} << i;
      has_changed = true;
    }
  if (!mpi::any(has_changed)) return false;
  mesh_.nodes.update_ghosts(changes);
  for (TiedNode& tied : ties_.nodes) {
    std::uint64_t bits = changes[tied.node];
    for (std::size_t i = 0; bits != 0; ++i, bits >>= 1U)
      if ((bits & 1U) != 0) tied.conditions[i].is_active = !tied.conditions[i].is_active;
    tied.update_basis();
  }
  project(displacement);
  return true;
}

void Constraints::move_bodies(const std::vector<ModeValues>& steps, double length) {
  for (std::size_t index = 0; index < steps.size(); ++index)
    for (int mode = 0; mode < 6; ++mode)
      ties_.bodies[index].motion[mode] += length * steps[index][mode];
}

double Constraints::work_in(const std::vector<ModeValues>& steps) const {
  double sum = 0;
  for (std::size_t index = 0; index < steps.size(); ++index)
    sum = std::inner_product(steps[index].begin(), steps[index].end(),
                             ties_.bodies[index].applied.begin(), sum);
  return sum;
}

double Constraints::work() const {
  std::vector<ModeValues> motions;
  motions.reserve(ties_.bodies.size());
  for (const RigidBody& body : ties_.bodies) motions.push_back(body.motion);
  return work_in(motions);
}

}  // namespace fissura
