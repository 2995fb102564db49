// Where a tool may touch the unloaded body: direction . (u - u of the tool) + gap >= 0. At small
// strain each node keeps this gap and direction.
#pragma once

#include "fissura/mechanics/loading.h"

namespace fissura {

/// From the nearest point of a ball's centre or a roller's axis, to a point at `offset` from that
/// centre.
inline Point arm_in(const Tool& tool, const Point& offset) {
  return tool.shape == Tool::Shape::ball ? offset : offset - dot(offset, tool.axis) * tool.axis;
}

struct Contact {
  struct Node {
    int node;
    Point direction;  ///< in which the tool presses
    double gap;
    double spread;  ///< how curved the body is there, as NodeNormals has it
  };

  /// Collective. Throws an InputError if a platen has no direction.
  Contact(const MechanicalBoundary& boundary, const CoarseMesh& coarse, const Mesh& mesh);

  Point arm(const Point& position) const { return arm_in(tool, position - centre); }
  /// From the tool's surface; negative inside it.
  double distance(const Point& position) const;
  /// Whether the tool meets this node before all others.
  bool is_first(const Node& node) const { return node.gap <= least_gap + rounding; }

  Tool tool;
  Point centre;
  Point pressing;  ///< the direction of a platen
  double radius;   ///< a length of the size of the place of contact
  double rounding;
  std::vector<Node> nodes;    ///< the local ones that face the tool
  std::vector<Node> averted;  ///< the others, which a large motion may bring to it
  double least_gap;           ///< on all ranks; infinite if no node faces it
  double overlap = 0;         ///< how deep the tool lies in the unloaded body
  bool conforms = false;      ///< whether whole faces touch it, as under a flat platen
};

}  // namespace fissura
