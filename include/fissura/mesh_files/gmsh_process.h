// Runs the Gmsh library in a process of its own, since a script may make it exit or crash.
#pragma once

#include <functional>

#include "fissura/mesh_files/file_mesh.h"

// Gmsh runs in a child process: it crashes on some models, a script can end it, and it keeps the
// memory that it has used.

namespace fissura {

/// A temporary folder, removed with all that it holds.
struct ScratchFolder {
  ScratchFolder();
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  Path path;
};

/// Calls `load` in a fresh Gmsh, meshes the model unless it has a mesh, and returns that. `load`
/// may throw an InputError, and changes nothing in this process. Any failure of Gmsh is an
/// InputError about `file`.
FileMesh mesh_in_gmsh(const Path& file, bool with_curves, const std::function<void()>& load);

// The rest is for use inside Gmsh's process.

/// Throws the first error that Gmsh has logged.
void check_gmsh_errors(const Path& file);

/// Has Gmsh read a file as data of the kind that `extension` names. On its own it would also run
/// any script called FILE.opt.
void merge_data(const Path& file, const std::string& extension);

struct CurvedEdge {
  Point from;
  Point to;
  Bend bend;
};
std::vector<CurvedEdge> find_curved_edges(int mesh_dim);

}  // namespace fissura
