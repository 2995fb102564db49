#include "fissura/mesh_files/gmsh_process.h"

#ifdef FISSURA_WITH_GMSH
#include <gmsh.h>
#endif
#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <fstream>

#include "fissura/base/encoding.h"
#include "fissura/base/error.h"
#include "fissura/base/text.h"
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

#ifdef FISSURA_WITH_GMSH
namespace {

Path child_folder;  ///< set in the child only

/// Leaves the terminal, the signals and the ending of the process to the parent.
void detach() {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int signal : {SIGSEGV, SIGABRT, SIGBUS, SIGFPE, SIGILL}) std::signal(signal, SIG_DFL);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  const int nothing = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) dup2(nothing, stream);
  std::atexit([] { _exit(EXIT_FAILURE); });
}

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

void save_mesh(const Path& file, bool with_curves) {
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
  gmsh::write(child_folder / "mesh.msh");
  const std::vector<CurvedEdge> edges =
      with_curves ? find_curved_edges(dim) : std::vector<CurvedEdge>();
  replace_file(child_folder / "curves",
               {reinterpret_cast<const char*>(edges.data()), edges.size() * sizeof(CurvedEdge)});
}

/// Its last file is "curves", or else "error".
[[noreturn]] void run_child(const Path& file, bool with_curves, const std::function<void()>& load) {
  try {
    detach();
    gmsh::initialize(0, nullptr, false);
    gmsh::option::setNumber("General.Terminal", 0);
    gmsh::option::setNumber("General.NoPopup", 1);
    gmsh::option::setNumber("General.AbortOnError", 1);  // an exception would end its threads badly
    gmsh::option::setNumber("General.NumThreads", 1);
    gmsh::logger::start();
    try {
      load();
      check_gmsh_errors(file);
      save_mesh(file, with_curves);
    } catch (const Error&) {
      throw;
    } catch (...) {
      check_gmsh_errors(file);
      throw InputError(file, "Gmsh could not mesh it. Open the file in Gmsh to mend it.");
    }
  } catch (const Error& error) {
    std::ofstream(child_folder / "error") << static_cast<int>(error.status()) << error.what();
  } catch (...) {
    _exit(EXIT_FAILURE);
  }
  _exit(EXIT_SUCCESS);
}

}  // namespace

void check_gmsh_errors(const Path& file) {
  std::vector<std::string> messages;
  gmsh::logger::get(messages);
  bool is_saving = false;  // a script's own copy is not needed, and its folder may be read-only
  for (const std::string& message : messages) {
    if (starts_with(message, "Error") && !is_saving)
      throw InputError(
          file, "Gmsh reports " + quoted(to_utf8(message)) + ". Open the file in Gmsh to mend it.");
    is_saving = starts_with(message, "Info: Writing") ||
                (is_saving && starts_with(message, "Error: Unable to open"));
  }
}

void merge_data(const Path& file, const std::string& extension) {
  const Path link = child_folder / (file.stem().string() + extension);
  std::filesystem::create_symlink(std::filesystem::absolute(file), link);
  gmsh::merge(link);
}

FileMesh mesh_in_gmsh(const Path& file, bool with_curves, const std::function<void()>& load) {
  const ScratchFolder folder;
  const pid_t child = fork();
  if (child < 0) throw Error(text("cannot start a process for Gmsh: ", std::strerror(errno)));
  if (child == 0) {
    child_folder = folder.path;
    run_child(file, with_curves, load);
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  const auto result = [&](const char* name) {
    return read_input_file(folder.path / name, file, mesh_file_size_limit);
  };
  if (std::filesystem::exists(folder.path / "error"))
    if (const std::string error = result("error"); !error.empty())
      throw Error(error.substr(1), static_cast<ExitStatus>(error[0] - '0'));
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL)
    throw InputError(file,
                     "Gmsh was killed, most likely for want of memory. Make the cells larger.");
  if (WIFSIGNALED(status))
    throw InputError(
        file, text("Gmsh ", GMSH_API_VERSION_MAJOR, ".", GMSH_API_VERSION_MINOR, " crashed on it (",
                   strsignal(WTERMSIG(status)),
                   "). Try another Mesh.Algorithm or gentler steps in size, or mesh it "
                   "in a later Gmsh and give the .msh file."));
  if (!std::filesystem::exists(folder.path / "curves"))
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
  throw InputError(file,
                   "this build has no Gmsh library. Open the file in Gmsh, and save its mesh "
                   "as .msh.");
}
void check_gmsh_errors(const Path& /*file*/) {}
void merge_data(const Path& /*file*/, const std::string& /*extension*/) {}
#endif

}  // namespace fissura
