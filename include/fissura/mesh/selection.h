// Finds the nodes, faces and cells of a part of the body that a case names.
#pragma once

#include "fissura/mesh/coarse_mesh.h"
#include "fissura/mesh/mesh.h"

namespace fissura {

/// A location on this rank's part of the mesh.
struct Selection {
  int dim = 0;             ///< 0 for points, up to the mesh's for a region
  std::vector<int> nodes;  ///< owned and ghost, ascending
  std::vector<CellFace>
      faces;               ///< of the local cells; a face inside the body appears from both sides
  std::vector<int> cells;  ///< the local cells of a region
};

/// Collective. Throws an InputError if the location is unknown or empty.
Selection select(const Location& location, const CoarseMesh& coarse, const Mesh& mesh);

/// Collective. It may be empty.
Selection select(const Group& group, const Mesh& mesh);

/// Collective. The boundary's nodes at which a condition holds, and its faces with all their
/// vertices among them. It may be empty.
Selection select_by_position(const Expression& where, const Mesh& mesh);

/// This rank's share of a rule that takes the mean over a selection: by volume, by area, or else
/// by nodes. The depth of a 2D body plays no part.
struct MeanRule {
  /// Collective.
  MeanRule(const Selection& selection, const Mesh& mesh);

  std::vector<std::pair<Point, double>> points;  ///< the weights of all ranks add up to 1
  Point centroid;
  double radius = 0;  ///< the root mean square of the distance from it
};

/// Collective. The local nodes that their owners have marked.
std::vector<int> marked_nodes(std::vector<char> is_marked, const Mesh& mesh);

/// The one that a location names, if any. Selecting it gives the group that is coupled to it.
/// Throws an InputError for a coupling that is not rigid.
std::optional<ReferencePoint> reference_point(const Location& location, const CoarseMesh& coarse);

/// The groups of a location's name or number. Throws an InputError if there are none.
std::vector<const Group*> find_groups(const Location& location, const CoarseMesh& coarse,
                                      bool regions_only);

/// Those of the cells of a region. Throws an InputError if there is no such region.
std::vector<int> memberships_of(const Location& region, const CoarseMesh& coarse);

}  // namespace fissura
