#include "fissura/mesh_files/mesh_formats.h"

#include <algorithm>

#include "fissura/base/error.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

struct Format {
  std::vector<std::string> extensions;
  FileMesh (*read)(const MeshSource&);
  bool has_geometry = false;
};

std::string bytes_of(const MeshSource& source) {
  return read_input_file(source.file, source.place, mesh_file_size_limit);
}

template <auto parse>
FileMesh from_bytes(const MeshSource& source) {
  return parse(bytes_of(source), source.file);
}

template <auto read>
FileMesh from_path(const MeshSource& source) {
  check_input_file(source.file, source.place, mesh_file_size_limit);
  return read(source.file);
}

FileMesh read_inp(const MeshSource& source) {
  const std::string bytes = bytes_of(source);
  return is_ucd(bytes) ? parse_ucd(bytes, source.file)
                       : parse_abaqus(bytes, source.file, source.is_literal);
}

const std::vector<Format> formats = {
    {{".geo", ".geo_unrolled"}, mesh_geo_script, true},
    {{".step", ".stp", ".iges", ".igs", ".brep"}, mesh_geometry, true},
    {{".msh"}, from_bytes<parse_gmsh>},
    {{".inp"}, read_inp},
    {{".ucd", ".avs"}, from_bytes<parse_ucd>},
    {{".unv"}, from_bytes<read_universal>},
    {{".vtk"}, from_bytes<parse_legacy_vtk>},
    {{".vtu"}, from_bytes<parse_vtu>},
    {{".exo", ".e", ".ex2", ".exii", ".g", ".gen"}, from_path<read_exodus>},
    {{".med", ".mmed", ".rmed"}, from_path<read_med>},
    {{".bdf", ".nas", ".dat", ".fem"}, from_bytes<parse_nastran>}};

/// Files that people have at hand, and that hold no mesh which another program can read.
const std::map<std::string, std::string> cures = {
    {".stl", "An STL file has only a surface. Export the part as STEP."},
    {".cae", "In Abaqus/CAE, make a job and choose Write Input."},
    {".odb", "Give the job's .inp file."},
    {".hdf", "In SALOME, export the mesh as MED."},
    {".cub", "In Cubit, export the mesh as Exodus."},
    {".cub5", "In Cubit, export the mesh as Exodus."},
    {".cdb", "In Ansys, export the mesh as an Abaqus or Nastran input file."},
    {".pvtu", "In ParaView, apply Clean to Grid, and save one .vtu file."},
    {".xdmf", "Convert it: meshio convert mesh.xdmf mesh.vtu."}};

}  // namespace

FileMesh read_mesh_file(const MeshSource& source) {
  const std::string extension = lower_case(source.file.extension().string());
  std::vector<std::string> known;
  for (const Format& format : formats) {
    known.push_back(format.extensions[0]);
    if (std::count(format.extensions.begin(), format.extensions.end(), extension) == 0) continue;
    FileMesh mesh = format.read(source);
    mesh.wants_implied_curves =
        source.follows_curves && source.smooths_files && !format.has_geometry;
    return mesh;
  }
  throw InputError(source.place,
                   quoted(source.file.string()) + " is not a kind of mesh that Fissura reads. " +
                       (cures.count(extension) != 0 ? cures.at(extension) + " " : "") +
                       "The kinds are " + join(known, ", ") + ".");
}

}  // namespace fissura
