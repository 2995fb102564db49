#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "fissura/base/file.h"
#include "fissura/mesh/bent_cell.h"

namespace fissura {

/// A point, a line, a face or a cell. Its corners are indices of nodes, in deal.II's order.
struct Element {
  Shape shape = Shape::point;
  std::array<int, 8> corners{};
  std::int64_t label = 0;  ///< its number in the file
  int bent_cell = -1;      ///< the curved cell that it lies in, if any

  int n_corners() const { return traits(shape).n_vertices; }
  int dim() const { return traits(shape).dim; }
};

/// Gmsh and Abaqus go round a quadrilateral; deal.II goes along x first.
inline void to_lexicographic_order(Element& element) {
  if (element.shape != Shape::quadrilateral && element.shape != Shape::hexahedron) return;
  std::swap(element.corners[2], element.corners[3]);
  std::swap(element.corners[6], element.corners[7]);
}

/// A mesh as its file has it, before any checks.
struct FileMesh {
  struct Group {
    std::string name;
    std::string number;
    std::vector<int> elements;
    std::vector<int> nodes;  ///< an Abaqus node set, which stands for the boundary that it covers
  };

  std::string source;
  std::vector<Point> nodes;
  std::vector<Element> elements;
  std::vector<Group> groups;
  CurvedEdges curved_edges;
  bool has_higher_order_cells = false;
};

/// Gmsh's formats 2 and 4.1, as text or binary. `source` names the file in messages.
FileMesh parse_gmsh(const std::string& bytes, const std::string& source);

/// An Abaqus input deck. Included files are relative to `path`.
FileMesh parse_abaqus(const std::string& bytes, const Path& path);

/// Runs a Gmsh script, with `constants` set before it.
FileMesh mesh_geo_script(const Path& path, const std::map<std::string, double>& constants,
                         bool with_curves, const std::string& place);

/// A grid with the sides left, right, bottom, top, back and front. `cells` has an entry per
/// dimension.
FileMesh make_box(const Point& lower, const Point& upper, const std::vector<int>& cells);

/// Splits every simplex, and every element of its groups, at the midpoints of its edges.
void subdivide_simplices(std::vector<Point>& nodes,
                         const std::vector<std::vector<Element>*>& lists);

inline constexpr std::uintmax_t mesh_file_size_limit = std::uintmax_t{8} << 30;

}  // namespace fissura
