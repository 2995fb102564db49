// What every reader of a mesh file yields: nodes, elements and named groups.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "fissura/base/error.h"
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

inline Corners corners_of(const Element& element, const std::vector<Point>& nodes) {
  Corners corners;
  for (; corners.count < element.n_corners(); ++corners.count)
    corners.points[corners.count] = nodes[element.corners[corners.count]];
  return corners;
}

/// A node which a group of the body follows as one rigid body.
struct ReferencePoint {
  std::optional<Point> position = {};  ///< unless it is the group's centroid
  int coupled_group = -1;
  std::array<bool, 3> follows = {true, true, true};  ///< the directions in which it does
  bool turns = true;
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
    int n_undefined = 0;  ///< members that the file names, and does not have
  };

  // What joins the parts of a body besides their shared nodes. connections.h applies them.

  struct Link {
    std::string place;
    int node;
    Group members;
    ReferencePoint point = {};
    bool is_at_centroid = false;
  };
  struct Tie {
    std::string place;
    std::array<Group, 2> sides;
    double gap = 0;  ///< that it bridges, if the file says
    bool is_of_hanging_nodes = false;
  };
  /// The sum of the factors times the displacements is zero.
  struct Equation {
    struct Term {
      int node;
      int direction;
      double factor;
    };
    std::string place;
    std::vector<Term> terms;
  };
  /// Springs, beams or shells that have a stiffness of their own, unless they are the cells.
  struct Struts {
    std::string place;
    std::string cure;
    int dim;
    std::vector<int> nodes;
  };

  /// Adds an element whose nodes, counted from 0, start with its corners as Gmsh orders them.
  /// Returns its index.
  int add(Shape shape, const std::vector<std::int64_t>& element_nodes, std::int64_t label);
  /// Finds out which of an element's further nodes lie on which of its edges, by their positions,
  /// since each format has its own order.
  void add_middles(const Element& element, const std::vector<std::int64_t>& further_nodes);
  /// Adds a face of a cell, and returns its index.
  int add_face(int cell, int face);
  /// For what would make the results wrong, but leaves a mesh. The first one is refused.
  void add_fault(const std::string& place, const std::string& cause_and_cure);
  /// Adds a node that hangs, or one that `leads` such nodes, to a tie of all of them.
  void add_hanging_node(int node, bool leads, const std::string& place);
  /// With those of the links and the ties.
  std::vector<Group*> all_groups();
  /// Puts `kept(node)` in the place of every node.
  void replace_nodes(const std::function<int(int)>& kept);
  int dim() const;

  std::string source;
  std::vector<Point> nodes;
  std::vector<std::int64_t> node_labels;  ///< their numbers in the file, if the reader keeps them
  std::vector<Element> elements;
  std::vector<Group> groups;
  /// By name, a value for each label of an element.
  std::map<std::string, std::vector<double>> arrays;
  std::vector<Link> links;
  std::vector<Tie> ties;
  std::vector<Equation> equations;
  std::vector<Struts> struts;
  std::optional<InputError> fault;
  CurvedEdges curved_edges;
  /// For each node of a higher-order element that is no corner, the ends of the nearest edge.
  std::unordered_map<int, std::pair<int, int>> edge_of_node;
  std::map<std::pair<int, int>, int> middles;  ///< the mid-side node of each edge that it bends
  bool wants_implied_curves = false;
  bool has_higher_order_cells = false;
  std::set<std::string> planes;  ///< those that its 2D elements are made for, as `Plane` names them
  std::set<double> thicknesses;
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
void simplify_shapes(FileMesh& mesh, bool to_simplices = false);

/// Cuts along the diagonal that leaves the larger small triangle, which also suits a dart.
void split_quadrilaterals(std::vector<Element>& elements, const std::vector<Point>& nodes);

/// Gmsh's format 2 repeats an element for each group that it is in, and a deck for each layer.
void remove_repeats(std::vector<Element>& elements);

/// Splits every simplex, and every element of its groups, at the midpoints of its edges.
void subdivide_simplices(std::vector<Point>& nodes,
                         const std::vector<std::vector<Element>*>& lists);

/// The nodes and elements that a deck may have made by its rules, beyond those that it lists.
class GenerationCount {
 public:
  /// Throws an InputError at `place` if `count` more would pass the limit.
  void add(double count, const std::string& place);

 private:
  double total_ = 0;
};

/// Throws an InputError unless an array of so many numbers fits the memory.
void check_array_size(double size, const std::string& source);

inline constexpr std::uintmax_t mesh_file_size_limit = std::uintmax_t{8} << 30;

}  // namespace fissura
