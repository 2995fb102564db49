#ifdef FISSURA_WITH_GMSH
#include <gmsh.h>
#endif

#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/gmsh_process.h"
#include "fissura/mesh_files/mesh_formats.h"

namespace fissura {
namespace {

#ifdef FISSURA_WITH_GMSH
/// The names that the CAD program gave its bodies and faces.
void group_by_name(int dim) {
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities, dim);
  std::map<std::string, std::vector<int>> tags_of;
  for (const auto& entity : entities) {
    std::string name;
    gmsh::model::getEntityName(dim, entity.second, name);
    name = trim(name.substr(name.rfind('/') + 1));
    if (!name.empty() && !starts_with(name, "Open CASCADE")) tags_of[name].push_back(entity.second);
  }
  for (const auto& [name, tags] : tags_of)
    gmsh::model::setPhysicalName(dim, gmsh::model::addPhysicalGroup(dim, tags), name);
}
#endif

void load_geometry([[maybe_unused]] const Path& file, [[maybe_unused]] const Path& link) {
#ifdef FISSURA_WITH_GMSH
  gmsh::merge(link);
  check_gmsh_errors(file);
  const int dim = gmsh::model::getDimension();
  gmsh::vectorpair bodies;
  gmsh::model::getEntities(bodies, dim);
  if (dim < 2) throw InputError(file, "it has no solid and no face. Export the whole part.");
  if (bodies.size() > 1) {  // those that touch get one face between them
    gmsh::model::occ::removeAllDuplicates();
    gmsh::model::occ::synchronize();
  }
  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  for (const auto& [entity_dim, tag] : entities)
    if (entity_dim >= dim - 1) gmsh::model::addPhysicalGroup(entity_dim, {tag}, tag);
  group_by_name(dim);
  group_by_name(dim - 1);
  // Fine enough for refinement to follow every hole, and coarse enough to start from.
  gmsh::option::setNumber("Mesh.MeshSizeFromCurvature", 12);
#endif
}

}  // namespace

FileMesh mesh_geometry(const MeshSource& source) {
  check_input_file(source.file, source.place, mesh_file_size_limit);
  // Beside the file itself, Gmsh would also run any script called FILE.opt.
  const ScratchFolder folder;
  const Path link =
      folder.path / (source.file.stem().string() + lower_case(source.file.extension().string()));
  std::filesystem::create_symlink(std::filesystem::absolute(source.file), link);
  FileMesh mesh =
      mesh_in_gmsh(source.file, source.follows_curves, [&] { load_geometry(source.file, link); });
  if (mesh.nodes.empty()) return mesh;
  Point low = mesh.nodes[0];
  Point high = low;
  for (const Point& node : mesh.nodes)
    for (int d = 0; d < 3; ++d) {
      low[d] = std::min(low[d], node[d]);
      high[d] = std::max(high[d], node[d]);
    }
  mesh.why_no_cells = "Export the part as a solid.";
  mesh.notes.push_back(
      text("Gmsh has meshed the part coarsely, with x from ", low[0], " to ", high[0], ", y from ",
           low[1], " to ", high[1], " and z from ", low[2], " to ", high[2],
           ". STEP and IGES come in millimetres, and bodies that touch are joined. "
           "Refine it by adaptivity, or Merge it in a .geo script."));
  return mesh;
}

}  // namespace fissura
