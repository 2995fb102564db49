#ifdef FISSURA_WITH_GMSH
#include <gmsh.h>

#include <algorithm>
#include <set>

#include "fissura/base/text.h"
#include "fissura/mesh_files/gmsh_process.h"

namespace fissura {
namespace {

/// The ends of the edges on one of Gmsh's curves or surfaces.
std::set<std::pair<Point, Point>> edges_on(int dim, int tag) {
  std::vector<std::size_t> tags;
  std::vector<double> coordinates;
  std::vector<double> unused;
  gmsh::model::mesh::getNodes(tags, coordinates, unused, dim, tag, true, false);
  std::map<std::size_t, Point> positions;
  for (std::size_t i = 0; i < tags.size(); ++i)
    positions[tags[i]] = {coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]};
  std::set<std::pair<Point, Point>> edges;
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, dim, tag);
  for (const int type : types) {
    std::vector<std::size_t> ends;
    gmsh::model::mesh::getElementEdgeNodes(type, ends, tag, true);
    // The diagonals of quadrilaterals become edges if the cells are split into tetrahedra.
    std::vector<std::size_t> rings;
    if (dim == 2) gmsh::model::mesh::getElementFaceNodes(type, 4, rings, tag, true);
    for (std::size_t i = 0; i + 3 < rings.size(); i += 4)
      ends.insert(ends.end(), {rings[i], rings[i + 2], rings[i + 1], rings[i + 3]});
    for (std::size_t i = 0; i + 1 < ends.size(); i += 2)
      if (positions.count(ends[i]) != 0 && positions.count(ends[i + 1]) != 0)
        edges.insert(std::minmax(positions[ends[i]], positions[ends[i + 1]]));
  }
  return edges;
}

}  // namespace

/// Projects three points of each edge onto the curve or the surface that it lies on.
std::vector<CurvedEdge> find_curved_edges(int mesh_dim) {
  double scale = 1;  // which Gmsh applies as it saves
  gmsh::option::getNumber("Mesh.ScalingFactor", scale);
  const auto as_saved = [&](const Point& p) {
    return scale * Point(p[0], p[1], mesh_dim == 3 ? p[2] : 0);
  };
  std::vector<CurvedEdge> curved;
  std::set<std::pair<Point, Point>> done;
  for (int dim = 1; dim < mesh_dim; ++dim) {
    gmsh::vectorpair entities;
    gmsh::model::getEntities(entities, dim);
    for (const auto& entity : entities) {
      std::string type;
      gmsh::model::getType(dim, entity.second, type);
      if (type == "Plane" || starts_with(type, "Discrete")) continue;
      for (const auto& [from, to] : edges_on(dim, entity.second)) {
        if (!done.emplace(from, to).second || type == "Line") continue;
        Bend bend;
        double depth = 0;
        double reach = 0;
        for (int i = 0; i < 3; ++i) {
          const Point on_chord = from + (i + 1) / 4.0 * (to - from);
          std::vector<double> found;
          std::vector<double> unused;
          gmsh::model::getClosestPoint(dim, entity.second, {on_chord.begin(), on_chord.end()},
                                       found, unused);
          if (found.size() == 3) bend[i] = Point(found[0], found[1], found[2]) - on_chord;
          depth = std::max(depth, norm(cross(bend[i], unit(to - from))) / norm(to - from));
          reach = std::max(reach, norm(bend[i]) / norm(to - from));
          bend[i] = as_saved(bend[i]);
        }
        // Further than a third of a circle lies from its chord, the projection has gone astray.
        if (depth > 1e-6 && reach < 0.3) curved.push_back({as_saved(from), as_saved(to), bend});
      }
    }
  }
  return curved;
}

}  // namespace fissura
#endif
