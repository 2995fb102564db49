#include <algorithm>
#include <cctype>

#include "fissura/base/text.h"
#include "fissura/input/topics.h"

namespace fissura {
namespace {

std::map<std::string, double> parse_constants(const Entry& entry) {
  std::map<std::string, double> constants;
  for (const std::string& item : items(entry, ';')) {
    const std::vector<std::string> sides = split(item, '=');
    const auto is_letter = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
    if (sides.size() != 2 || sides[0].empty() ||
        !std::all_of(sides[0].begin(), sides[0].end(), is_letter))
      refuse_item(entry, item, "'name = number', with ';' between the constants");
    constants[sides[0]] = parse_number(sides[1], entry.place);
  }
  return constants;
}

void parse_box(const Entry& box, const Entry& cells, MeshSource& source) {
  if (!cells)
    throw InputError(box.place, "a box needs its cells. Add, for example, 'set Cells = 8, 8'.");
  for (const std::string& item : split(cells.value, ',')) {
    const double count = parse_number(item, cells.place);
    if (count < 1 || count > 1e9 || count != std::floor(count))
      refuse_item(cells, item, "a whole number from 1 up for each direction");
    source.box_cells.push_back(static_cast<int>(count));
  }
  const std::size_t dim = source.box_cells.size();
  if (dim != 2 && dim != 3) refuse_item(cells, cells.value, "two or three numbers, as in '8, 8'");
  const std::string form = text("two corners of ", dim, " coordinates, since 'Cells' has ", dim,
                                " numbers, as in '0, 0 : 1, 1'");
  const std::vector<std::string> corners = split(box.value, ':');
  if (corners.size() != 2) refuse_item(box, box.value, form);
  source.box_lower = parse_point(box, corners[0], dim, form);
  source.box_upper = parse_point(box, corners[1], dim, form);
  for (std::size_t d = 0; d < dim; ++d)
    if (source.box_lower[d] >= source.box_upper[d])
      throw InputError(box.place, text("the box has no extent along ", axis_names[d],
                                       ". Give the lower corner first."));
}

}  // namespace

Keys mesh_keys() {
  // On resume the mesh itself is compared, so its file may move.
  return {
      Key{"Mesh", "File", Key::Type::path, "",
          "A Gmsh script (.geo), a STEP part, or a mesh: Gmsh, Abaqus, Exodus, MED, Nastran, UCD, "
          "Universal, VTK or XDMF."}
          .free_on_resume(),
      Key{"Mesh", "Constants", Key::Type::text, "",
          "Numbers for a .geo, as in `ratio = 4; shear = 1`. One that it would ignore is refused."}
          .free_on_resume(),
      Key{"Mesh", "Box", Key::Type::text, "",
          "Two opposite corners, as in `0, 0 : 1, 1`. The sides are left and right (x), bottom and "
          "top (y), back and front (z)."}
          .free_on_resume(),
      Key{"Mesh", "Cells", Key::Type::text, "",
          "The cells along each side of the box, as in `8, 8`."}
          .free_on_resume(),
      {"Mesh", "Global refinements", Key::Type::count, "0",
       "How often every cell is split in each direction."},
      {"Mesh", "Adaptive cells per length scale", Key::Type::number, "automatic",
       "The least l/h to hold wherever a crack may start or run, or 0 to keep the mesh as it is. "
       "Automatic takes what the shape of the cells needs."},
      choice_key("Mesh", "Curves of files", {"smooth", "straight"},
                 "Whether refined cells follow the curves that a mesh file's nodes suggest, or its "
                 "straight faces. They always follow those of a script or a CAD part.")};
}

void read_mesh(const ParameterFile& parameters, Problem& problem) {
  const Section& section = parameters["Mesh"];
  MeshSource& source = problem.mesh;
  const Entry& file = section["File"];
  const Entry& box = section["Box"];
  if (!file && !box)
    throw InputError(section.place,
                     "there is no mesh. Set 'File', or 'Box' and 'Cells', in subsection Mesh.");
  require(!(file && (box || section["Cells"])), file,
          "the mesh is also given as a box. Keep either 'File', or 'Box' and 'Cells'.");
  source.place = file ? file.place : section["Cells"].place;
  if (file) source.file = file.folder / file.value;
  if (box) parse_box(box, section["Cells"], source);
  source.constants = parse_constants(section["Constants"]);
  require(
      source.constants.empty() || starts_with(lower_case(source.file.extension().string()), ".geo"),
      section["Constants"], "only a .geo file takes constants. Remove this line.");
  source.global_refinements = static_cast<int>(number_if(
      section["Global refinements"], [](double n) { return n <= 15; }, "from 0 to 15"));
  const Entry& adaptive = section["Adaptive cells per length scale"];
  // Until the shape of the cells is known.
  problem.adaptive_cells_per_length_scale =
      adaptive.value == "automatic"
          ? 1
          : number_if(
                adaptive, [](double x) { return x == 0 || (x >= 1 && x <= 100); },
                "of 0, or from 1 to 100");
  problem.adaptivity_place = adaptive.place;
  source.follows_curves = source.global_refinements > 0 || problem.is_adaptive();
  source.smooths_files = section["Curves of files"].value == "smooth";
}

}  // namespace fissura
