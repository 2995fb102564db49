// Gmsh runs in a confined process of its own: a script could run commands, Gmsh crashes on some
// models, and it keeps the memory that it has used.
#pragma once

#include <functional>

#include "fissura/mesh_files/file_mesh.h"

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

[[noreturn]] void refuse_reading_back(const Path& script, const std::string& name);

struct CurvedEdge {
  Point from;
  Point to;
  Bend bend;
};
std::vector<CurvedEdge> find_curved_edges(int mesh_dim);

}  // namespace fissura
