#include "fissura/mechanics/ties.h"

#include <algorithm>

#include "fissura/base/log.h"
#include "fissura/base/text.h"
#include "fissura/linear/semidefinite.h"
#include "fissura/mechanics/contact.h"
#include "fissura/mesh/node_normals.h"

namespace fissura {
namespace {

using Kind = Condition::Kind;
using Conditions = std::map<int, std::vector<Condition>>;

void add_slide(const MechanicalBoundary& boundary, const CoarseMesh& coarse, const Mesh& mesh,
               Conditions& conditions) {
  const Selection selection = select(boundary.location, coarse, mesh);
  const std::string& place = boundary.normal_displacement.place();
  if (is_set(boundary.normal))
    return mpi::collectively([&] {
      for (const int node : selection.nodes) {
        const Point normal = evaluate(boundary.normal, mesh.positions[node], 0);
        if (!(norm(normal) > 0))
          throw InputError(
              place, text("the 'Normal' is zero at ", mesh.positions[node], ". Give a direction."));
        conditions[node].push_back({Kind::slide, unit(normal), &boundary});
      }
    });
  if (selection.dim != mesh.dim - 1 ||
      mpi::any(std::any_of(selection.faces.begin(), selection.faces.end(),
                           [&](CellFace side) { return !mesh.is_boundary(side); })))
    throw InputError(place, quoted(boundary.location.name) +
                                " is not made of outer faces, and so has no normal. Give one, as "
                                "in 'set Normal y = 1'.");
  const std::vector<NodeNormals> normals = node_normals(selection.faces, mesh);
  double spread = 0;
  for (const int node : selection.nodes) spread = std::max(spread, normals[node].spread);
  // The last face of a curve gives its end a normal that is off by the spread, on either side.
  const double slack = std::min(0.5, 2.2 * mpi::max(spread));
  for (const int node : selection.nodes)
    for (int i = 0; i < normals[node].count; ++i)
      conditions[node].push_back(
          {Kind::slide, normals[node].normals[i], &boundary, -1, 0, slack, normals[node].spread});
}

RigidBody add_rigid(const MechanicalBoundary& boundary, int index, const Loads& loads,
                    const CoarseMesh& coarse, const Mesh& mesh, Conditions& conditions) {
  const Selection selection = select(boundary.location, coarse, mesh);
  const MeanRule mean(selection, mesh);
  const Point centre = boundary.centre.value_or(mean.centroid);
  RigidBody body(boundary, boundary.is_implied ? mean.centroid : centre,
                 mean.radius + norm(centre - mean.centroid) + 1e-6 * coarse.extent, mesh);
  const auto any_node = [&](const auto& test) {
    return mpi::any(std::any_of(selection.nodes.begin(), selection.nodes.end(), test));
  };
  for (int d = 0; d < mesh.dim; ++d) {
    if (!boundary.follows[d]) continue;
    const auto is_free = [&](int node) {
      const auto found = conditions.find(node);
      return loads.is_fixed()[mesh.dim * node + d] == 0 &&
             (found == conditions.end() ||
              std::none_of(found->second.begin(), found->second.end(), [&](const Condition& one) {
                return one.kind == Kind::rigid && one.direction[d] != 0;
              }));
    };
    if (!boundary.is_implied || any_node(is_free)) {
      for (const int node : selection.nodes)
        conditions[node].push_back({Kind::rigid, rigid_mode(d, {}), &boundary, index});
      continue;
    }
    // The case moves all nodes of a deck's link this way, and so takes the link's place in it.
    const auto moves_them = [&](int mode) {
      return any_node([&](int node) {
        return std::abs(body.scaled_mode(mode, mesh.positions[node])[d]) > 1e-6;
      });
    };
    auto& modes = body.free_modes;
    modes.erase(std::remove_if(modes.begin(), modes.end(), moves_them), modes.end());
  }
  return body;
}

RigidBody add_tool(const MechanicalBoundary& boundary, int body, bool moves_far,
                   const CoarseMesh& coarse, const Mesh& mesh, Conditions& conditions) {
  const Contact contact(boundary, coarse, mesh);
  const auto n_first = static_cast<double>(
      mpi::count(std::count_if(contact.nodes.begin(), contact.nodes.end(), [&](const auto& near) {
        return near.node < mesh.nodes.n_owned() && contact.is_first(near);
      })));
  for (const Contact::Node& near : contact.nodes)
    conditions[near.node].push_back({Kind::contact, near.direction, &boundary, body, near.gap, 0,
                                     near.spread, contact.is_first(near) ? 1 / n_first : 0, false});
  for (std::size_t k = 0; moves_far && k < contact.averted.size(); ++k) {
    const auto& [node, direction, gap, spread] = contact.averted[k];
    conditions[node].push_back(
        {Kind::contact, direction, &boundary, body, gap, 0, spread, 0, false});
  }
  return {boundary, contact.centre, contact.radius, mesh};
}

/// A free mode that moves no node, as the spin of a single point does, is held instead.
void hold_idle_modes(Ties& ties, int index, const Mesh& mesh) {
  RigidBody& body = ties.bodies[index];
  auto [gram, nothing] =
      normal_equations(ties, index, mesh, {}, [](int, const Condition&) { return 0.0; });
  const std::vector<int> idle = solve_semidefinite(gram, nothing, 1e-9);
  for (auto i = idle.rbegin(); i != idle.rend(); ++i) {
    if (const Expression& force = applied_force(*body.boundary, body.free_modes[*i]))
      throw InputError(force.place(),
                       "the nodes of " + quoted(body.boundary->location.name) +
                           " do not resist this. Pick more of the boundary, or remove this line.");
    body.free_modes.erase(body.free_modes.begin() + *i);
  }
}

/// What else holds a node of a rigid boundary must leave its free modes alone.
void check_shared_node(const TiedNode& tied, const Ties& ties, const Mesh& mesh) {
  const Condition& first = tied.conditions[0];
  if (first.kind != Kind::rigid) return;
  const RigidBody& body = ties.bodies[first.body];
  const Point& position = mesh.positions[tied.node];
  const Location& location = body.boundary->location;
  for (const Condition& other : tied.conditions) {
    if (other.kind == Kind::rigid && !other.is_used)
      throw InputError(
          location.place,
          text("it shares the node at ", position, " with ", quoted(other.boundary->location.name),
               ", and both are rigid. Make them one boundary, or part them."));
    if (other.is_used || !other.is_active || other.kind == Kind::rigid) continue;
    for (const int mode : body.free_modes)
      if (std::abs(dot(other.direction, body.scaled_mode(mode, position))) > 1e-5 + other.slack)
        throw InputError(
            location.place,
            text(quoted(location.name), " is rigid and free in ", quoted(motion_key(mode)),
                 ", but another support holds its node at ", position, ". Set ",
                 quoted(motion_key(mode) + " = 0"), " in subsection ",
                 quoted("Boundary " + location.name), ", or leave that node out."));
  }
}

}  // namespace

Ties::Ties(const MechanicalLoading& loading, const Loads& loads, const CoarseMesh& coarse,
           const Mesh& mesh) {
  Conditions conditions;
  for (const MechanicalBoundary& boundary : loading.boundaries) {
    exist |= boundary.moves_rigidly() || boundary.normal_displacement;
    if (boundary.normal_displacement) add_slide(boundary, coarse, mesh, conditions);
    const int index = static_cast<int>(bodies.size());
    if (!boundary.moves_rigidly()) continue;
    bodies.push_back(boundary.tool ? add_tool(boundary, index, loading.has_finite_strain, coarse,
                                              mesh, conditions)
                                   : add_rigid(boundary, index, loads, coarse, mesh, conditions));
    bodies.back().turns_far = loading.has_finite_strain && !boundary.tool;
  }
  if (!exist) return;
  index_of_node.assign(mesh.nodes.n_local(), -1);
  for (auto& [node, list] : conditions) {
    for (int d = 0; d < mesh.dim; ++d)
      if (loads.is_fixed()[mesh.dim * node + d] != 0)
        list.push_back({Kind::axis, rigid_mode(d, {})});
    std::stable_sort(list.begin(), list.end(),
                     [](const auto& a, const auto& b) { return a.kind < b.kind; });
    index_of_node[node] = static_cast<int>(nodes.size());
    nodes.emplace_back(TiedNode{node, std::move(list)}).update_basis();
  }
  for (int body = 0; body < static_cast<int>(bodies.size()); ++body)
    if (bodies[body].boundary->is_rigid) hold_idle_modes(*this, body, mesh);
  mpi::collectively([&] {
    for (const TiedNode& tied : nodes) check_shared_node(tied, *this, mesh);
  });
}

std::pair<Vector, Vector> normal_equations(
    const Ties& ties, int body, const Mesh& mesh, const Vector& weights,
    const std::function<double(int node, const Condition&)>& value) {
  const std::vector<int>& modes = ties.bodies[body].free_modes;
  const std::size_t n = modes.size();
  Vector gram(n * n);
  Vector rhs(n);
  for (const auto& [node, conditions] : ties.nodes)
    for (const Condition& condition : conditions) {
      if (condition.body != body || !condition.is_active || node >= mesh.nodes.n_owned()) continue;
      const double weight = weights.empty() ? 1 : weights[node];
      ModeValues along{};
      for (std::size_t i = 0; i < n; ++i)
        along[i] =
            dot(condition.direction, ties.bodies[body].scaled_mode(modes[i], mesh.positions[node]));
      for (std::size_t i = 0; i < n; ++i) {
        rhs[i] += weight * along[i] * value(node, condition);
        for (std::size_t j = 0; j < n; ++j) gram[i * n + j] += weight * along[i] * along[j];
      }
    }
  mpi::sum_in_place(gram.data(), gram.size());
  mpi::sum_in_place(rhs.data(), rhs.size());
  return {gram, rhs};
}

void check_tools(const MechanicalLoading& loading, const CoarseMesh& coarse, const Mesh& mesh) {
  for (const MechanicalBoundary& boundary : loading.boundaries) {
    if (!boundary.tool) continue;
    const Contact contact(boundary, coarse, mesh);
    const Location& location = boundary.location;
    if (contact.overlap > 1e-4 * contact.radius)
      throw InputError(
          location.place,
          text("the tool ", quoted(location.name), " lies ", format_number(contact.overlap, 3),
               " deep in the unloaded body. Move its 'Centre', so that it just touches."));
    if (!std::isfinite(contact.least_gap))
      throw InputError(location.place,
                       "no node of the boundary faces the tool " + quoted(location.name) +
                           ". Check its 'Centre' and its direction, or refine the mesh there.");
    if (contact.least_gap > 0)
      log::line(text("Note: Boundary ", location.name, " starts at a gap of ",
                     format_number(contact.least_gap, 4), " from the body."));
  }
}

}  // namespace fissura
