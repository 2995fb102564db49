// The unknowns of finite volumes: one for each cell, and one for each face of a cell that takes the
// consistent flux. A hanging face has one for each of its fine sides. Each rank's cells come first,
// in their own order, and then its faces.
#pragma once

#include "fissura/mesh/mesh.h"

namespace fissura {

class FaceUnknowns {
 public:
  /// The value at a cell's face is the sum of its terms. It has none if the face has no unknown.
  struct Term {
    int face;
    int unknown;
    double weight;
  };

  /// Collective.
  FaceUnknowns(const Mesh& mesh, const std::vector<char>& is_consistent);

  /// Those of all faces of a local cell.
  std::vector<Term> terms(int cell) const;
  bool has_unknown(CellFace side) const;

  Partition partition;
  std::vector<int> of_cell;           ///< for each local cell
  std::vector<CellFace> owned_faces;  ///< for each owned unknown after the cells

 private:
  std::vector<Term> terms_;
  std::vector<int> first_term_;
};

}  // namespace fissura
