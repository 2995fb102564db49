#ifdef FISSURA_WITH_HDF5
#include <hdf5.h>
#endif

#include <algorithm>

#include "fissura/base/encoding.h"
#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/mesh_formats.h"

// MED is a layout of HDF5. The MED library refuses files of later versions than its own, and
// Debian 12's Gmsh has none. Arrays are stored by component, and each node or element has one
// family, which belongs to any number of groups.

namespace fissura {

#ifdef FISSURA_WITH_HDF5
namespace {

/// Closes an object of any kind.
struct Handle {
  explicit Handle(hid_t opened) : id(opened) {}
  ~Handle() {
    if (id >= 0) H5Idec_ref(id);
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  hid_t id;
};

class Hdf5File {
 public:
  explicit Hdf5File(const Path& path) : path_(path), file_(open(path)) {
    if (file_.id < 0) damaged("HDF5 cannot open it");
  }

  [[noreturn]] void damaged(const std::string& cause) const {
    throw InputError(path_, "this is not a whole MED mesh (" + cause + "). Export it again.");
  }

  bool has(const std::string& name) const {
    return Handle(H5Oopen(file_.id, name.c_str(), H5P_DEFAULT)).id >= 0;
  }

  std::vector<std::string> members(const std::string& group) const {
    std::vector<std::string> names;
    std::array<char, 256> name{};
    while (H5Lget_name_by_idx(file_.id, group.c_str(), H5_INDEX_NAME, H5_ITER_INC, names.size(),
                              name.data(), name.size(), H5P_DEFAULT) > 0)
      names.emplace_back(name.data());
    return names;
  }

  /// A data set that is not there has no values. Text comes as it is stored.
  template <typename T>
  std::vector<T> values(const std::string& name) const {
    const Handle set(H5Dopen2(file_.id, name.c_str(), H5P_DEFAULT));
    if (set.id < 0) return {};
    const Handle type(std::is_same_v<T, char>
                          ? H5Dget_type(set.id)
                          : H5Tcopy(std::is_same_v<T, int> ? H5T_NATIVE_INT : H5T_NATIVE_DOUBLE));
    const double size =
        static_cast<double>(H5Sget_simple_extent_npoints(Handle(H5Dget_space(set.id)).id)) *
        static_cast<double>(H5Tget_size(type.id)) / sizeof(T);
    if (size < 0 || size > 2e9) damaged(name + " is too large");
    std::vector<T> result(static_cast<std::size_t>(size));
    if (size > 0 && H5Dread(set.id, type.id, H5S_ALL, H5S_ALL, H5P_DEFAULT, result.data()) < 0)
      damaged(name + " cannot be read");
    return result;
  }

  int attribute(const std::string& object, const char* name) const {
    const Handle attribute(
        H5Aopen_by_name(file_.id, object.c_str(), name, H5P_DEFAULT, H5P_DEFAULT));
    int value = 0;
    if (attribute.id < 0 ||
        H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute.id)).id) != 1 ||
        H5Aread(attribute.id, H5T_NATIVE_INT, &value) < 0)
      damaged(object + " has no " + name);
    return value;
  }

 private:
  static hid_t open(const Path& path) {
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    return H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  }

  Path path_;
  Handle file_;
};

class MedReader {
 public:
  explicit MedReader(const Path& path) : file_(path) { mesh_.source = path; }

  FileMesh read() {
    const std::vector<std::string> meshes = file_.members("/ENS_MAA");
    if (meshes.empty()) file_.damaged("it holds no mesh");
    if (meshes.size() > 1)
      throw InputError(mesh_.source, "it holds several meshes: " + to_utf8(join(meshes, ", ")) +
                                         ". Export one alone, or their compound.");
    std::string mesh = "/ENS_MAA/" + meshes[0];
    // From version 3 on the families stand apart, and the mesh has time steps.
    const std::string families = file_.has(mesh + "/FAS") ? mesh + "/FAS" : "/FAS/" + meshes[0];
    if (const auto steps = file_.members(mesh); !file_.has(mesh + "/NOE") && !steps.empty())
      mesh += "/" + steps[0];
    read_nodes(mesh + "/NOE", read_families(families + "/NOEUD", true));
    const Families of_elements = read_families(families + "/ELEME", false);
    for (const std::string& type : file_.members(mesh + "/MAI"))
      read_elements(text(mesh, "/MAI/", type), type, of_elements);
    for (auto& [key, group] : groups_) mesh_.groups.push_back(std::move(group));
    return std::move(mesh_);
  }

 private:
  using Families = std::multimap<int, FileMesh::Group*>;

  Families read_families(const std::string& folder, bool is_of_nodes) {
    constexpr std::size_t name_length = 80;
    Families families;
    for (const std::string& member : file_.members(folder)) {
      const std::string family = text(folder, "/", member);
      const std::vector<char> names = file_.values<char>(family + "/GRO/NOM");
      for (std::size_t at = 0; at + name_length <= names.size(); at += name_length) {
        const std::string name = trim(to_utf8(std::string(&names[at], name_length).c_str()));
        FileMesh::Group& group = groups_[{is_of_nodes, name}];
        group.name = name;
        families.emplace(file_.attribute(family, "NUM"), &group);
      }
    }
    return families;
  }

  void read_nodes(const std::string& folder, const Families& families) {
    const std::vector<double> coordinates = file_.values<double>(folder + "/COO");
    const std::size_t n = std::max(0, file_.attribute(folder + "/COO", "NBR"));
    if (n == 0 || (coordinates.size() != 2 * n && coordinates.size() != 3 * n))
      file_.damaged("its nodes need two or three coordinates");
    mesh_.nodes.resize(n);
    for (std::size_t i = 0; i < coordinates.size(); ++i) {
      if (!std::isfinite(coordinates[i])) file_.damaged("a coordinate is not finite");
      mesh_.nodes[i % n][i / n] = coordinates[i];
    }
    const std::vector<int> family = file_.values<int>(folder + "/FAM");
    for (std::size_t i = 0; i < std::min(n, family.size()); ++i)
      for (auto [entry, end] = families.equal_range(family[i]); entry != end; ++entry)
        entry->second->nodes.push_back(static_cast<int>(i));
  }

  void read_elements(const std::string& folder, const std::string& type, const Families& families) {
    static const std::map<std::string, Shape> shapes = {
        {"PO", Shape::point},         {"SE", Shape::line},        {"TR", Shape::triangle},
        {"QU", Shape::quadrilateral}, {"TE", Shape::tetrahedron}, {"T1", Shape::tetrahedron},
        {"PY", Shape::pyramid},       {"PE", Shape::prism},       {"P1", Shape::prism},
        {"HE", Shape::hexahedron},    {"H2", Shape::hexahedron}};
    const auto found = shapes.find(type == "P13" ? "PY" : type.substr(0, 2));
    if (found == shapes.end() || std::isdigit(static_cast<unsigned char>(type.back())) == 0)
      throw InputError(mesh_.source, "MED element type " + quoted(to_utf8(type)) +
                                         " is not supported. Mesh without polygons and polyhedra.");
    const std::vector<int> all = file_.values<int>(folder + "/NOD");
    const std::vector<int> family = file_.values<int>(folder + "/FAM");
    const std::vector<int> labels = file_.values<int>(folder + "/NUM");
    const std::size_t n = std::max(0, file_.attribute(folder + "/NOD", "NBR"));
    for (std::size_t i = 0; i < n; ++i) {
      std::vector<std::int64_t> nodes;
      for (std::size_t at = i; at < all.size(); at += n) nodes.push_back(std::int64_t{all[at]} - 1);
      const int element =
          mesh_.add(found->second, nodes,
                    i < labels.size() ? labels[i] : static_cast<int>(mesh_.elements.size()) + 1);
      for (auto [entry, end] = families.equal_range(i < family.size() ? family[i] : 0);
           entry != end; ++entry)
        entry->second->elements.push_back(element);
    }
  }

  Hdf5File file_;
  FileMesh mesh_;
  std::map<std::pair<bool, std::string>, FileMesh::Group> groups_;
};

}  // namespace

FileMesh read_med(const Path& path) { return MedReader(path).read(); }
#else
FileMesh read_med(const Path& path) {
  throw InputError(path,
                   "this build has no HDF5, which MED needs. Build with HDF5_ROOT, or export "
                   "the mesh as UNV.");
}
#endif

}  // namespace fissura
