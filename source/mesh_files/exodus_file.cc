#ifdef FISSURA_WITH_NETCDF
#include <netcdf.h>
#endif

#include <algorithm>

#include "fissura/base/encoding.h"
#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/mesh_formats.h"

// The names of the variables and the numbers of the sides are those of Sandia's Exodus manual.

namespace fissura {

#ifdef FISSURA_WITH_NETCDF
namespace {

class NetCdfFile {
 public:
  explicit NetCdfFile(const Path& path) : path_(path) {
    // An absolute path, which netCDF cannot take for an address.
    check(nc_open(std::filesystem::canonical(path).c_str(), NC_NOWRITE, &id_));
  }
  ~NetCdfFile() { nc_close(id_); }
  NetCdfFile(const NetCdfFile&) = delete;
  NetCdfFile& operator=(const NetCdfFile&) = delete;

  [[noreturn]] void damaged(const std::string& cause) const {
    throw InputError(path_, "this is not a whole Exodus mesh (" + cause + "). Export it again.");
  }

  /// A variable that is not there has no values.
  template <typename T>
  std::vector<T> values(const std::string& name, std::size_t* row_length = nullptr) const {
    int variable = 0;
    if (nc_inq_varid(id_, name.c_str(), &variable) != NC_NOERR) return {};
    int rank = 0;
    check(nc_inq_varndims(id_, variable, &rank));
    std::vector<int> dimensions(rank);
    check(nc_inq_vardimid(id_, variable, dimensions.data()));
    double size = 1;
    for (const int dimension : dimensions) {
      std::size_t length = 0;
      check(nc_inq_dimlen(id_, dimension, &length));
      size *= static_cast<double>(length);
      if (row_length != nullptr) *row_length = length;
    }
    check_array_size(size, path_);
    std::vector<T> result(static_cast<std::size_t>(size));
    if constexpr (std::is_same_v<T, char>) check(nc_get_var_text(id_, variable, result.data()));
    if constexpr (std::is_same_v<T, int>) check(nc_get_var_int(id_, variable, result.data()));
    if constexpr (std::is_same_v<T, double>) check(nc_get_var_double(id_, variable, result.data()));
    return result;
  }

  bool has(const std::string& name) const {
    int variable = 0;
    return nc_inq_varid(id_, name.c_str(), &variable) == NC_NOERR;
  }

  std::size_t dimension(const char* name) const {
    int dimension = 0;
    std::size_t length = 0;
    if (nc_inq_dimid(id_, name, &dimension) == NC_NOERR)
      check(nc_inq_dimlen(id_, dimension, &length));
    return std::min<std::size_t>(length, 2e9);
  }

  std::string attribute(const std::string& variable_name, const char* name) const {
    int variable = 0;
    std::size_t length = 0;
    check(nc_inq_varid(id_, variable_name.c_str(), &variable));
    check(nc_inq_attlen(id_, variable, name, &length));
    std::vector<char> value(length + 1);
    check(nc_get_att_text(id_, variable, name, value.data()));
    return to_utf8(value.data());
  }

 private:
  void check(int status) const {
    if (status != NC_NOERR) damaged(nc_strerror(status));
  }

  Path path_;
  int id_ = -1;
};

class ExodusReader {
 public:
  explicit ExodusReader(const Path& path) : file_(path) { mesh_.source = path; }

  FileMesh read() {
    read_nodes();
    read_blocks();
    const std::size_t first_side_set = mesh_.groups.size();
    read_side_sets();
    std::vector<FileMesh::Group> node_sets = groups("num_node_sets", "ns", "nodeset");
    for (std::size_t i = 0; i < node_sets.size(); ++i) {
      FileMesh::Group& group = node_sets[i];
      for (const int node : file_.values<int>(text("node_ns", i + 1))) {
        if (node < 1 || node > static_cast<int>(mesh_.nodes.size()))
          file_.damaged("node set " + group.number + " has a node that is not defined");
        group.nodes.push_back(node - 1);
      }
      // The two kinds of set are numbered apart, and a number must not pick both.
      for (std::size_t k = first_side_set; k < mesh_.groups.size(); ++k)
        if (mesh_.groups[k].number == group.number) group.number.clear();
      mesh_.groups.push_back(std::move(group));
    }
    return std::move(mesh_);
  }

 private:
  void read_nodes() {
    const std::size_t n = file_.dimension("num_nodes");
    std::vector<double> coordinates = file_.values<double>("coord");
    for (const char* name : {"coordx", "coordy", "coordz"})
      for (const double value : file_.values<double>(name)) coordinates.push_back(value);
    if (n == 0 || coordinates.size() < 2 * n) file_.damaged("it has no coordinates");
    mesh_.nodes.resize(n);
    for (std::size_t i = 0; i < std::min(3 * n, coordinates.size()); ++i) {
      if (!(std::abs(coordinates[i]) < 1e30)) file_.damaged("a coordinate is missing");
      mesh_.nodes[i % n][i / n] = coordinates[i];
    }
  }

  /// Empty groups with the numbers and the names of the blocks or sets of one kind.
  std::vector<FileMesh::Group> groups(const char* count, const std::string& prefix,
                                      const char* kind) const {
    const std::vector<int> numbers = file_.values<int>(prefix + "_prop1");
    std::size_t length = 0;
    const std::vector<char> names = file_.values<char>(prefix + "_names", &length);
    std::vector<FileMesh::Group> result(std::min<std::size_t>(file_.dimension(count), 1e6));
    for (std::size_t i = 0; i < result.size(); ++i) {
      result[i].number = i < numbers.size() && numbers[i] >= 0 ? text(numbers[i]) : text(i + 1);
      if (length > 0 && (i + 1) * length <= names.size())
        result[i].name = trim(to_utf8(std::string(&names[i * length], length).c_str()));
      if (result[i].name.empty()) result[i].name = text(kind, "_", result[i].number);
    }
    return result;
  }

  Shape shape_of(const std::string& type, std::size_t n_nodes) const {
    static const std::map<std::string, Shape> shapes = {
        {"sph", Shape::point},       {"cir", Shape::point},         {"bar", Shape::line},
        {"bea", Shape::line},        {"tru", Shape::line},          {"edg", Shape::line},
        {"tri", Shape::triangle},    {"qua", Shape::quadrilateral}, {"she", Shape::quadrilateral},
        {"tet", Shape::tetrahedron}, {"hex", Shape::hexahedron},    {"wed", Shape::prism},
        {"pyr", Shape::pyramid}};
    const auto found = shapes.find(type.substr(0, 3));
    if (found == shapes.end())
      throw InputError(mesh_.source,
                       "Exodus element type " + quoted(type) +
                           " is not supported. Mesh with TRI, QUAD, TETRA, HEX, WEDGE or PYRAMID.");
    return found->first == "she" && n_nodes % 3 == 0 && n_nodes < 9 ? Shape::triangle
                                                                    : found->second;
  }

  void read_blocks() {
    mesh_.groups = groups("num_el_blk", "eb", "block");
    for (std::size_t block = 0; block < mesh_.groups.size(); ++block) {
      const std::string name = text("connect", block + 1);
      if (!file_.has(name)) continue;
      std::size_t n = 0;
      const std::vector<int> all = file_.values<int>(name, &n);
      const std::string type = lower_case(file_.attribute(name, "elem_type"));
      const Shape shape = shape_of(type, n);
      std::vector<std::int64_t> nodes(n);
      for (std::size_t first = 0; n > 0 && first < all.size(); first += n) {
        for (std::size_t i = 0; i < n; ++i) nodes[i] = std::int64_t{all[first + i]} - 1;
        is_shell_.push_back(type.find("shell") != std::string::npos);
        mesh_.groups[block].elements.push_back(
            mesh_.add(shape, nodes, static_cast<std::int64_t>(is_shell_.size())));
      }
    }
  }

  void read_side_sets() {
    // Our face numbers of Exodus's sides 1, 2 and so on.
    static const std::map<Shape, std::vector<int>> faces = {
        {Shape::triangle, {0, 1, 2}},       {Shape::quadrilateral, {2, 1, 3, 0}},
        {Shape::tetrahedron, {1, 3, 2, 0}}, {Shape::hexahedron, {2, 1, 3, 0, 4, 5}},
        {Shape::prism, {2, 3, 4, 0, 1}},    {Shape::pyramid, {1, 2, 3, 4, 0}}};
    std::vector<FileMesh::Group> sets = groups("num_side_sets", "ss", "sideset");
    std::vector<std::array<int, 3>> entries;  // the set, the element and the side
    // A shell's sides 1 and 2 are its two faces. Cubit numbers plain triangles in space so too.
    bool are_triangles_shells = file_.dimension("num_dim") == 3;
    for (std::size_t set = 0; set < sets.size(); ++set) {
      const std::vector<int> cells = file_.values<int>(text("elem_ss", set + 1));
      const std::vector<int> sides = file_.values<int>(text("side_ss", set + 1));
      for (std::size_t i = 0; i < cells.size(); ++i) {
        if (i >= sides.size() || sides[i] < 1 || cells[i] < 1 ||
            cells[i] > static_cast<int>(is_shell_.size()))
          file_.damaged("side set " + sets[set].number + " has a side that is not defined");
        entries.push_back({static_cast<int>(set), cells[i] - 1, sides[i] - 1});
        are_triangles_shells &=
            mesh_.elements[cells[i] - 1].shape != Shape::triangle || sides[i] > 2;
      }
    }
    if (are_triangles_shells) are_triangles_shells = !are_third_sides(entries);
    for (auto [set, cell, side] : entries) {
      const Shape shape = mesh_.elements[cell].shape;
      if (is_shell_[cell] || (shape == Shape::triangle && are_triangles_shells)) side -= 2;
      const bool is_whole = side < 0 || faces.count(shape) == 0;
      if (!is_whole && side >= static_cast<int>(faces.at(shape).size()))
        file_.damaged(text("element ", cell + 1, " has no such side as side set ", sets[set].number,
                           " names"));
      sets[set].elements.push_back(is_whole ? cell : mesh_.add_face(cell, faces.at(shape)[side]));
    }
    mesh_.groups.insert(mesh_.groups.end(), sets.begin(), sets.end());
  }

  /// If all are called 3, they may be first or third sides. It is those that lie on the boundary.
  bool are_third_sides(const std::vector<std::array<int, 3>>& entries) const {
    std::map<std::array<int, 8>, int> n_cells_at;
    std::vector<Element> named;
    for (const auto& [set, cell, side] : entries) {
      if (mesh_.elements[cell].shape != Shape::triangle || is_shell_[cell]) continue;
      if (side != 2) return false;
      named.push_back(mesh_.elements[cell]);
    }
    for (const Element& cell : mesh_.elements)
      for (int face = 0; !named.empty() && cell.dim() == 2 && face < cell.n_corners(); ++face)
        ++n_cells_at[corner_set(face_of(cell, face))];
    const auto n_outer = [&](int face) {
      return std::count_if(named.begin(), named.end(), [&](const Element& cell) {
        return n_cells_at[corner_set(face_of(cell, face))] == 1;
      });
    };
    return n_outer(2) > n_outer(0);
  }

  NetCdfFile file_;
  FileMesh mesh_;
  std::vector<bool> is_shell_;  ///< for each element of the blocks
};

}  // namespace

FileMesh read_exodus(const Path& path) { return ExodusReader(path).read(); }
#else
FileMesh read_exodus(const Path& path) {
  throw InputError(path,
                   "this build has no netCDF, which Exodus needs. Build with NETCDF_DIR, or "
                   "export the mesh for Abaqus.");
}
#endif

}  // namespace fissura
