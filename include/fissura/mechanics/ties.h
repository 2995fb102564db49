// Sets up what holds the nodes of one mesh beyond the components that Loads fixes: faces that
// slide, rigid boundaries and tools.
#pragma once

#include "fissura/mechanics/loads.h"
#include "fissura/mechanics/rigid_body.h"
#include "fissura/mechanics/tied_node.h"

namespace fissura {

class SharpCracks;

struct Ties {
  /// Collective. Throws an InputError where they contradict each other.
  Ties(const MechanicalLoading& loading, const Loads& loads, const CoarseMesh& coarse,
       const Mesh& mesh);

  /// Null unless the node is tied.
  const TiedNode* at(int node) const {
    return index_of_node.empty() || index_of_node[node] < 0 ? nullptr : &nodes[index_of_node[node]];
  }

  bool exist = false;  ///< on any rank
  std::vector<RigidBody> bodies;
  std::vector<TiedNode> nodes;  ///< the local ones, in ascending order
  std::vector<int> index_of_node;
  std::vector<Grip> grips;  ///< ToolFriction keeps them
};

/// Collective. The sums, over a body's active conditions, of the products of its free modes, and
/// of those with `value(node, condition)`. The modes are scaled. `weights` of the owned nodes may
/// be left out.
std::pair<Vector, Vector> normal_equations(
    const Ties& ties, int body, const Mesh& mesh, const Vector& weights,
    const std::function<double(int node, const Condition&)>& value);

/// Collective. Throws an InputError if a tool faces no node, or lies inside the body. Logs a gap.
void check_tools(const MechanicalLoading& loading, const CoarseMesh& coarse, const Mesh& mesh);

/// Collective. Throws an InputError at `place` if a connected part of the body can move rigidly.
void check_held(const Loads& loads, const Ties& ties, const SharpCracks& sharp_cracks,
                const CoarseMesh& coarse, const Mesh& mesh, const std::string& place);

}  // namespace fissura
