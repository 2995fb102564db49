#ifdef FISSURA_WITH_GMSH
#include <gmsh.h>
#endif
#include <omp.h>
#include <unistd.h>

#include <cstdlib>
#include <regex>
#include <set>

#include "fissura/base/encoding.h"
#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/mesh/file_mesh.h"

namespace fissura {

#ifdef FISSURA_WITH_GMSH
namespace {

/// Gmsh, with a temporary folder.
class Gmsh {
 public:
  Gmsh() {
    std::string pattern = std::filesystem::temp_directory_path() / "fissura-XXXXXX";
    if (mkdtemp(pattern.data()) == nullptr)
      throw Error("cannot create " + pattern + ". Set TMPDIR to a folder with room.");
    folder = pattern;
    gmsh::initialize(0, nullptr, false);
    gmsh::option::setNumber("General.Terminal", 0);
    gmsh::option::setNumber("General.AbortOnError", 1);  // an exception would end its threads badly
    gmsh::option::setNumber("General.NumThreads", 1);
    gmsh::logger::start();
  }
  ~Gmsh() {
    gmsh::logger::stop();
    gmsh::finalize();
    omp_set_num_threads(threads_);  // which Gmsh has changed
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  }
  Gmsh(const Gmsh&) = delete;
  Gmsh& operator=(const Gmsh&) = delete;

  static void throw_first_error(const Path& script) {
    std::vector<std::string> messages;
    gmsh::logger::get(messages);
    for (const std::string& message : messages)
      if (starts_with(message, "Error"))
        throw InputError(script,
                         "Gmsh reports " + quoted(message) + ". Open the file in Gmsh to mend it.");
  }

  Path folder;

 private:
  int threads_ = omp_get_max_threads();
};

/// A constant that the script does not offer would be ignored, or overwritten, without a word.
void check_offered(const std::string& script, const std::string& name, const Path& path,
                   const std::string& place) {
  if (script.find("Include") != std::string::npos) return;
  std::vector<std::string> offered;
  const std::regex offers(
      R"(DefineConstant\s*\[([^\]]{0,4000})|Exists\s*\((\s*\w+)|(\w+)\s*=\s*DefineNumber)");
  const std::regex names(R"((?:^|,)\s*([A-Za-z_]\w*)\s*(?:=|,|$))");
  const std::sregex_iterator end;
  for (auto offer = std::sregex_iterator(script.begin(), script.end(), offers); offer != end;
       ++offer) {
    const std::string list = offer->str(1) + offer->str(2);
    for (auto found = std::sregex_iterator(list.begin(), list.end(), names); found != end; ++found)
      offered.push_back(found->str(1));
  }
  if (std::find(offered.begin(), offered.end(), name) == offered.end())
    throw InputError(place, path.string() + " has no constant " + quoted(name) + ". " +
                                (offered.empty() ? "Declare it there with DefineConstant[...]."
                                                 : suggestion(name, offered)));
}

/// The ends of the edges on one of Gmsh's curves or surfaces.
std::set<std::pair<Point, Point>> edges_on(int dim, int tag) {
  std::vector<std::size_t> tags;
  std::vector<double> coordinates;
  std::vector<double> unused;
  gmsh::model::mesh::getNodes(tags, coordinates, unused, dim, tag, true, false);
  std::map<std::size_t, Point> positions;
  for (std::size_t i = 0; i < tags.size(); ++i)
    positions[tags[i]] = {coordinates[3 * i], coordinates[3 * i + 1], coordinates[3 * i + 2]};
  std::set<std::pair<Point, Point>> edges;
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, dim, tag);
  for (const int type : types) {
    std::vector<std::size_t> ends;
    gmsh::model::mesh::getElementEdgeNodes(type, ends, tag, true);
    for (std::size_t i = 0; i + 1 < ends.size(); i += 2)
      if (positions.count(ends[i]) != 0 && positions.count(ends[i + 1]) != 0)
        edges.insert(std::minmax(positions[ends[i]], positions[ends[i + 1]]));
  }
  return edges;
}

/// Projects three points of each edge onto the curve or the surface that it lies on.
CurvedEdges find_curved_edges(int mesh_dim) {
  double scale = 1;  // which Gmsh applies as it saves
  gmsh::option::getNumber("Mesh.ScalingFactor", scale);
  const auto as_saved = [&](const Point& p) {
    return scale * Point(p[0], p[1], mesh_dim == 3 ? p[2] : 0);
  };
  CurvedEdges curved;
  std::set<std::pair<Point, Point>> done;
  for (int dim = 1; dim < mesh_dim; ++dim) {
    gmsh::vectorpair entities;
    gmsh::model::getEntities(entities, dim);
    for (const auto& entity : entities) {
      std::string type;
      gmsh::model::getType(dim, entity.second, type);
      if (type == "Plane" || starts_with(type, "Discrete")) continue;
      for (const auto& [from, to] : edges_on(dim, entity.second)) {
        if (!done.emplace(from, to).second || type == "Line") continue;
        Bend bend;
        double depth = 0;
        double reach = 0;
        for (int i = 0; i < 3; ++i) {
          const Point on_chord = from + (i + 1) / 4.0 * (to - from);
          std::vector<double> found;
          std::vector<double> unused;
          gmsh::model::getClosestPoint(dim, entity.second, {on_chord.begin(), on_chord.end()},
                                       found, unused);
          if (found.size() == 3) bend[i] = Point(found[0], found[1], found[2]) - on_chord;
          depth = std::max(depth, norm(cross(bend[i], unit(to - from))) / norm(to - from));
          reach = std::max(reach, norm(bend[i]) / norm(to - from));
          bend[i] = as_saved(bend[i]);
        }
        // Further than a third of a circle lies from its chord, the projection has gone astray.
        if (depth > 1e-6 && reach < 0.3) curved.set(as_saved(from), as_saved(to), bend);
      }
    }
  }
  return curved;
}

}  // namespace

FileMesh mesh_geo_script(const Path& path, const std::map<std::string, double>& constants,
                         bool with_curves, const std::string& place) {
  const std::string script = decode_text(read_input_file(path, place, mesh_file_size_limit));
  const Gmsh session;
  std::string preamble = "\n";
  for (const auto& [name, value] : constants) {
    check_offered(script, name, path, place);
    preamble += name + " = " + format_number(value, 17) + ";\n";
  }
  replace_file(session.folder / "constants.geo", preamble);
  const Path result = session.folder / "mesh.msh";
  CurvedEdges curved_edges;
  try {
    gmsh::open(session.folder / "constants.geo");
    gmsh::merge(path);
    Gmsh::throw_first_error(path);
    std::vector<int> types;
    const int dim = gmsh::model::getDimension();
    gmsh::model::mesh::getElementTypes(types, dim);
    if (types.empty() && dim > 0) gmsh::model::mesh::generate(dim);
    Gmsh::throw_first_error(path);
    gmsh::option::setNumber("Mesh.MshFileVersion", 4.1);
    gmsh::option::setNumber("Mesh.Binary", 1);
    gmsh::vectorpair regions;
    gmsh::model::getPhysicalGroups(regions, dim);
    if (regions.empty()) gmsh::option::setNumber("Mesh.SaveAll", 1);
    gmsh::write(result);
    if (with_curves) curved_edges = find_curved_edges(dim);
  } catch (const Error&) {
    throw;
  } catch (...) {
    Gmsh::throw_first_error(path);
    throw InputError(path, "Gmsh could not mesh it. Open the file in Gmsh to mend it.");
  }
  FileMesh mesh = parse_gmsh(read_input_file(result, place, mesh_file_size_limit), path);
  mesh.curved_edges = std::move(curved_edges);
  return mesh;
}
#else
FileMesh mesh_geo_script(const Path& path, const std::map<std::string, double>& /*constants*/,
                         bool /*with_curves*/, const std::string& place) {
  throw InputError(place, "this build has no Gmsh library. Mesh " + path.string() +
                              " with Gmsh, and name the .msh file.");
}
#endif

}  // namespace fissura
