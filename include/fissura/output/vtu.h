// The writer of VTK's XML files. doc/architecture.md says why it is not deal.II's DataOut.
#pragma once

#include <string>
#include <vector>

#include "fissura/mesh/mesh.h"
#include "fissura/output/joint_file.h"

namespace fissura {

struct VtuField {
  std::string name;
  int n_components;
  bool is_nodal;
  std::vector<float> values;  ///< for each of the piece's points, or each owned cell
};

/// This rank's part of a compressed VTK file.
class VtuPiece {
 public:
  /// Collective. Encodes the mesh once, for all the frames that share it.
  VtuPiece(const Mesh& mesh, std::int64_t cells_per_file);

  int n_files() const { return n_files_; }
  /// The one that this rank's cells go to.
  int file() const { return file_; }

  /// A field of the nodes, with `width` values each, at the piece's points.
  std::vector<float> at_points(const Mesh& mesh, const Vector& field, int width,
                               int n_components) const;

  /// Collective. `path` is that of this rank's file.
  void write(const Path& path, const std::vector<VtuField>& fields) const;

 private:
  std::vector<int> places_;  ///< for each point, a place in Mesh::cell_vertices
  int n_files_ = 1;
  int file_ = 0;
  Team team_;
  std::vector<std::string> geometry_;  ///< passages
};

/// The .pvtu file that joins the pieces.
std::string pvtu_document(const std::vector<VtuField>& fields,
                          const std::vector<std::string>& pieces);

}  // namespace fissura
