#include "fissura/mesh_files/mesh_source.h"

#include <algorithm>
#include <numeric>

#include "fissura/base/error.h"
#include "fissura/base/log.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/mesh_formats.h"

namespace fissura {
namespace {

/// Puts the vertices that rounding has moved off the axis back onto it.
void check_radii(const MeshSource& source, WholeMesh& mesh) {
  const double rounding = 1e-7 * mesh.extent();
  for (Point& vertex : mesh.vertices) {
    if (vertex[0] < -rounding)
      throw InputError(source.depth_place,
                       text("the mesh has a negative radius, at ", vertex,
                            ". Draw only the half with x >= 0: x is the radius, and y the axis."));
    if (vertex[0] < rounding) vertex[0] = 0;
  }
}

/// That of the file's elements, if the case names none. Checks their thickness too.
std::string plane_of(const FileMesh& file, const MeshSource& source,
                     std::vector<std::string>& notes) {
  if (file.dim() != 2) return "";
  const std::set<double>& thicknesses = file.thicknesses;
  if (thicknesses.size() > 1)
    throw InputError(file.source,
                     text("its sections have thicknesses from ", *thicknesses.begin(), " to ",
                          *thicknesses.rbegin(),
                          ", and a 2D body has one. Make them equal, and scale each region's "
                          "modulus, strength and Gc in the case; or mesh it as a solid."));
  if (!thicknesses.empty() && *thicknesses.begin() != source.depth.thickness &&
      file.planes.count("axisymmetric") == 0)
    notes.push_back(text("The file's sections are ", *thicknesses.begin(),
                         " thick, and forces are for the case's 'Thickness' of ",
                         source.depth.thickness, "."));
  if (source.names_plane || file.planes.empty()) return "";
  if (file.planes.size() > 1)
    throw InputError(source.depth_place,
                     file.source + " has elements for 'Plane = " +
                         join({file.planes.begin(), file.planes.end()}, "' and for 'Plane = ") +
                         "'. Set the one that holds for the whole body.");
  return *file.planes.begin();
}

/// In the order of the source's names.
std::vector<std::vector<double>> take_arrays(const MeshSource& source, const FileMesh& file) {
  std::vector<std::string> known;
  known.reserve(file.arrays.size());
  for (const auto& entry : file.arrays) known.push_back(entry.first);
  std::vector<std::vector<double>> arrays;
  for (const auto& [name, place] : source.arrays) {
    const auto found = file.arrays.count(name) != 0
                           ? file.arrays.find(name)
                           : std::find_if(file.arrays.begin(), file.arrays.end(),
                                          [&, &name = name](const auto& one) {
                                            return canonical(one.first) == canonical(name);
                                          });
    if (found == file.arrays.end())
      throw InputError(place, text(file.source, " has no cell array ", quoted(name), ". ",
                                   known.empty() ? "Give a VTK or an XDMF file that has one, with "
                                                   "one number for each cell."
                                                 : suggestion(name, known)));
    arrays.push_back(found->second);
  }
  return arrays;
}

WholeMesh read_whole_mesh(const MeshSource& source, const std::array<double, 2>& limits,
                          std::vector<std::string>& notes) {
  const auto check_size = [&](double n_coarse, int dim) {
    const double n_cells = n_coarse * std::pow(2.0, dim * source.global_refinements);
    if (n_cells > limits[dim - 2] || n_coarse > 2e8)
      throw InputError(
          source.place,
          text("the mesh would have ", n_cells, " cells, and the memory holds at most ",
               format_number(limits[dim - 2], 2),
               ". Use fewer cells or global refinements, or more nodes."));
  };
  FileMesh file;
  if (source.file.empty()) {
    check_size(
        std::accumulate(source.box_cells.begin(), source.box_cells.end(), 1.0, std::multiplies<>()),
        static_cast<int>(source.box_cells.size()));
    file = make_box(source.box_lower, source.box_upper, source.box_cells);
  } else {
    file = read_mesh_file(source);
    std::array<double, 4> counts{};
    for (const Element& element : file.elements) ++counts[element.dim()];
    const int dim = counts[3] > 0 ? 3 : 2;
    check_size(counts[dim], dim);
  }
  const std::string plane = plane_of(file, source, notes);
  const std::vector<std::vector<double>> arrays = take_arrays(source, file);
  WholeMesh mesh = make_whole_mesh(std::move(file), source.global_refinements, notes);
  if (mesh.fault) throw InputError(*mesh.fault);
  mesh.plane = plane;
  for (const std::int64_t label : mesh.labels)
    for (std::size_t i = 0; i < arrays.size(); ++i)
      if (!std::isfinite(mesh.arrays.emplace_back(arrays[i].at(label))))
        throw InputError(source.file,
                         text("the array ", quoted(source.arrays[i].first),
                              " has no finite number for cell ", label, ". Give it one."));
  return mesh;
}

}  // namespace

WholeMesh load_whole_mesh(const MeshSource& source, const std::array<double, 2>& limits) {
  std::vector<std::string> notes;
  WholeMesh mesh =
      source.read_instead ? source.read_instead(source) : read_whole_mesh(source, limits, notes);
  if ((source.depth.is_axisymmetric || mesh.plane == "axisymmetric") && mesh.dim() == 2)
    check_radii(source, mesh);
  if (mesh.fingerprint.empty()) mesh.fingerprint = fingerprint_of(mesh, mesh.groups.size());
  for (const std::string& note : notes) log::line("Note: " + note);
  return mesh;
}

}  // namespace fissura
