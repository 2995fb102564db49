// An unstructured grid, as both of VTK's formats store it. deal.II reads only its own VTK files,
// Gmsh only the legacy format before 5.1, and VTK itself would bring in a graphics stack.
#pragma once

#include "fissura/base/vector.h"
#include "fissura/mesh_files/file_mesh.h"

namespace fissura {

struct VtkGrid {
  struct Labels {
    std::string name;
    bool is_of_cells;
    Vector values;
    bool numbers_groups;  ///< see holds_labels(). The others are properties of the cells
    std::optional<std::size_t> first =
        {};  ///< the cell that they start with, if only some have them
  };

  Vector points;
  Vector connectivity;
  Vector ends;  ///< of each cell in `connectivity`
  Vector types;
  Vector displacements;  ///< if given, points that have one place and one displacement are one
  std::vector<Labels> labels;  ///< the arrays of one component
};

/// One of VTK's types of number, by its name in either format.
struct VtkNumber {
  /// Throws an InputError for any other name.
  VtkNumber(const std::string& name, const std::string& source);
  Vector decode(std::string_view bytes, bool is_big_endian) const;

  std::size_t size = 0;
  bool is_real = false;
  bool is_signed = true;
};

/// Whether an array of this name and type may number groups.
bool holds_labels(const std::string& name, const VtkNumber& type);

FileMesh make_file_mesh(const VtkGrid& grid, const std::string& source);

}  // namespace fissura
