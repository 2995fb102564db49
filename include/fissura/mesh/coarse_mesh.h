#pragma once

#include <functional>
#include <map>

#include "fissura/mesh/file_mesh.h"

namespace fissura {

/// A named part of the mesh: a region, faces, lines or points.
struct Group {
  /// The vertices of a coarse cell that make up one of the group's elements.
  struct Piece {
    int cell;
    VertexSet vertices;
    bool operator<(const Piece& other) const { return cell < other.cell; }
  };

  std::string name;
  std::string number;
  int dim = 0;
  int n_elements = 0;
  std::vector<Piece> pieces;  ///< sorted by cell

  std::string title() const { return name.empty() ? number : name; }
};

/// The checked mesh that refinement starts from: one shape of cell, all oriented alike, in an
/// order that keeps neighbours close. Every rank holds it, as p4est requires.
struct CoarseMesh {
  Shape shape = Shape::quadrilateral;
  std::vector<Point> vertices;
  std::vector<std::array<int, 8>> cells;
  std::vector<Group> groups;
  std::string why_groups_are_empty;
  /// The file's cells that have curved edges, and for each cell the one that it lies in, or -1.
  /// `vertices` are those of the straight cells.
  std::vector<BentCell> bent_cells;
  std::vector<int> bent_cell_of;

  int dim() const { return traits(shape).dim; }
  int n_cells() const { return static_cast<int>(cells.size()); }
  Corners corners(int cell) const;
  /// The diagonal of the bounding box.
  double extent() const;
};

/// The faces that belong to one cell only, as (cell, face). `on_neighbours` gets the two cells of
/// each other face.
std::vector<std::pair<int, int>> boundary_faces(
    const CoarseMesh& mesh, const std::function<void(int, int)>& on_neighbours = {});

/// Checks and mends a mesh from a file. Simplices are subdivided `simplex_refinements` times.
/// What was changed is appended to `notes`.
CoarseMesh make_coarse_mesh(FileMesh file, int simplex_refinements,
                            std::vector<std::string>& notes);

}  // namespace fissura
