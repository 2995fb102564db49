#include "fissura/mesh_files/file_mesh.h"

#include <algorithm>

#include "fissura/base/error.h"
#include "fissura/base/machine.h"
#include "fissura/base/text.h"

namespace fissura {

Element face_of(const Element& cell, int face) {
  const std::vector<int>& corners = traits(cell.shape).faces[face];
  Element result{std::array{Shape::line, Shape::triangle, Shape::quadrilateral}[corners.size() - 2],
                 {},
                 cell.label};
  for (std::size_t v = 0; v < corners.size(); ++v) result.corners[v] = cell.corners[corners[v]];
  return result;
}

std::array<int, 8> corner_set(const Element& element) {
  std::array<int, 8> set;
  for (int v = 0; v < 8; ++v) set[v] = element.corners[v < element.n_corners() ? v : 0];
  std::sort(set.begin(), set.end());
  std::fill(std::unique(set.begin(), set.end()), set.end(), -1);
  return set;
}

int FileMesh::add(Shape shape, const std::vector<std::int64_t>& element_nodes, std::int64_t label) {
  Element element{shape, {}, label};
  const std::string cure = ". The file is cut off or damaged: export it again.";
  if (static_cast<int>(element_nodes.size()) < element.n_corners())
    throw InputError(source, text("element ", label, " has too few nodes", cure));
  has_higher_order_cells |= static_cast<int>(element_nodes.size()) > element.n_corners();
  for (int v = 0; v < element.n_corners(); ++v) {
    if (element_nodes[v] < 0 || element_nodes[v] >= static_cast<std::int64_t>(nodes.size()))
      throw InputError(source, text("element ", label, " uses a node that is not defined", cure));
    element.corners[v] = static_cast<int>(element_nodes[v]);
  }
  to_lexicographic_order(element);
  add_middles(element, {element_nodes.begin() + element.n_corners(), element_nodes.end()});
  elements.push_back(element);
  return static_cast<int>(elements.size()) - 1;
}

void FileMesh::add_middles(const Element& element, const std::vector<std::int64_t>& further_nodes) {
  const auto& edges = traits(element.shape).edges;
  for (const std::int64_t node : further_nodes) {
    if (node < 0 || node >= static_cast<std::int64_t>(nodes.size())) continue;
    double least = HUGE_VAL;
    for (const auto& [a, b] : edges) {
      const Point& from = nodes[element.corners[a]];
      const Point& to = nodes[element.corners[b]];
      const double detour = (norm(nodes[node] - from) + norm(nodes[node] - to)) / norm(to - from);
      if (detour < least)
        edge_of_node[static_cast<int>(node)] = {element.corners[a], element.corners[b]};
      least = std::min(least, detour);
    }
  }
  // With more, the cells are of third order, and have no node in the middle of an edge.
  if (further_nodes.empty() || element.dim() < 2 ||
      further_nodes.size() > (element.shape == Shape::hexahedron ? 19 : edges.size() + 1))
    return;
  for (const auto& [a, b] : edges) {
    const Point& from = nodes[element.corners[a]];
    const Point& to = nodes[element.corners[b]];
    std::int64_t middle = -1;
    double offset = 0.21 * norm(to - from);  // that of a quarter of a circle
    for (const std::int64_t node : further_nodes)
      if (node >= 0 && node < static_cast<std::int64_t>(nodes.size()) &&
          norm(nodes[node] - 0.5 * (from + to)) < offset) {
        middle = node;
        offset = norm(nodes[node] - 0.5 * (from + to));
      }
    if (middle >= 0 && offset > 1e-4 * norm(to - from))
      middles[std::minmax(element.corners[a], element.corners[b])] = static_cast<int>(middle);
  }
}

int FileMesh::add_face(int cell, int face) {
  elements.push_back(face_of(elements[cell], face));
  return static_cast<int>(elements.size()) - 1;
}

void FileMesh::add_fault(const std::string& place, const std::string& cause_and_cure) {
  if (!fault) fault.emplace(place, cause_and_cure);
}

void FileMesh::add_hanging_node(int node, bool leads, const std::string& place) {
  if (ties.empty() || !ties.back().is_of_hanging_nodes) ties.push_back({place, {}, 0, true});
  for (int side = 0; side < (leads ? 2 : 1); ++side) ties.back().sides[side].nodes.push_back(node);
}

std::vector<FileMesh::Group*> FileMesh::all_groups() {
  std::vector<Group*> all;
  all.reserve(groups.size() + links.size() + 2 * ties.size());
  for (Group& group : groups) all.push_back(&group);
  for (Link& link : links) all.push_back(&link.members);
  for (Tie& tie : ties)
    for (Group& side : tie.sides) all.push_back(&side);
  return all;
}

void FileMesh::replace_nodes(const std::function<int(int)>& kept) {
  for (Element& element : elements)
    for (int& node : element.corners) node = kept(node);
  for (Group* group : all_groups())
    for (int& node : group->nodes) node = kept(node);
  for (Link& link : links) link.node = kept(link.node);
  for (Equation& equation : equations)
    for (Equation::Term& term : equation.terms) term.node = kept(term.node);
  for (auto& [node, ends] : edge_of_node) ends = {kept(ends.first), kept(ends.second)};
}

int FileMesh::dim() const {
  int highest = 0;
  for (const Element& element : elements) highest = std::max(highest, element.dim());
  return highest;
}

void GenerationCount::add(double count, const std::string& place) {
  constexpr int limit = 1000000;
  if ((total_ += count) > limit)
    throw InputError(place, text("the deck would generate ", format_number(total_, 12),
                                 " nodes and elements, and the limit is ", limit,
                                 ". Check the counts, or export it with every one listed."));
}

void check_array_size(double size, const std::string& source) {
  // A reader holds a few arrays at once, and each of them in two forms.
  const double limit = std::min(2e9, memory_of_process() / (4 * sizeof(double)));
  if (!(size <= limit))
    throw InputError(source,
                     text("it has an array of ", format_number(size, 3),
                          " numbers, and the limit in this memory is ", format_number(limit, 3),
                          ". The file is damaged, or the mesh is too large."));
}

}  // namespace fissura
