// The mesh before any refinement, shared out among the ranks. Reading its file is the job of
// mesh_files.
#pragma once

#include "fissura/base/shared_table.h"
#include "fissura/mesh/cuts.h"
#include "fissura/mesh/mesh.h"
#include "fissura/mesh/notches.h"
#include "fissura/mesh_files/mesh_source.h"

namespace fissura {

/// A WholeMesh as the ranks hold it: all know the facts about the body, and each has a share of
/// what is known of the cells.
struct CoarseMesh {
  struct Simplex {
    int index;
    std::array<int, 4> vertices;
    std::array<Point, 4> points;
  };

  Shape shape = Shape::quadrilateral;
  Depth depth;
  double extent = 0;
  double longest_edge = 0;
  /// Twice the volume over the surface: a plate's thickness, or a rod's radius. In 2D it is that of
  /// the drawing.
  double stoutness = 0;
  double least_radius = HUGE_VAL;  ///< of its holes and fillets
  std::string fingerprint;
  std::string plane;  ///< that the file asks for, if the case names none
  /// Cells that lie in the same groups, by the same vertices, have one *membership*. There are few,
  /// and the groups' pieces are theirs.
  std::vector<Group> groups;
  std::string why_groups_are_empty;
  std::vector<Point> in_membership;  ///< the centre of one cell of each
  Vector arrays;  ///< [membership][each of MeshSource::arrays], on which memberships agree too
  std::vector<Point> in_part;  ///< the same for the parts, which share no vertex
  std::vector<Notch> notches;
  std::optional<Point> unjoined;  ///< see Gaps
  bool has_slits = false;
  bool has_interfaces = false;
  std::array<Point, 2> box;    ///< the corners of the bounding one
  std::string periodic_place;  ///< of the mesh in the case, if its opposite sides are joined

  SharedTable<Origin> origins;
  SharedTable<BentCell> bent_cells;
  SharedTable<CutCell> cut_cells;
  std::vector<Simplex> own_simplices;
  /// All quadrilaterals or hexahedra, as p4est requires.
  std::vector<Point> vertices;
  std::vector<std::array<int, 8>> cells;

  int dim() const { return traits(shape).dim; }
  bool is_periodic() const { return !periodic_place.empty(); }
  /// A position in a cell of this membership.
  FormulaPoint site(int membership, const Point& position) const {
    return {position, arrays.data() + arrays.size() / in_membership.size() * membership};
  }
};

/// Collective. Only rank 0's mesh counts.
CoarseMesh share_out(WholeMesh whole, bool is_adaptive,
                     const std::vector<InterfaceLocation>& interfaces = {});

/// Collective: rank 0 reads the mesh, and shares it out.
CoarseMesh load_coarse_mesh(const MeshSource& source, bool is_adaptive = false,
                            const std::vector<InterfaceLocation>& interfaces = {});

/// Collective. The most cells that fit the memory of all ranks, at the least that a cell needs.
double cell_limit(int dim);

}  // namespace fissura
