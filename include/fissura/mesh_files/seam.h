// The two surfaces of a tie, as triangles or lines that are oriented outwards, and where a point
// lies on them.
#pragma once

#include "fissura/mesh_files/patch.h"

namespace fissura {

class Seam {
 public:
  using Nodes = Patch::Nodes;

  /// Adds to the patch those outer faces of its two lists that face each other. Keeps the
  /// reference.
  Seam(Patch& patch, const std::array<int, 2>& lists, double gap);

  /// The patch's lists of the side with the larger faces, and of the other.
  static constexpr int coarse = -1;
  static constexpr int fine = -2;
  static int other(int side) { return coarse + fine - side; }

  int dim() const { return dim_; }
  std::set<int> nodes(int side) const;
  bool has(int node, int side) const { return !patch_.having({node}, side).empty(); }
  Point normal(int face) const;
  /// In 3D, the nodes next to one on the rim of its side.
  Nodes along_rim(int node, int side) const;

  struct Spot {
    Nodes between;  ///< a node, or the ends of an edge, or the corners of a face
    Point position;
  };
  /// Where a point of a face of this size lies on a side. It snaps to the rim from as far as
  /// `slack` times the size of the faces there.
  std::optional<Spot> find(const Point& point, double size, int side, double slack = 0) const;
  /// A place where the sides cover each other, and do not share a face.
  std::optional<Point> open_place() const;

 private:
  double reach(double size, double other_size) const;
  bool is_rim(const Nodes& nodes, int side) const;

  Patch& patch_;
  double gap_;
  int dim_ = 2;
};

/// Splits the simplices on both sides until they share their faces. See Seam::open_place for
/// whether it has.
void imprint(const Seam& seam, Patch& patch);

}  // namespace fissura
