// XDMF, as FEniCS and meshio write it. The first grid is the mesh. Further ones on the same points
// hold the tags of some cells or faces. Cells and labels are VTK's under other numbers.
#include <algorithm>

#include "fissura/base/encoding.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/hdf5_file.h"
#include "fissura/mesh_files/mesh_formats.h"
#include "fissura/mesh_files/vtk_grid.h"
#include "fissura/mesh_files/xml.h"

namespace fissura {
namespace {

struct CellType {
  std::string name;
  int number;  ///< in a mixed topology
  int n_nodes;
  int in_vtk;
};

const std::vector<CellType> cell_types = {{"polyvertex", 1, 1, 1},
                                          {"polyline", 2, 2, 3},
                                          {"triangle", 4, 3, 5},
                                          {"quadrilateral", 5, 4, 9},
                                          {"tetrahedron", 6, 4, 10},
                                          {"pyramid", 7, 5, 14},
                                          {"wedge", 8, 6, 13},
                                          {"hexahedron", 9, 8, 12},
                                          {"edge_3", 34, 3, 21},
                                          {"quadrilateral_9", 35, 9, 28},
                                          {"triangle_6", 36, 6, 22},
                                          {"quadrilateral_8", 37, 8, 23},
                                          {"tetrahedron_10", 38, 10, 24},
                                          {"pyramid_13", 39, 13, 27},
                                          {"wedge_15", 40, 15, 26},
                                          {"wedge_18", 41, 18, 32},
                                          {"hexahedron_20", 48, 20, 25},
                                          {"hexahedron_27", 50, 27, 29}};

class XdmfReader {
 public:
  XdmfReader(const std::string& bytes, const Path& path)
      : path_(path), document_(parse_xml(decode_text(bytes), path)) {}

  VtkGrid read() {
    read_grids(document_.get_child("Xdmf.Domain"));
    if (grid_.points.empty()) refuse("it has no grid with a geometry. Write the mesh into it.");
    return std::move(grid_);
  }

 private:
  [[noreturn]] void refuse(const std::string& cause_and_cure) const {
    throw InputError(path_, cause_and_cure);
  }

  static std::string kind_of(const Xml& element, const std::string& tag,
                             const std::string& usual = "") {
    return lower_case(attribute(element, tag + "Type", attribute(element, "Type", usual)));
  }

  void read_grids(const Xml& parent) {
    for (const auto& [tag, grid] : parent) {
      if (tag != "Grid") continue;
      const bool is_series = lower_case(attribute(parent, "CollectionType")) == "temporal";
      grid.count("Grid") != 0 ? read_grids(grid) : read_grid(grid);
      if (is_series) return;
    }
  }

  void read_grid(const Xml& grid) {
    if (grid.count("Topology") == 0) return;  // results on an earlier grid
    if (grid.count("Geometry") != 0) read_points(grid.get_child("Geometry"));
    const std::size_t first = grid_.types.size();
    read_cells(grid.get_child("Topology"));
    for (const auto& [tag, element] : grid) {
      if (tag != "Attribute" || element.count("DataItem") != 1) continue;
      const Xml& item = element.get_child("DataItem");
      const std::string type =
          lower_case(attribute(item, "DataType", attribute(item, "NumberType", "float")));
      const std::string name = attribute(element, "Name");
      const bool is_of_cells = lower_case(attribute(element, "Center")) == "cell";
      // FEniCSx does not say that its tags are whole numbers.
      const bool is_tag = first > 0 && is_of_cells;
      const bool is_label =
          is_tag || holds_labels(name, VtkNumber(type == "float" ? "float" : "int", path_));
      if (!is_label && !is_of_cells) continue;
      Vector values = array(item);
      if (!is_of_cells)
        grid_.labels.push_back({name, false, std::move(values), true});
      else if (values.size() == grid_.types.size() - first)
        grid_.labels.push_back({name, true, std::move(values), is_label, first});
    }
  }

  void read_points(const Xml& geometry) {
    const std::string kind = kind_of(geometry, "Geometry", "xyz");
    if (kind != "xy" && kind != "xyz")
      refuse("its geometry is of type " + quoted(kind) +
             ", and not XY or XYZ. In ParaView, apply Append Datasets and save a .vtu file.");
    Vector points;
    for (const double value : array(geometry.get_child("DataItem"))) {
      points.push_back(value);
      if (kind == "xy" && points.size() % 3 == 2) points.push_back(0);
    }
    if (!grid_.points.empty() && points != grid_.points)
      refuse("it holds several meshes. Write one alone, with its tags.");
    grid_.points = std::move(points);
  }

  void read_cells(const Xml& topology) {
    std::string kind = kind_of(topology, "Topology");
    for (const auto& [brief, full] : {std::pair{"tri_", "triangle_"},
                                      {"quad_", "quadrilateral_"},
                                      {"tet_", "tetrahedron_"},
                                      {"hex_", "hexahedron_"}})
      if (starts_with(kind, brief)) kind.replace(0, kind.find('_') + 1, full);
    const auto type_of = [&](double number) -> const CellType& {
      for (const CellType& type : cell_types)
        if (kind == "mixed" ? type.number == number : type.name == kind) return type;
      refuse(text(
          "it has cells of type ", kind == "mixed" ? text(number) : quoted(kind),
          ", which is not supported. In ParaView, apply Tetrahedralize and save a .vtu file."));
    };
    if (kind != "mixed") type_of(0);
    const Vector numbers = array(topology.get_child("DataItem"));
    for (auto next = numbers.begin(); next != numbers.end();) {
      const CellType& type = type_of(kind == "mixed" ? *next++ : 0);
      // There a line says how many nodes it has.
      const bool is_counted = kind == "mixed" && type.number <= 2 && next != numbers.end();
      if ((is_counted && *next++ != type.n_nodes) || numbers.end() - next < type.n_nodes)
        refuse("a cell has the wrong number of nodes. The file is damaged: write it again.");
      grid_.connectivity.insert(grid_.connectivity.end(), next, next + type.n_nodes);
      next += type.n_nodes;
      grid_.ends.push_back(static_cast<double>(grid_.connectivity.size()));
      grid_.types.push_back(type.in_vtk);
    }
  }

  Vector array(const Xml& item) const {
    const std::string format = lower_case(attribute(item, "Format", "xml"));
    if (!attribute(item, "Reference").empty() || kind_of(item, "Item", "uniform") != "uniform" ||
        (format != "xml" && format != "hdf"))
      refuse("it has arrays that are neither plain text nor HDF5. To convert it, " +
             conversion(path_));
    Vector values = format == "xml" ? numbers_in(item) : from_hdf5(trim(item.data()));
    double size = 1;
    for (const std::string& length : split(canonical(attribute(item, "Dimensions")), ' '))
      size *= to_number(length).value_or(static_cast<double>(values.size()));
    if (size != static_cast<double>(values.size()))
      refuse(
          "an array does not have its Dimensions. The file is cut off, or its .h5 file is of "
          "another mesh: write both again.");
    return values;
  }

  Vector from_hdf5(const std::string& address) const {
    const std::size_t colon = address.rfind(':');
    const Path file = path_.parent_path() / address.substr(0, colon);
    if (std::error_code ignored; !std::filesystem::is_regular_file(file, ignored))
      refuse("its numbers are in " + quoted(file.string()) +
             ", which is missing. Copy that file along.");
#ifdef FISSURA_WITH_HDF5
    const std::vector<double> values =
        Hdf5File(file, "XDMF").values<double>(address.substr(colon + 1));
    return {values.begin(), values.end()};
#else
    refuse("this build has no HDF5. To convert it, " + conversion(path_));
#endif
  }

  Path path_;
  Xml document_;
  VtkGrid grid_;
};

}  // namespace

FileMesh parse_xdmf(const std::string& bytes, const Path& path) try {
  return make_file_mesh(XdmfReader(bytes, path).read(), path);
} catch (const boost::property_tree::ptree_error& error) {
  throw InputError(
      path, text("this is not a whole XDMF file (", to_utf8(error.what()), "). Write it again."));
}

}  // namespace fissura
