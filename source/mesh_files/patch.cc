#include "fissura/mesh_files/patch.h"

#include <algorithm>

namespace fissura {
namespace {

Element with_node(Element element, int node, int by) {
  std::replace(element.corners.begin(), element.corners.begin() + element.n_corners(), node, by);
  return element;
}

bool has(const Element& element, int node) {
  return std::count(element.corners.begin(), element.corners.begin() + element.n_corners(), node) !=
         0;
}

/// The length, area or volume of a simplex, up to a factor.
double extent_of(const Element& element, const std::vector<Point>& positions) {
  const auto edge = [&](int v) {
    return positions[element.corners[v]] - positions[element.corners[0]];
  };
  return element.dim() == 1   ? norm(edge(1))
         : element.dim() == 2 ? norm(cross(edge(1), edge(2)))
                              : std::abs(dot(cross(edge(1), edge(2)), edge(3)));
}

}  // namespace

Patch::Patch(std::vector<Point>& positions, std::vector<std::vector<Element>*> lists,
             const std::set<int>& around)
    : positions(positions), lists_(std::move(lists)) {
  for (int list = 0; list < static_cast<int>(lists_.size()); ++list) {
    std::vector<Element>& elements = *lists_[list];
    const auto taken =
        std::stable_partition(elements.begin(), elements.end(), [&](const Element& one) {
          return std::none_of(one.corners.begin(), one.corners.begin() + one.n_corners(),
                              [&](int node) { return around.count(node) != 0; });
        });
    std::for_each(taken, elements.end(), [&](const Element& one) { add({one, list}); });
    elements.erase(taken, elements.end());
  }
}

void Patch::put_back() {
  for (const Item& item : items_)
    if (item.is_alive && item.list >= 0) lists_[item.list]->push_back(item.element);
}

Patch::Nodes Patch::nodes_of(int item) const {
  const Element& element = items_[item].element;
  return {element.corners.begin(), element.corners.begin() + element.n_corners()};
}

std::vector<int> Patch::having(const Nodes& nodes, std::optional<int> list) const {
  std::vector<int> found;
  const auto consider = [&](int i) {
    if (items_[i].is_alive && items_[i].list == list.value_or(items_[i].list) &&
        std::all_of(nodes.begin(), nodes.end(),
                    [&](int node) { return has(items_[i].element, node); }))
      found.push_back(i);
  };
  for (int i = 0; nodes.empty() && i < static_cast<int>(items_.size()); ++i) consider(i);
  if (!nodes.empty() && items_at_.count(nodes[0]) != 0)
    for (const int i : items_at_.at(nodes[0])) consider(i);
  return found;
}

std::vector<int> Patch::near(const BoundingBox& box, int list) const {
  std::vector<int> found = own_items_.meeting(box);
  found.erase(std::remove_if(found.begin(), found.end(),
                             [&](int i) { return !items_[i].is_alive || items_[i].list != list; }),
              found.end());
  return found;
}

void Patch::add(Item item) {
  const int i = static_cast<int>(items_.size());
  items_.push_back(item);
  for (const int node : nodes_of(i)) items_at_[node].insert(i);
  if (item.list < 0) own_items_.insert({corners(i), 0.2 * item.size}, i);
}

Patch::Item Patch::remove(int item) {
  for (const int node : nodes_of(item)) items_at_[node].erase(item);
  const Item removed = items_[item];
  items_[item].is_alive = false;
  return removed;
}

int Patch::add_node(const Point& position) {
  positions.push_back(position);
  return static_cast<int>(positions.size()) - 1;
}

void Patch::replace_node(int node, int by) {
  for (const int i : node == by ? std::vector<int>() : having({node})) {
    const Item item = remove(i);
    if (!has(item.element, by)) add({with_node(item.element, node, by), item.list, item.size});
  }
}

void Patch::split(const Nodes& parents, int node) {
  for (const int i : having(parents)) {
    const Item item = remove(i);
    for (const int parent : parents)
      add({with_node(item.element, parent, node), item.list, item.size});
  }
}

double Patch::quality(const Element& cell) const {
  const ShapeTraits& shape = traits(cell.shape);
  const Corners corners = corners_of(cell, positions);
  double square = 0;
  for (const auto& [a, b] : shape.edges)
    square += std::pow(norm(corners.points[a] - corners.points[b]), 2) /
              static_cast<double>(shape.edges.size());
  return std::copysign(extent_of(cell, positions), corner_jacobian(cell.shape, corners, 0)) /
         (std::sqrt(shape.dim == 2 ? 0.75 : 0.5) * std::pow(square, shape.dim / 2.0));
}

bool Patch::collapse(int node, bool is_spare) {
  constexpr double good = 0.25;
  constexpr double poor = 0.1;
  const std::vector<int> around = having({node});
  std::set<int> neighbours;
  double worst = HUGE_VAL;
  for (const int i : around) {
    if (items_[i].element.dim() == 0) return false;
    if (items_[i].list == 0) worst = std::min(worst, quality(items_[i].element));
    for (const int other : nodes_of(i))
      if (other != node) neighbours.insert(other);
  }
  if (!is_spare && worst > poor) return false;
  std::optional<int> best;
  double to_beat = std::max(1e-9, is_spare ? std::min(0.8 * worst, good) : 1.01 * worst);
  for (const int other : neighbours) {
    std::map<std::pair<int, int>, std::array<double, 2>> extents;  // by list and dimension
    double result = HUGE_VAL;
    for (const int i : around) {
      const auto& [element, list, size, is_alive] = items_[i];
      if (list < 0) continue;
      auto& [before, after] = extents[{list, element.dim()}];
      before += extent_of(element, positions);
      if (has(element, other)) continue;
      after += extent_of(with_node(element, node, other), positions);
      if (list == 0) result = std::min(result, quality(with_node(element, node, other)));
    }
    if (result > to_beat && std::all_of(extents.begin(), extents.end(), [](const auto& entry) {
          return std::abs(entry.second[1] / entry.second[0] - 1) < 1e-6;
        })) {
      best = other;
      to_beat = result;
    }
  }
  if (best) replace_node(node, *best);
  return best.has_value();
}

}  // namespace fissura
