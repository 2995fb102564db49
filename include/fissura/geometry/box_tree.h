// Finds which of many boxes meet another. Boost.Geometry's R-tree does it, and stays in one file
// since it is slow to compile.
#pragma once

#include <memory>

#include "fissura/geometry/shape.h"

namespace fissura {

struct BoundingBox {
  BoundingBox(const Corners& corners, double margin);
  BoundingBox(const Point& point, double margin) : BoundingBox(Corners{{point}, 1}, margin) {}

  Point low;
  Point high;
};

class BoxTree {
 public:
  /// Each box has its place in the list as its number.
  explicit BoxTree(const std::vector<BoundingBox>& boxes = {});
  ~BoxTree();

  void insert(const BoundingBox& box, int number);
  std::vector<int> meeting(const BoundingBox& box) const;

 private:
  struct Index;
  std::unique_ptr<Index> index_;
};

}  // namespace fissura
