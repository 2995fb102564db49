// What every reader of a mesh file yields: nodes, elements and named groups.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "fissura/base/file.h"
#include "fissura/geometry/bent_cell.h"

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

/// A face of a cell, by deal.II's numbers.
Element face_of(const Element& cell, int face);

/// The corners in ascending order and once each, which is the same for all copies of an element.
std::array<int, 8> corner_set(const Element& element);

/// A node off the body, which a group of the body follows as one rigid body.
struct ReferencePoint {
  Point position;
  int coupled_group = -1;
  std::array<bool, 3> follows = {true, true, true};  ///< the directions in which it does
  bool is_distributing = false;  ///< it follows only in the mean, which Fissura cannot do
};

/// A mesh as its file has it, before any checks.
struct FileMesh {
  struct Group {
    std::string name;
    std::string number;
    std::vector<int> elements;
    std::vector<int> nodes;  ///< a node set, which stands for the boundary that it covers
    std::optional<ReferencePoint> reference_point = {};  ///< if that is all that it holds
  };

  /// Adds an element whose nodes, counted from 0, start with its corners as Gmsh orders them.
  /// Returns its index.
  int add(Shape shape, const std::vector<std::int64_t>& element_nodes, std::int64_t label);
  /// Finds out which of an element's further nodes lie on which of its edges, by their positions,
  /// since each format has its own order.
  void add_middles(const Element& element, const std::vector<std::int64_t>& further_nodes);
  /// Adds a face of a cell, and returns its index.
  int add_face(int cell, int face);

  std::string source;
  std::vector<Point> nodes;
  std::vector<std::int64_t> node_labels;  ///< their numbers in the file, if the reader keeps them
  std::vector<Element> elements;
  std::vector<Group> groups;
  CurvedEdges curved_edges;
  std::map<std::pair<int, int>, int> middles;  ///< the mid-side node of each edge that it bends
  bool wants_implied_curves = false;
  bool has_higher_order_cells = false;
  bool has_axisymmetric_cells = false;
  std::vector<std::string> notes;  ///< what the reader passed over or changed
  /// Advice in the terms of the program that wrote it, should it be needed.
  std::string why_no_cells = "Mesh the surface or the volume, and export all elements.";
  std::string why_groups_are_empty = "Make it of nodes, faces or elements of the body.";
};

/// A grid with the sides left, right, bottom, top, back and front. `cells` has an entry per
/// dimension.
FileMesh make_box(const Point& lower, const Point& upper, const std::vector<int>& cells);

/// Gives collapsed elements the shape that they have. Splits a solid mesh that is not of tetrahedra
/// alone or of hexahedra alone into tetrahedra, along with its groups. Adds notes on what it did.
void simplify_shapes(FileMesh& mesh);

/// Splits every simplex, and every element of its groups, at the midpoints of its edges.
void subdivide_simplices(std::vector<Point>& nodes,
                         const std::vector<std::vector<Element>*>& lists);

inline constexpr std::uintmax_t mesh_file_size_limit = std::uintmax_t{8} << 30;

}  // namespace fissura
