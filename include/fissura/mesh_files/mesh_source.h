// From `subsection Mesh` to a checked mesh on rank 0.
#pragma once

#include "fissura/geometry/depth.h"
#include "fissura/mesh_files/whole_mesh.h"

namespace fissura {

/// Where a mesh comes from: a file, or else the built-in box.
struct MeshSource {
  Path file;
  std::map<std::string, double> constants;
  std::map<std::string, double> offered_constants;  ///< a script takes those that it declares
  Point pixel_size;
  std::set<double> pores;  ///< the values of an image's empty pixels
  /// The names of the cell arrays that materials use, each with the place of one use.
  std::vector<std::pair<std::string, std::string>> arrays;
  bool is_periodic = false;
  Point box_lower;
  Point box_upper;
  std::vector<int> box_cells;
  int global_refinements = 0;
  Depth depth;
  std::string depth_place;  ///< where the user gave it, or could
  bool names_plane = false;
  bool follows_curves = false;  ///< refined cells follow the curves of a .geo script
  bool smooths_files = true;    ///< and then also those of a mesh file
  /// If it is set, it stands in for reading the file and checking its mesh.
  std::function<WholeMesh(const MeshSource&)> read_instead;
  std::string place;  ///< where the user gave it
};

/// Reads, checks and mends the mesh, and logs what was changed. Simplices come back refined;
/// quadrilaterals and hexahedra are left for p4est to refine. `limits` are the most cells that the
/// refined mesh may have, in 2D and in 3D.
WholeMesh load_whole_mesh(const MeshSource& source, const std::array<double, 2>& limits);

}  // namespace fissura
