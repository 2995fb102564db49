// The readers of mesh files. doc/architecture.md says which are libraries, and why the others are
// ours. Each gives a FileMesh, or throws an InputError that names the file.
#pragma once

#include "fissura/mesh_files/mesh_source.h"

namespace fissura {

/// Picks the reader by the file's extension.
FileMesh read_mesh_file(const MeshSource& source);

/// Ends a sentence with the command that makes a .vtu file of this one.
std::string conversion(const Path& file, const std::string& command = "meshio convert");

/// Gmsh's formats 2 and 4.1, as text or binary. `source` names the file in messages.
FileMesh parse_gmsh(const std::string& bytes, const std::string& source);

/// An Abaqus input deck. Included files are relative to `path`.
FileMesh parse_abaqus(const std::string& bytes, const Path& path);

/// AVS's and deal.II's UCD, which shares the extension .inp with Abaqus.
bool is_ucd(const std::string& bytes);
FileMesh parse_ucd(const std::string& bytes, const std::string& source);

/// VTK's unstructured grids, in the legacy format and in XML.
FileMesh parse_legacy_vtk(const std::string& bytes, const std::string& source);
FileMesh parse_vtu(const std::string& bytes, const std::string& source);

FileMesh parse_xdmf(const std::string& bytes, const Path& path);

FileMesh parse_nastran(const std::string& bytes, const Path& path);

/// A PNG or a TIFF image, or a stack of them, with a cell for each pixel.
FileMesh mesh_image(const MeshSource& source);
bool is_image(const Path& file);

/// Through netCDF and through HDF5.
FileMesh read_exodus(const Path& path);
FileMesh read_med(const Path& path);

/// Through Gmsh: a script with its constants, a STEP, IGES or BREP geometry, and a Universal file.
FileMesh mesh_geo_script(const MeshSource& source);
FileMesh mesh_geometry(const MeshSource& source);
FileMesh read_universal(const std::string& bytes, const Path& path);

}  // namespace fissura
