// Checks a mesh from a file and mends what has only one cure, so that no later code has to doubt
// it.
#pragma once

#include <functional>
#include <map>

#include "fissura/mesh_files/file_mesh.h"

namespace fissura {

/// A named part of the mesh: a region, faces, lines or points.
struct Group {
  /// The vertices of a coarse cell that make up one of the group's elements.
  struct Piece {
    int cell;  ///< in a CoarseMesh, a membership
    VertexSet vertices;
    bool operator<(const Piece& other) const { return cell < other.cell; }
  };

  std::string name;
  std::string number;
  int dim = 0;
  int n_elements = 0;
  std::vector<Piece> pieces;  ///< sorted by cell
  std::optional<ReferencePoint> reference_point = {};
  bool is_link = false;   ///< made of a deck's rigid link, and not of a set
  std::string lack = {};  ///< ends a sentence on the group, if a part of it is not in the mesh

  std::string title() const { return name.empty() ? number : name; }
};

/// The checked mesh that refinement starts from: one shape of cell, all oriented alike, in an
/// order that keeps neighbours close. Only rank 0 holds it, and only until it is shared out.
struct WholeMesh {
  Shape shape = Shape::quadrilateral;
  std::vector<Point> vertices;
  std::vector<std::array<int, 8>> cells;
  std::vector<std::int64_t> labels;  ///< of the cells, in the file
  std::vector<double> arrays;        ///< [cell][each of MeshSource::arrays]
  std::vector<Group> groups;
  std::string why_groups_are_empty;
  std::string plane;  ///< that the file's elements are made for, if any
  std::string fingerprint;
  std::optional<InputError> fault;  ///< if its cells are sound, and still make no body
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

/// A checksum of what the cell keys and the first groups refer to. It leaves out the last digits of
/// the coordinates, which another compiler may round otherwise.
std::string fingerprint_of(const WholeMesh& mesh, std::size_t n_groups);

struct MeshFaces {
  std::vector<std::pair<int, int>> boundary;    ///< the cell and its face
  std::vector<std::pair<int, int>> neighbours;  ///< the two cells of each other face
};

/// Throws an InputError if cells overlap.
MeshFaces find_faces(const WholeMesh& mesh);

/// Checks and mends a mesh from a file. Simplices are subdivided `simplex_refinements` times.
/// What was changed is appended to `notes`.
WholeMesh make_whole_mesh(FileMesh file, int simplex_refinements, std::vector<std::string>& notes);

}  // namespace fissura
