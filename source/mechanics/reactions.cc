#include "fissura/mechanics/reactions.h"

#include <algorithm>

#include "fissura/base/text.h"
#include "fissura/mechanics/periodic_cell.h"

namespace fissura {
namespace {

/// Collective. The rotations that the formulas of a support mostly are, as in 'Displacement x = -t
/// y'.
std::vector<int> turns_of(const MechanicalBoundary& boundary, const MeanRule& mean, double load) {
  const auto& formulas = boundary.displacement;
  if (std::none_of(formulas.begin(), formulas.end(), [](const Expression& formula) {
        return formula.uses("t") && formula.uses_position();
      }))
    return {};
  std::array<double, 13> sums{};  // for each mode, u . mode and its square; last the square of u
  mpi::collectively([&] {
    for (const auto& [position, weight] : mean.points) {
      const Point u = evaluate(formulas, position, load) - evaluate(formulas, position, 0);
      for (int mode = 0; mode < 6; ++mode) {
        const Point motion = rigid_mode(mode, position - mean.centroid);
        sums[mode] += weight * dot(u, motion);
        sums[6 + mode] += weight * dot(motion, motion);
      }
      sums[12] += weight * dot(u, u);
    }
  });
  mpi::sum_in_place(sums.data(), sums.size());
  // The share of the displacement's square that a mode accounts for.
  const auto share = [&](int mode) {
    return sums[mode] * sums[mode] / (sums[6 + mode] * sums[12]);
  };
  std::vector<int> turns;
  for (int mode = 3; mode < 6; ++mode)
    if (share(mode) > 0.45 && share(0) + share(1) + share(2) < 0.05) turns.push_back(mode);
  return turns;
}

}  // namespace

std::string Reactions::Entry::column() const {
  if (boundary == nullptr) return text("mean_stress_", mean_components.at(mode - mean_stress));
  return text(is_moment() ? "moment_" : "reaction_", boundary->location.name, "_",
              mode == normal ? "normal" : axis_names[mode % 3]);
}

Reactions::Reactions(const MechanicalLoading& loading, const Loads& loads, const Ties& ties,
                     const CoarseMesh& coarse, const Mesh& mesh)
    : loads_(loads), ties_(ties), mesh_(mesh) {
  if (loading.periodic)
    for (const int k : mean_components_in(mesh.dim))
      entries_.push_back({nullptr, mean_stress + k, {}, loading.periodic->strain[k].uses("t")});
  auto body = ties.bodies.begin();
  for (const MechanicalBoundary& boundary : loading.boundaries) {
    const bool slides = static_cast<bool>(boundary.normal_displacement);
    if (!boundary.moves_rigidly() && !slides && !is_set(boundary.displacement)) continue;
    Point centre;
    std::vector<int> turns;
    if (boundary.moves_rigidly()) {
      centre = body++->centre;
      if (boundary.is_implied) continue;
    } else {
      const MeanRule mean(select(boundary.location, coarse, mesh), mesh);
      centre = mean.centroid;
      if (!mesh.depth.is_axisymmetric) turns = turns_of(boundary, mean, loading.largest_load);
    }
    if (slides)
      entries_.push_back({&boundary, normal, centre, boundary.normal_displacement.uses("t")});
    for (const int mode : rigid_modes(mesh)) {
      const Expression& motion = prescribed_motion(boundary, mode);
      if (mode >= 3 || motion || slides || (boundary.tool && !applied_force(boundary, mode)))
        entries_.push_back(
            {&boundary, mode, centre,
             turns.empty() ? motion.uses("t") : std::count(turns.begin(), turns.end(), mode) > 0});
    }
  }
  std::stable_partition(entries_.begin(), entries_.end(),
                        [](const Entry& entry) { return !entry.is_moment(); });
}

Vector Reactions::values(const Vector& nodal, const Vector* displacement) const {
  struct Resultant {
    Point force;
    Point moment;
    Point centre;
    double normal = 0;
  };
  std::map<const MechanicalBoundary*, Resultant> resultants;
  for (const Entry& entry : entries_) resultants[entry.boundary].centre = entry.centre;
  for (const RigidBody& body : ties_.bodies)
    if (displacement != nullptr)
      resultants[body.boundary].centre = body.centre + body.displacement_at(body.centre);
  const auto add = [&](Resultant& sum, int node, const Point& force) {
    const Point way =
        displacement != nullptr ? nodal_value(*displacement, node, mesh_.dim) : Point();
    sum.force = sum.force + force;
    sum.moment = sum.moment + cross(mesh_.positions[node] + way - sum.centre, force);
  };
  for (const Loads::Support& support : loads_.supports()) {
    Resultant& sum = resultants[support.boundary];
    const Point direction = rigid_mode(support.component, {});
    for (const int node : support.nodes) {
      if (node >= mesh_.nodes.n_owned()) break;
      double force = nodal[mesh_.dim * node + support.component];
      if (const TiedNode* const tied = ties_.at(node))
        for (const Condition& condition : tied->conditions)
          if (condition.is_used && !condition.is_tie() && condition.direction == direction)
            force = condition.force;
      add(sum, node, force * direction);
    }
  }
  for (const auto& [node, conditions] : ties_.nodes)
    for (const Condition& condition : conditions) {
      if (node >= mesh_.nodes.n_owned() || condition.boundary == nullptr) continue;
      // A node that two supports hold in the same direction counts in both.
      const bool is_shared = condition.kind == Condition::Kind::slide && !condition.is_used;
      const double force = is_shared ? dot(condition.direction, nodal_value(nodal, node, mesh_.dim))
                                     : condition.force;
      add(resultants[condition.boundary], node, force * condition.direction);
      resultants[condition.boundary].normal += force;
    }
  for (const Grip& grip : ties_.grips)
    add(resultants[ties_.bodies[grip.body].boundary], grip.node, grip.force);
  Vector sums;
  for (const Entry& entry : entries_) {
    const Resultant& sum = resultants[entry.boundary];
    sums.push_back(entry.mode == normal
                       ? sum.normal
                       : (entry.is_moment() ? sum.moment : sum.force)[entry.mode % 3]);
  }
  mpi::sum_in_place(sums.data(), sums.size());
  return sums;
}

}  // namespace fissura
