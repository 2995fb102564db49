#include "fissura/mesh_files/groups.h"

#include <algorithm>

#include "fissura/base/incidence.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

std::vector<int> corners_in_a_row(const std::vector<Element>& elements) {
  std::vector<int> row;
  for (const Element& element : elements)
    row.insert(row.end(), element.corners.begin(), element.corners.begin() + element.n_corners());
  return row;
}

/// Elements of one shape, and those of them at each node.
struct ElementsAtNodes {
  ElementsAtNodes(std::vector<Element> list, int n_nodes)
      : elements(std::move(list)), places(corners_in_a_row(elements), n_nodes) {}

  std::vector<Element> touching(const std::set<int>& nodes) const {
    std::set<int> numbers;
    for (const int node : nodes)
      for (const int place : places[node]) numbers.insert(place / elements[0].n_corners());
    std::vector<Element> found;
    found.reserve(numbers.size());
    for (const int number : numbers) found.push_back(elements[number]);
    return found;
  }

  std::vector<Element> elements;
  Incidence places;
};

void add_node_set(const std::set<int>& members, const ElementsAtNodes& cells,
                  const ElementsAtNodes& outer_faces, std::vector<Element>& list) {
  std::set<int> left;  // the members that are corners of cells, and of nothing in the list
  std::copy_if(members.begin(), members.end(), std::inserter(left, left.end()),
               [&](int node) { return cells.places[node].begin() != cells.places[node].end(); });
  const auto covered = [&](const std::vector<Element>& candidates) {
    std::vector<Element> found;
    std::copy_if(candidates.begin(), candidates.end(), std::back_inserter(found),
                 [&](const Element& element) {
                   const auto first = element.corners.begin();
                   const auto last = first + element.n_corners();
                   return std::all_of(first, last, [&](int node) { return members.count(node); }) &&
                          std::any_of(first, last, [&](int node) { return left.count(node); });
                 });
    return found;
  };
  const auto add = [&](const std::vector<Element>& elements) {
    list.insert(list.end(), elements.begin(), elements.end());
    for (const int node : corners_in_a_row(elements)) left.erase(node);
  };
  const std::vector<Element> near = cells.touching(members);
  // Two sides of a body cover the cell in their corner, and are still no region.
  const std::vector<Element> region = covered(near);
  const std::vector<int> row = corners_in_a_row(region);
  const bool is_region =
      std::set<int>(row.begin(), row.end()) == left ||
      std::any_of(row.begin(), row.end(), [&](int node) {
        return outer_faces.places[node].begin() == outer_faces.places[node].end();
      });
  add(covered(outer_faces.touching(members)));
  if (is_region) add(region);
  std::array<std::vector<Element>, 2> faces_and_edges;
  for (const Element& cell : near) {
    const ShapeTraits& shape = traits(cell.shape);
    for (int face = 0; shape.dim == 3 && face < static_cast<int>(shape.faces.size()); ++face)
      faces_and_edges[0].push_back(face_of(cell, face));
    for (const auto& [a, b] : shape.edges)
      faces_and_edges[1].push_back({Shape::line, {cell.corners[a], cell.corners[b]}});
  }
  for (const std::vector<Element>& candidates : faces_and_edges) add(covered(candidates));
  for (const int node : members) list.push_back({Shape::point, {node}});
}

/// The vertices of a cell that an element has, if it has no others.
std::optional<VertexSet> vertices_in(const std::array<int, 8>& cell, int n, const Element& element,
                                     const std::vector<int>& vertex_of_node) {
  VertexSet set = 0;
  for (int i = 0; i < element.n_corners(); ++i) {
    const auto v = std::find(cell.begin(), cell.begin() + n, vertex_of_node[element.corners[i]]) -
                   cell.begin();
    if (v == n) return {};
    set |= 1 << v;
  }
  return set;
}

/// Why a support or a load on the group would miss this element of it, unless that does no harm.
std::string why_missed(const Element& element, const std::set<int>& nodes, const FileMesh& file) {
  const int node = element.corners[0];
  const Point place = corners_of(element, file.nodes).mean();
  if (const auto edge = file.edge_of_node.find(node);
      element.dim() == 0 && edge != file.edge_of_node.end())
    return nodes.count(edge->second.first) + nodes.count(edge->second.second) == 2
               ? ""
               : text("has a mid-side node at ", place,
                      " without its edge, and only the corners of cells are used. Pick a corner, "
                      "or the whole edge.");
  for (const FileMesh::Link& link : file.links) {
    if (element.dim() > 0 || link.node != node) continue;
    const FileMesh::Group& members = link.members;
    const auto has = [&](int member) { return nodes.count(member) != 0; };
    if (std::all_of(members.nodes.begin(), members.nodes.end(), has) &&
        std::all_of(members.elements.begin(), members.elements.end(),
                    [&](int index) { return has(file.elements[index].corners[0]); }))
      return "";
    return text(
        "has the reference point of ", quoted(members.name),
        " among other nodes. Give that link a subsection of its own, and pick the others by "
        "'Where'.");
  }
  return text("has a part at ", place, " that touches no cell. ", file.why_groups_are_empty);
}

}  // namespace

std::vector<std::vector<Element>> elements_of_groups(FileMesh& file,
                                                     const std::vector<Element>& cells,
                                                     const MeshFaces& faces) {
  std::optional<ElementsAtNodes> cells_at;
  std::optional<ElementsAtNodes> faces_at;
  std::vector<std::vector<Element>> lists;
  for (const FileMesh::Group* group : file.all_groups()) {
    std::vector<Element>& list = lists.emplace_back();
    for (const int element : group->elements) list.push_back(file.elements[element]);
    if (!group->nodes.empty() && !cells_at) {
      std::vector<Element> outer;
      for (const auto& [cell, face] : faces.boundary) outer.push_back(face_of(cells[cell], face));
      cells_at.emplace(cells, file.nodes.size());
      faces_at.emplace(outer, file.nodes.size());
    }
    if (!group->nodes.empty())
      add_node_set({group->nodes.begin(), group->nodes.end()}, *cells_at, *faces_at, list);
    remove_repeats(list);
    if (traits(cells[0].shape).is_simplex()) split_quadrilaterals(list, file.nodes);
  }
  return lists;
}

void locate_groups(WholeMesh& mesh, FileMesh& file, const std::vector<std::vector<Element>>& lists,
                   const std::vector<int>& vertex_of_node, std::vector<std::string>& notes) {
  const int n = traits(mesh.shape).n_vertices;
  std::vector<int> all_vertices;
  for (const auto& cell : mesh.cells)
    all_vertices.insert(all_vertices.end(), cell.begin(), cell.begin() + n);
  const Incidence cells_at(all_vertices, static_cast<int>(mesh.vertices.size()));
  const std::vector<FileMesh::Group*> sources = file.all_groups();
  for (std::size_t i = 0; i < file.groups.size() + file.links.size(); ++i) {
    const FileMesh::Group& source = *sources[i];
    Group group{source.name, source.number, 0, 0, {}, source.reference_point};
    group.is_link = i >= file.groups.size();
    std::vector<Element> detached;
    std::array<int, 4> counts{};
    for (const Element& element : lists[i]) {
      const std::size_t n_before = group.pieces.size();
      const int first = vertex_of_node[element.corners[0]];
      for (const int place : first < 0 ? Incidence::Range{} : cells_at[first])
        if (const auto set = vertices_in(mesh.cells[place / n], n, element, vertex_of_node))
          group.pieces.push_back({place / n, *set});
      if (group.pieces.size() == n_before) {
        detached.push_back(element);
        continue;
      }
      group.dim = std::max(group.dim, element.dim());
      ++counts[element.dim()];
    }
    if (const auto n_left_out = std::count_if(detached.begin(), detached.end(),
                                              [](const Element& one) { return one.dim() > 0; });
        n_left_out > 0 && !group.is_link)
      notes.push_back(text(n_left_out, " elements of group ", quoted(group.title()),
                           " are not attached to the cells, and are left out."));
    if (source.n_undefined > 0)
      group.lack = text("names ", source.n_undefined,
                        " nodes or elements that the file does not define. Remove them from it.");
    const std::vector<int> row = detached.empty() ? std::vector<int>() : corners_in_a_row(lists[i]);
    const std::set<int> nodes(row.begin(), row.end());
    for (const Element& element : detached)
      if (group.lack.empty() && !group.reference_point)
        group.lack = why_missed(element, nodes, file);
    group.n_elements = counts[group.dim];
    std::stable_sort(group.pieces.begin(), group.pieces.end());
    mesh.groups.push_back(std::move(group));
  }
}

}  // namespace fissura
