#include "fissura/mesh_files/mesh_formats.h"

#include <sys/wait.h>

#include <algorithm>

#include "fissura/base/encoding.h"
#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/child_process.h"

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

/// HDF5 crashes on some damaged files, so a child tries them first.
template <auto read>
FileMesh after_trial(const MeshSource& source) {
  if (const int status = run_in_child([&] { read(source); }); WIFSIGNALED(status))
    throw InputError(source.file,
                     "its data are so damaged that HDF5 crashes on them. Export the mesh again.");
  return read(source);
}

FileMesh read_inp(const MeshSource& source) {
  const std::string bytes = bytes_of(source);
  return is_ucd(bytes) ? parse_ucd(bytes, source.file) : parse_abaqus(bytes, source.file);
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
    {{".xdmf", ".xmf"}, after_trial<from_bytes<parse_xdmf>>},
    {{".exo", ".e", ".ex2", ".exii", ".g", ".gen"}, after_trial<from_path<read_exodus>>},
    {{".med", ".mmed", ".rmed"}, after_trial<from_path<read_med>>},
    {{".bdf", ".nas", ".dat", ".fem"}, from_bytes<parse_nastran>},
    {{".png"}, mesh_image, true},
    {{".tif", ".tiff"}, mesh_image, true}};

const std::string in_ls_dyna =
    "It is LS-DYNA's. To convert it, choose File > Save As > Nastran File in LS-PrePost.";
const std::string in_comsol =
    "It is COMSOL's. To convert it, choose Export in its Mesh node, with the type NASTRAN.";

/// Files that people have at hand, and that hold no mesh which another program can read.
const std::map<std::string, std::string> cures = {
    {".stl", "An STL file has only a surface. Export the part as STEP."},
    {".jpg", "JPEG blurs the phases. Save the segmented image as PNG or TIFF."},
    {".jpeg", "JPEG blurs the phases. Save the segmented image as PNG or TIFF."},
    {".cae", "In Abaqus/CAE, make a job and choose Write Input."},
    {".odb", "Give the job's .inp file."},
    {".hdf", "In SALOME, export the mesh as MED."},
    {".cub", "In Cubit, export the mesh as Exodus."},
    {".cub5", "In Cubit, export the mesh as Exodus."},
    {".cdb", "In Ansys, export the mesh as an Abaqus or Nastran input file."},
    {".pvtu", "In ParaView, apply Clean to Grid, and save one .vtu file."},
    {".h5", "Give the .xdmf file that goes with it."},
    {".k", in_ls_dyna},
    {".key", in_ls_dyna},
    {".dyn", in_ls_dyna},
    {".mph", in_comsol},
    {".mphtxt", in_comsol},
    {".mphbin", in_comsol},
    {".frd", "Give the job's .inp file."},
    {".op2", "Give the job's .bdf file."},
    {".fcstd", "In FreeCAD, export the part as STEP."},
    {".sldprt", "In SolidWorks, save the part as STEP."}};

/// The formats that meshio converts.
const std::map<std::string, std::string> convertible = {
    {".mesh", "Medit"},    {".meshb", "Medit"}, {".xml", "DOLFIN"},  {".vol", "Netgen"},
    {".su2", "SU2"},       {".cgns", "CGNS"},   {".h5m", "MOAB"},    {".mdpa", "Kratos"},
    {".f3grid", "FLAC3D"}, {".ugrid", "UGRID"}, {".node", "TetGen"}, {".ele", "TetGen"},
    {".tec", "Tecplot"},   {".dato", "PERMAS"}, {".post", "PERMAS"}, {".obj", "Wavefront"},
    {".off", "OFF"},       {".ply", "PLY"}};

}  // namespace

std::string conversion(const Path& file, const std::string& command) {
  return text("run: ", command, " ", shell_word(file), " ",
              shell_word(Path(file).replace_extension(".vtu")));
}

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
  if (convertible.count(extension) != 0)
    throw InputError(source.place, text("Fissura does not read ", convertible.at(extension),
                                        " files. To convert this one, ", conversion(source.file)));
  throw InputError(source.place,
                   quoted(source.file.string()) + " is not a kind of mesh that Fissura reads. " +
                       (cures.count(extension) != 0 ? cures.at(extension) + " " : "") +
                       "The kinds are " + join(known, ", ") + ".");
}

}  // namespace fissura
