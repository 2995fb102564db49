// A coarse cell has straight edges where the part is curved. Refinement on those chords would make
// corners that the part does not have, so new vertices are moved by a map that follows the curves.
#pragma once

#include <map>

#include "fissura/geometry/shape.h"

namespace fissura {

/// Where the true curve lies, seen from the points at 1/4, 1/2 and 3/4 of an edge.
using Bend = std::array<Point, 3>;

/// The bends of a mesh, by the ends of their edges.
class CurvedEdges {
 public:
  void set(const Point& from, const Point& to, const Bend& bend);
  /// Null if the edge is straight.
  const Bend* find(const Point& from, const Point& to) const;
  bool empty() const { return bends_.empty(); }

 private:
  std::map<std::pair<Point, Point>, Bend> bends_;
};

/// A cell with curved edges. Each edge's quartic is blended into the cell (Gordon and Hall; Szabo
/// for simplices), so that cells agree on the faces that they share.
struct BentCell {
  BentCell() = default;
  BentCell(Shape shape, const Corners& corners, const CurvedEdges& edges);

  bool is_straight() const;
  /// Whether the map turns part of the cell inside out.
  bool folds() const;
  /// Where a point of the straight cell belongs.
  Point bend(const Point& straight) const;

  Shape shape = Shape::triangle;
  Corners corners;
  std::array<Bend, 12> bends{};
};

/// Flattens the curves of the cells that would fold, and returns where those are.
std::vector<Point> unfold(Shape shape, const std::vector<Corners>& cells, CurvedEdges& edges);

}  // namespace fissura
