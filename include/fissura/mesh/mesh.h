// This rank's part of the mesh in flat arrays: all that the iteration needs to know of it.
//
// The local cells are the owned ones, and every cell that shares a face with them or uses an owned
// node. So each rank assembles its own rows completely, and only ghost values are sent.
//
// A cell's unknowns sit at its *nodes*. These are its vertices, except that the corresponding
// vertex of the parent cell stands in for a hanging vertex. The constraint is thereby part of the
// shape functions, and no other code meets it. A hanging vertex keeps an index that no cell uses.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "fissura/base/incidence.h"
#include "fissura/base/partition.h"
#include "fissura/base/vector.h"
#include "fissura/geometry/depth.h"
#include "fissura/geometry/shape.h"

namespace fissura {

/// Cell loops run over batches of this many cells, one to a vector lane.
inline constexpr int n_lanes = 8;

/// Names a cell in the same way on any number of ranks.
struct CellKey {
  std::uint64_t coarse_cell;
  std::uint64_t
      path;  ///< a leading 1, then the child taken at each level: 3 bits, or 1 in a simplex

  bool operator<(const CellKey& other) const {
    return coarse_cell != other.coarse_cell ? coarse_cell < other.coarse_cell : path < other.path;
  }
};

/// What a cell inherits from its coarse cell. See CoarseMesh.
struct Origin {
  int membership = 0;
  int part = 0;
  int bent_cell = -1;
  int cut_cell = -1;
  bool is_in_poor_patch = false;
};

/// Where a cell lies in its coarse cell and among its neighbours.
struct CellTopology {
  CellKey key;
  Origin origin;
  VertexSet hanging;  ///< its vertices that lie inside an edge or a face of a coarser cell
  std::uint8_t boundary_faces;  ///< one bit a face
  /// The vertices of the coarse cell that span the smallest piece of it holding each vertex and
  /// node.
  std::array<VertexSet, 8> vertex_support;
  std::array<VertexSet, 8> node_support;
};

struct CellFace {
  int cell;
  int face;
};

/// A face between two cells, or a hanging face between one cell and its 2 or 4 finer neighbours.
struct InteriorFace {
  CellFace side;  ///< the coarser side
  std::array<int, 4> others;
  int n_others;
};

/// In place of the number of an interface.
inline constexpr int of_slit = -1;

/// A face of a slit, of a narrow notch or of an interface. Another one lies opposite.
struct Lip {
  CellFace side;
  int interface;
  double gap;  ///< about
};

/// A node of a lip, and the point opposite. Both lips have theirs, and share the area.
struct NodePair {
  /// The node comes first, with the weight -1. The weighted sum of a field is then its jump.
  std::array<int, 5> nodes;
  std::array<double, 5> weights;
  int n_nodes;
  int interface;
  Point normal;  ///< outward from the node's lip
  double area;   ///< with the depth. It is zero where the opposite lip has the finer faces
  double gap;
  double size;  ///< of the node's faces
};

/// The shape functions of the reference cell at its quadrature points.
struct ReferenceElement {
  std::vector<double> weights;
  std::vector<std::array<double, 8>> values;
  std::vector<std::array<Point, 8>> gradients;
};

/// For each node of a local cell, the nodes of all cells around it, itself included. See
/// stars.h.
struct Stars {
  Partition rays;  ///< one for each node of each star
  std::vector<int> first_ray;
  std::vector<int> n_rays;
  std::vector<int> ends;  ///< the node of each ray

  bool exist() const { return !first_ray.empty(); }
  Incidence::Range around(int node) const {
    return {ends.data() + first_ray[node], ends.data() + first_ray[node] + n_rays[node]};
  }
};

/// How the opposite sides of a periodic cell are joined. Their faces are among Mesh::faces, but
/// each side keeps its own nodes.
struct Periodicity {
  /// A node that is another one, shifted by whole periods.
  struct Image {
    GlobalIndex node;
    GlobalIndex original;
    Point shift;
  };

  Point period;                 ///< zero if the mesh is not periodic
  double volume = 0;            ///< with any pores
  std::vector<Image> images;    ///< of all ranks
  std::vector<CellFace> faces;  ///< of the owned cells
  /// Owned cells that have finer ones opposite. Until those are split, the sides are not joined.
  std::vector<int> coarser_cells;

  double largest_section() const {
    return volume / std::min({period[0], period[1], period[2] > 0 ? period[2] : HUGE_VAL});
  }
  /// The copy of a position that is nearest to another.
  Point image_near(Point position, const Point& other) const {
    for (int d = 0; d < 3 && period[d] > 0; ++d)
      position[d] -= period[d] * std::round((position[d] - other[d]) / period[d]);
    return position;
  }
};

struct Mesh {
  Shape shape = Shape::quadrilateral;
  int dim = 2;
  int nodes_per_cell = 4;
  int points_per_cell = 4;  ///< of the Gauss rule
  Depth depth;              ///< volumes and weights include it; the geometry of a face does not
  Partition nodes;
  Partition cells;
  ReferenceElement reference;

  std::vector<Point> positions;
  std::vector<int> cell_vertices;
  std::vector<int> cell_nodes;
  Incidence cells_at_node;  ///< for owned nodes, places in cell_nodes
  std::vector<CellTopology> topology;
  std::vector<InteriorFace> faces;  ///< those of the owned cells
  /// For each owned cell, the volume between its outer faces and the true curved boundary. Empty
  /// if the body has no curves.
  Vector chord_volumes;
  std::vector<Lip> lips;        ///< of the local cells
  std::vector<NodePair> pairs;  ///< all that have an owned node. See pair_lips()
  bool has_twins = false;       ///< on any rank: each side of an interface has its own nodes
  Periodicity periodicity;
  Stars stars;  ///< only where simplices take a mean pressure

  Vector volumes;
  Vector sizes;                  ///< h, as cell_size() has it
  std::vector<Point> centroids;  ///< in the plane, whatever the depth
  Vector weights;                ///< [batch][point][lane], with the Jacobian; zero in the padding
  /// [batch][point][reference direction][direction][lane]. A hexahedron's gradients themselves
  /// would take as much memory as its rows of the matrix.
  Vector inverse_jacobians;
  bool is_affine = false;  ///< all local cells are, so those are stored for one point only
  /// The reference gradients of the nodes' shape functions, [point][node], for each way in which
  /// a cell's vertices hang. In the first none does.
  std::vector<std::vector<std::array<Point, 8>>> reference_gradients;
  std::vector<int> hanging_pattern;  ///< for each cell of each batch, its reference_gradients

  int n_batches() const { return (cells.n_local() + n_lanes - 1) / n_lanes; }
  int faces_per_cell() const { return nodes_per_cell == dim + 1 ? dim + 1 : 2 * dim; }
  int node(int cell, int a) const { return cell_nodes[cell * nodes_per_cell + a]; }
  int vertex(int cell, int v) const { return cell_vertices[cell * nodes_per_cell + v]; }
  Corners corners(int cell) const;

  std::size_t point_index(int cell, int q) const {
    return static_cast<std::size_t>(cell / n_lanes) * points_per_cell + q;
  }
  /// Where a point's first entry stands in inverse_jacobians, for the first lane.
  std::size_t jacobian_index(int cell, int q) const {
    return (is_affine ? cell / n_lanes : point_index(cell, q)) * dim * dim * n_lanes;
  }
  double weight(int cell, int q) const {
    return weights[point_index(cell, q) * n_lanes + cell % n_lanes];
  }
  Point gradient(int cell, int q, int a) const;
  Point quadrature_point(int cell, int q) const;
  /// The shape function of node a, at quadrature point q or at vertex v.
  double shape_value(int cell, int q, int a) const;
  double shape_value_at_vertex(int cell, int v, int a) const;

  /// The strain along the circle at point q, for a unit of radial displacement of node a.
  double hoop_strain(int cell, int q, int a) const {
    return depth.is_axisymmetric ? shape_value(cell, q, a) / quadrature_point(cell, q)[0] : 0;
  }

  bool is_boundary(CellFace side) const {
    return contains(topology[side.cell].boundary_faces, side.face);
  }
  FaceGeometry face_geometry(CellFace side) const {
    return FaceGeometry(corners(side.cell).face(shape, side.face));
  }
  Point outward_normal(CellFace side) const;
  /// A face as the i-th of its other cells has it.
  CellFace other_side(const InteriorFace& face, int i) const;

  /// Collective. Makes these nodes local too.
  void add_ghost_nodes(std::vector<GlobalIndex> needed);

  /// Fills everything from `volumes` on, from the rest.
  void compute_geometry();
};

}  // namespace fissura
