#include "fissura/mesh_files/gmsh_process.h"

#ifdef FISSURA_WITH_GMSH
#include <gmsh.h>
#endif
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <fstream>

#include "fissura/base/encoding.h"
#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/child_process.h"
#include "fissura/mesh_files/confinement.h"
#include "fissura/mesh_files/mesh_formats.h"

namespace fissura {

ScratchFolder::ScratchFolder() {
  const char* const folder = std::getenv("TMPDIR");
  std::string pattern =
      std::filesystem::absolute(folder != nullptr && *folder != 0 ? folder : "/tmp") /
      "fissura-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr)
    throw Error("cannot create " + pattern + ". Set TMPDIR to a folder with room.");
  path = pattern;
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path, ignored);
}

void refuse_reading_back(const Path& script, const std::string& name) {
  throw InputError(script, "it writes " + quoted(name) +
                               " and reads that again, but a script may change no file. Remove "
                               "the lines that write it. Or, if you trust the script, mesh it in "
                               "Gmsh, and give the .msh file.");
}

#ifdef FISSURA_WITH_GMSH
namespace {

/// Gmsh 4.8 takes every group with an underscore in its name for that of a partition, and removes
/// it, even from a mesh that has no partitions. So the groups go without their names meanwhile.
void unpartition() {
  const auto is_partition = [](int dim, int tag) {
    std::string type;
    gmsh::model::getType(dim, tag, type);
    return starts_with(type, "Partition") || starts_with(type, "Ghost");
  };
  gmsh::vectorpair list;
  gmsh::model::getEntities(list);
  if (std::none_of(list.begin(), list.end(),
                   [&](const auto& entity) { return is_partition(entity.first, entity.second); }))
    return;
  gmsh::model::getPhysicalGroups(list);
  std::map<std::pair<int, int>, std::string> names;
  for (const auto& [dim, tag] : list) gmsh::model::getPhysicalName(dim, tag, names[{dim, tag}]);
  for (auto group = names.begin(); group != names.end();) {
    const bool is_hidden = !group->second.empty() && !starts_with(group->second, "_part{");
    if (is_hidden) gmsh::model::removePhysicalName(group->second);
    group = is_hidden ? std::next(group) : names.erase(group);
  }
  gmsh::model::mesh::unpartition();
  for (const auto& [key, name] : names) gmsh::model::setPhysicalName(key.first, key.second, name);
}

void save_mesh(const Path& file, bool with_curves, int mesh_descriptor, OutputFile& curves) {
  const int dim = gmsh::model::getDimension();
  std::vector<int> types;
  if (dim > 0) gmsh::model::mesh::getElementTypes(types, dim);
  gmsh::option::setNumber("Mesh.NbPartitions", 0);
  if (types.empty() && dim > 0) gmsh::model::mesh::generate(dim);
  unpartition();
  check_gmsh_errors(file);
  gmsh::option::setNumber("Mesh.MshFileVersion", 4.1);
  gmsh::option::setNumber("Mesh.Binary", 1);
  gmsh::vectorpair regions;
  gmsh::model::getPhysicalGroups(regions, dim);
  if (regions.empty()) gmsh::option::setNumber("Mesh.SaveAll", 1);
  gmsh::option::setNumber("General.Verbosity", 0);  // a script's log would go there too
  std::fflush(nullptr);
  dup2(mesh_descriptor, STDIN_FILENO);
  gmsh::write("mesh.msh");
  const std::vector<CurvedEdge> edges =
      with_curves ? find_curved_edges(dim) : std::vector<CurvedEdge>();
  curves.write({reinterpret_cast<const char*>(edges.data()), edges.size() * sizeof(CurvedEdge)});
}

/// Returns once its files are whole.
void run_gmsh(const Path& file, const Path& folder, bool with_curves,
              const std::function<void()>& load) {
  std::ofstream failure(folder / "error");
  try {
    const int mesh = open((folder / "mesh.msh").c_str(), O_WRONLY | O_CREAT, 0600);
    OutputFile curves(folder / "curves");
    gmsh::initialize(0, nullptr, false);
    gmsh::option::setNumber("General.Terminal", 0);
    gmsh::option::setNumber("General.NoPopup", 1);
    gmsh::option::setNumber("General.AbortOnError", 1);  // an exception would end its threads badly
    gmsh::option::setNumber("General.NumThreads", 1);
    gmsh::logger::start();
    if (!confine_process())
      throw InputError(file,
                       "this system has no seccomp filters, so Gmsh could not be kept from running "
                       "commands. If you trust the file, mesh it in Gmsh, and give the .msh file.");
    try {
      load();
      check_gmsh_errors(file);
      save_mesh(file, with_curves, mesh, curves);
    } catch (const Error&) {
      throw;
    } catch (...) {
      check_gmsh_errors(file);
      throw InputError(file, "Gmsh could not mesh it. Open the file in Gmsh to mend it.");
    }
  } catch (const Error& error) {
    failure << static_cast<int>(error.status()) << error.what() << std::flush;
    throw;
  }
}

}  // namespace

void check_gmsh_errors(const Path& file) {
  std::vector<std::string> messages;
  gmsh::logger::get(messages);
  std::set<Path> written;
  for (const std::string& message : messages) {
    const std::vector<std::string> parts = split(message, '\'');
    const Path name = parts.size() > 1 ? Path(parts[1]).lexically_normal() : Path();
    if (parts[0] == "Info: Writing") written.insert(name);
    if (written.count(name) != 0 &&
        (parts[0] == "Info: Reading" || parts[0].find("Unable to open") != std::string::npos))
      refuse_reading_back(file, name.filename());
    // Nothing is written anyway, so it does not matter that this Gmsh lacks a format.
    if (starts_with(message, "Error") && message.find("support to write") == std::string::npos)
      throw InputError(
          file, "Gmsh reports " + quoted(to_utf8(message)) + ". Open the file in Gmsh to mend it.");
  }
}

FileMesh mesh_in_gmsh(const Path& file, bool with_curves, const std::function<void()>& load) {
  const ScratchFolder folder;
  const int status = run_in_child([&] { run_gmsh(file, folder.path, with_curves, load); });
  const auto result = [&](const char* name) {
    return read_input_file(folder.path / name, file, mesh_file_size_limit);
  };
  if (std::filesystem::exists(folder.path / "error"))
    if (const std::string error = result("error"); !error.empty())
      throw Error(error.substr(1), static_cast<ExitStatus>(error[0] - '0'));
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGSYS)
    throw InputError(file,
                     "it tries to run a command, which no script may do. Remove its SystemCall, "
                     "ExternalProcess or solver. Or, if you trust it, mesh it in Gmsh, and give "
                     "the .msh file.");
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL)
    throw InputError(file,
                     "Gmsh was killed, most likely for want of memory. Make the cells larger.");
  if (WIFSIGNALED(status))
    throw InputError(
        file, text("Gmsh ", GMSH_API_VERSION_MAJOR, ".", GMSH_API_VERSION_MINOR, " crashed on it (",
                   strsignal(WTERMSIG(status)),
                   "). Try another Mesh.Algorithm or gentler steps in size, or mesh it "
                   "in a later Gmsh and give the .msh file."));
  if (WEXITSTATUS(status) != EXIT_SUCCESS)
    throw InputError(file,
                     "Gmsh ended before it had a mesh. Remove 'Exit' from the files that the "
                     "script includes.");
  FileMesh mesh = parse_gmsh(result("mesh.msh"), file);
  const std::string curves = result("curves");
  CurvedEdge edge;
  for (std::size_t at = 0; at + sizeof(edge) <= curves.size(); at += sizeof(edge)) {
    std::memcpy(static_cast<void*>(&edge), &curves[at], sizeof(edge));
    mesh.curved_edges.set(edge.from, edge.to, edge.bend);
  }
  return mesh;
}
#else
FileMesh mesh_in_gmsh(const Path& file, bool /*with_curves*/,
                      const std::function<void()>& /*load*/) {
  throw InputError(
      file,
      "this build lacks the Gmsh library, or libseccomp. Open the file in Gmsh, and save its mesh "
      "as .msh.");
}
void check_gmsh_errors(const Path& /*file*/) {}
#endif

}  // namespace fissura
