#include <algorithm>

#include "fissura/base/encoding.h"
#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/hdf5_file.h"
#include "fissura/mesh_files/mesh_formats.h"

// MED is a layout of HDF5. The MED library refuses files of later versions than its own, and
// Debian 12's Gmsh has none. Arrays are stored by component, and each node or element has one
// family, which belongs to any number of groups.

namespace fissura {

#ifdef FISSURA_WITH_HDF5
namespace {

class MedReader {
 public:
  explicit MedReader(const Path& path) : file_(path, "MED") { mesh_.source = path; }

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
    if (found == shapes.end() || type == "PO2" ||
        std::isdigit(static_cast<unsigned char>(type.back())) == 0)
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
