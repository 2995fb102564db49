// The elements around some nodes of a mesh, taken out of their lists to be split and joined. Cells
// and the elements of groups change alike, so the groups stay what they were.
#pragma once

#include "fissura/geometry/box_tree.h"
#include "fissura/mesh_files/file_mesh.h"

namespace fissura {

class Patch {
 public:
  using Nodes = std::vector<int>;
  struct Item {
    Element element;
    int list;         ///< 0 for the cells. A negative one is the caller's own, and is not put back
    double size = 0;  ///< which its parts inherit
    bool is_alive = true;
  };

  /// Keeps the references.
  Patch(std::vector<Point>& positions, std::vector<std::vector<Element>*> lists,
        const std::set<int>& around);
  void put_back();

  const Item& operator[](int item) const { return items_[item]; }
  Nodes nodes_of(int item) const;
  Corners corners(int item) const { return corners_of(items_[item].element, positions); }
  /// The items of a list that have all these nodes, or without any all its items.
  std::vector<int> having(const Nodes& nodes, std::optional<int> list = {}) const;
  /// Those of one of the caller's own lists that may meet a box.
  std::vector<int> near(const BoundingBox& box, int list) const;

  void add(Item item);
  Item remove(int item);
  int add_node(const Point& position);
  void replace_node(int node, int by);
  /// Splits each simplex that has all the `parents` at a node between them. Its parts are oriented
  /// as it was.
  void split(const Nodes& parents, int node);
  /// Merges the node into a neighbour if that makes better cells, and changes the extent of no
  /// list.
  bool collapse(int node, bool is_spare);
  /// Of a simplex cell: 1 if it is regular, and negative if it is inside out.
  double quality(const Element& cell) const;

  std::vector<Point>& positions;

 private:
  std::vector<std::vector<Element>*> lists_;
  std::vector<Item> items_;
  std::unordered_map<int, std::set<int>> items_at_;
  BoxTree own_items_;
};

}  // namespace fissura
