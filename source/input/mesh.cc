#include <algorithm>
#include <cctype>

#include "fissura/base/text.h"
#include "fissura/input/topics.h"
#include "fissura/mesh_files/mesh_formats.h"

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

void read_pixels(const Section& section, MeshSource& source) {
  const Entry& size = section["Pixel size"];
  const Entry& pores = section["Pores"];
  for (const Entry* entry : {&size, &pores})
    require(is_image(source.file) || !*entry, *entry,
            "only an image has pixels. Remove this line.");
  if (!is_image(source.file)) return;
  require(static_cast<bool>(size), section["File"],
          "an image needs the length of a pixel. Add, for example, 'set Pixel size = 0.01'.");
  const std::vector<std::string> lengths = split(size.value, ',');
  const std::string form = "one length above 0, or one for each of x, y and z";
  if (lengths.size() != 1 && lengths.size() != 3) refuse_item(size, size.value, form);
  for (std::size_t d = 0; d < 3; ++d)
    source.pixel_size[d] = positive({lengths[d % lengths.size()], size.place, {}});
  for (const std::string& value : items(pores, ','))
    source.pores.insert(parse_number(value, pores.place));
}

/// One that the command line sets has to be used, since a study would else run the same case.
void offer_constants(const ParameterFile& parameters, bool is_script, MeshSource& source) {
  for (const auto& [name, entry, is_override, value, is_used] : parameters.constants().all()) {
    if (source.constants.count(name) != 0) continue;
    source.offered_constants[name] = value;
    if (is_used || !is_override) continue;
    require(is_script, entry, "nothing in the case uses this constant. Check its spelling.");
    source.constants[name] = value;
  }
}

}  // namespace

Keys mesh_keys() {
  // On resume the mesh itself is compared, so its file may move.
  return {
      Key{"Mesh", "File", Key::Type::path, "",
          "A Gmsh script (.geo), a STEP part, or a mesh: Gmsh, Abaqus, Exodus, MED, Nastran, UCD, "
          "Universal, VTK or XDMF. Or a segmented PNG or TIFF image, or a stack such as "
          "`slice_*.png`, whose regions are `phase_N`."}
          .free_on_resume(),
      Key{"Mesh", "Pixel size", Key::Type::text, "",
          "The length of an image's pixel, or its three lengths along x, y and z."}
          .free_on_resume(),
      Key{"Mesh", "Pores", Key::Type::text, "",
          "The values of an image's pixels that are empty, as in `0, 255`. Transparent ones always "
          "are."}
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
  const bool is_script = starts_with(lower_case(source.file.extension().string()), ".geo");
  require(source.constants.empty() || is_script, section["Constants"],
          "only a .geo file takes constants. Remove this line.");
  offer_constants(parameters, is_script, source);
  read_pixels(section, source);
  for (const Entry& array : parameters.arrays())
    source.arrays.emplace_back(array.value, array.place);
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
