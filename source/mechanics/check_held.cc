#include <algorithm>

#include "fissura/base/text.h"
#include "fissura/linear/semidefinite.h"
#include "fissura/mechanics/sharp_cracks.h"
#include "fissura/mechanics/ties.h"

namespace fissura {
namespace {

/// The Gram matrix of all conditions on the rigid motions: first the free ones of pins and tools,
/// and then those of each part of the body. Only those modes and friction couple the parts, so
/// without them it is stored as a block for each part.
class Restraints {
 public:
  Restraints(const Ties& ties, const CoarseMesh& coarse, const Mesh& mesh, bool parts_rub)
      : ties_(ties),
        coarse_(coarse),
        mesh_(mesh),
        modes(mesh.depth.is_axisymmetric ? std::vector{1} : rigid_modes(mesh)) {
    for (int body = 0; body < static_cast<int>(ties.bodies.size()); ++body)
      for (const int mode : ties.bodies[body].free_modes) free.emplace_back(body, mode);
    part_of_node_.resize(mesh.nodes.n_local());
    for (int node = 0; node < mesh.nodes.n_owned(); ++node)
      for (const int place : mesh.cells_at_node[node])
        part_of_node_[node] = mesh.topology[place / mesh.nodes_per_cell].origin.part;
    mesh.nodes.update_ghosts(part_of_node_);
    parts_per_block = free.empty() && !parts_rub ? 1 : coarse.in_part.size();
    n = free.size() + parts_per_block * modes.size();
    gram.resize(coarse.in_part.size() / parts_per_block * n * n);
  }

  /// The node is held against a body, or against an `other` node, or else against the ground.
  void add(int node, const Point& direction, int body, double weight, int other = -1) {
    const Point& position = mesh_.positions[node];
    std::vector<std::pair<std::size_t, double>> terms;
    for (std::size_t i = 0; i < free.size(); ++i)
      if (free[i].first == body)
        terms.emplace_back(
            i, -dot(direction, ties_.bodies[body].scaled_mode(free[i].second, position)));
    const auto add_terms = [&](std::size_t part, double sign) {
      const Point arm = 1 / coarse_.extent * (position - coarse_.in_part[part]);
      for (std::size_t i = 0; i < modes.size(); ++i)
        terms.emplace_back(free.size() + part % parts_per_block * modes.size() + i,
                           sign * dot(direction, rigid_mode(modes[i], arm)));
    };
    add_terms(part_of_node_[node], 1);
    if (other >= 0) add_terms(part_of_node_[other], -1);
    for (const auto& [i, a] : terms)
      for (const auto& [j, b] : terms)
        gram[(part_of_node_[node] / parts_per_block * n + i) * n + j] += weight * a * b;
  }

  void add(int node, const Condition& condition) {
    if (condition.slack < 1e-5 && condition.spread < 1e-5)
      return add(node, condition.direction, condition.body, 1);
    // The normals of a curve hold a motion only beyond what their errors would. They weigh little,
    // so that this doubt takes nothing from the other supports.
    constexpr double weight = 1e-6;
    add(node, condition.direction, condition.body, weight);
    for (int d = 0; d < mesh_.dim; ++d)
      add(node, rigid_mode(d, {}), -1, -1.5 * weight * condition.spread * condition.spread);
  }

 private:
  const Ties& ties_;
  const CoarseMesh& coarse_;
  const Mesh& mesh_;
  std::vector<std::size_t> part_of_node_;

 public:
  std::vector<int> modes;
  std::vector<std::pair<int, int>> free;  ///< a body and its mode
  std::size_t parts_per_block;
  std::size_t n;
  Vector gram;
};

std::string cause_and_cure(int mode, std::size_t part, const Ties& ties, const CoarseMesh& coarse) {
  const bool is_whole = coarse.in_part.size() == 1;
  std::string message = is_whole ? "the body"
                                 : text("the part of the body at ", coarse.in_part[part],
                                        ", which shares no node with the rest,");
  message += mode < 3 ? text(" is free to move rigidly along ", axis_names[mode], ". Set ",
                             quoted(motion_key(mode)), " on one of its boundaries.")
                      : " is free to rotate rigidly. Prescribe a displacement at a further point.";
  const auto has = [&](const auto& test) {
    return std::any_of(ties.bodies.begin(), ties.bodies.end(),
                       [&](const RigidBody& body) { return test(*body.boundary); });
  };
  if (has([](const MechanicalBoundary& boundary) { return boundary.is_rigid; }))
    message += " A rigid boundary is free in whatever is not set, such as " +
               quoted(motion_key(mode)) + ".";
  if (has([](const MechanicalBoundary& boundary) {
        return boundary.tool && boundary.tool->friction_coefficient == 0;
      }))
    message += " A tool has no friction, unless it has a 'Friction coefficient'.";
  if (!is_whole)
    message += " If the parts should be one, join them: in Gmsh, with BooleanFragments.";
  if (coarse.unjoined)
    message += " If they should rub, give the material a 'Friction coefficient'.";
  return message;
}

}  // namespace

void check_held(const Loads& loads, const Ties& ties, const SharpCracks& sharp_cracks,
                const CoarseMesh& coarse, const Mesh& mesh, const std::string& place) {
  Restraints restraints(ties, coarse, mesh, sharp_cracks.is_active() && coarse.unjoined);
  for (std::size_t i = 0; coarse.unjoined && i < mesh.pairs.size(); ++i)
    for (int d = 0; d < mesh.dim && sharp_cracks.rubs(i) && mesh.pairs[i].gap == 0; ++d)
      restraints.add(mesh.pairs[i].nodes[0], rigid_mode(d, {}), -1, 1, mesh.pairs[i].nodes[1]);
  for (int node = 0; node < mesh.nodes.n_owned(); ++node) {
    if (mesh.cells_at_node.start[node] == mesh.cells_at_node.start[node + 1]) continue;
    for (int d = 0; d < mesh.dim; ++d)
      if (loads.is_fixed()[mesh.dim * node + d] != 0)
        restraints.add(node, rigid_mode(d, {}), -1, 1);
    if (ties.at(node) == nullptr) continue;
    for (const Condition& condition : ties.at(node)->conditions) {
      if (condition.spring > 0 && condition.boundary->tool->friction_coefficient > 0) {
        for (int d = 0; d < mesh.dim; ++d)
          restraints.add(node, rigid_mode(d, {}), condition.body, 1);
      } else if (condition.is_tie() || (condition.spring > 0 && loads.has_forces())) {
        restraints.add(node, condition);
      } else if (condition.spring > 0) {
        // With no force to push it, the body stays where the tools first touch it.
        const Point along = perpendicular(condition.direction);
        restraints.add(node, condition.direction, condition.body, 1);
        restraints.add(node, along, -1, 1);
        restraints.add(node, cross(along, condition.direction), -1, 1);
      }
    }
  }
  const std::size_t n = restraints.n;
  mpi::sum_in_place(restraints.gram.data(), restraints.gram.size());
  for (std::size_t block = 0; block * n * n < restraints.gram.size(); ++block) {
    const double* const first = &restraints.gram[block * n * n];
    const Vector gram(first, first + n * n);
    Vector nothing(n);
    for (const std::size_t i :
         solve_semidefinite(gram, nothing, 1e-12 * *std::max_element(gram.begin(), gram.end()))) {
      if (i >= restraints.free.size()) {
        const std::size_t k = i - restraints.free.size();
        const std::size_t n_modes = restraints.modes.size();
        throw InputError(place, cause_and_cure(restraints.modes[k % n_modes], block + k / n_modes,
                                               ties, coarse));
      }
      // A platen that swivels finds its second point by itself.
      if (const auto [body, mode] = restraints.free[i]; mode < 3)
        throw InputError(applied_force(*ties.bodies[body].boundary, mode).place(),
                         "nothing resists this force. Remove this line, or give the tool a "
                         "'Friction coefficient' and hold the body.");
    }
  }
}

}  // namespace fissura
