#include <algorithm>
#include <utility>

#include "fissura/base/text.h"
#include "fissura/mesh_files/abaqus_model.h"

namespace fissura {

void AbaqusModel::read_surface() {
  const std::string type = lower_case((*block_)["type"]);
  const bool is_of_nodes = !type.empty() && starts_with("node", type);
  // An analytical rigid surface is no part of the body.
  if (!is_of_nodes && !starts_with("element", type)) {
    tools_.insert(lower_case((*block_)["name"]));
    return;
  }
  FileMesh::Group& group = set(surface, (*block_)["name"]);
  if (block_->has("combine") || block_->has("crop")) return combine_surfaces(group);
  const Kind kind = is_of_nodes ? node : element;
  for (const AbaqusBlock::Line& line : block_->lines) {
    const Fields values = fields(line);
    if (const FileMesh::Group* const other = find_set(surface, values[0]);
        other != nullptr && other != &group && find_set(kind, values[0]) == nullptr) {
      count_members(other->nodes.size() + other->elements.size());
      group.nodes.insert(group.nodes.end(), other->nodes.begin(), other->nodes.end());
      group.elements.insert(group.elements.end(), other->elements.begin(), other->elements.end());
      continue;
    }
    std::vector<int> members;
    if (!values[0].empty()) members = resolve(kind, values[0]);
    // A blank stands for the whole model.
    for (const auto& entry : values[0].empty() ? labels(kind, scope()) : Labels())
      if (entry.second != skipped) members.push_back(entry.second);
    if (is_of_nodes) group.nodes.insert(group.nodes.end(), members.begin(), members.end());
    for (const int member : is_of_nodes ? std::vector<int>() : members)
      add_sides(member, values.size() > 1 ? lower_case(values[1]) : "", group);
  }
}

void AbaqusModel::add_sides(int member, const std::string& side, FileMesh::Group& group) {
  // Our face numbers of Abaqus's S1, S2 and so on.
  static const std::map<Shape, std::vector<int>> face_numbers = {
      {Shape::triangle, {0, 1, 2}},       {Shape::quadrilateral, {2, 1, 3, 0}},
      {Shape::tetrahedron, {0, 1, 3, 2}}, {Shape::hexahedron, {4, 5, 2, 1, 3, 0}},
      {Shape::prism, {0, 1, 2, 3, 4}},    {Shape::pyramid, {0, 1, 2, 3, 4}}};
  const Element cell = mesh_.elements[member];
  const auto faces = face_numbers.find(cell.shape);
  if (rigid_elements_.count(member) != 0 && cell.dim() < dim_) rigid_.insert(&group);
  if (reflected_.count(member) != 0 && side.size() == 2)
    mesh_.add_fault(
        place(),
        "this names a face of an element that *Elcopy has reflected, and so renumbered. "
        "Make the surface of nodes.");
  if (side.size() == 2 && faces != face_numbers.end()) {
    const std::size_t index = side[1] - '1';
    if (index >= faces->second.size())
      fail(text("element ", cell.label, " has no face ", quoted(side)));
    group.elements.push_back(mesh_.add_face(member, faces->second[index]));
  } else if (cell.dim() == dim_ && dim_ > 1 &&
             (side.empty() || side == "interior" || side == "edge")) {
    for (const int face : faces->second)
      if (n_cells_at(face_of(cell, face)) == (side == "interior" ? 2 : 1))
        group.elements.push_back(mesh_.add_face(member, face));
  } else {  // a side of a shell or a beam
    group.nodes.insert(group.nodes.end(), cell.corners.begin(),
                       cell.corners.begin() + cell.n_corners());
  }
}

int AbaqusModel::n_cells_at(const Element& face) {
  std::set<std::array<int, 8>> seen;
  for (std::size_t i = 0, n = cells_at_face_.empty() ? mesh_.elements.size() : 0; i < n; ++i) {
    const Element& cell = mesh_.elements[i];
    if (cell.dim() != dim_ || !seen.insert(corner_set(cell)).second) continue;
    for (std::size_t f = 0; f < traits(cell.shape).faces.size(); ++f)
      ++cells_at_face_[corner_set(face_of(cell, static_cast<int>(f)))];
  }
  // The side of a collapsed cell that has shrunk to an edge or a point is no face.
  const std::array<int, 8> corners = corner_set(face);
  return corners[dim_ - 1] < 0 ? 0 : cells_at_face_[corners];
}

void AbaqusModel::combine_surfaces(FileMesh::Group& group) {
  if (block_->has("crop")) {
    mesh_.notes.push_back("The deck's surface " + quoted(group.name) +
                          " is cropped, and is left empty. Pick it with 'Where'.");
    return;
  }
  const char operation = lower_case((*block_)["combine"] + "union")[0];
  bool is_first = true;
  for (const AbaqusBlock::Line& line : block_->lines)
    for (const std::string& name : fields(line)) {
      const FileMesh::Group other = members_of(surface, name);
      if (std::exchange(is_first, false) || operation == 'u') {
        group.nodes.insert(group.nodes.end(), other.nodes.begin(), other.nodes.end());
        group.elements.insert(group.elements.end(), other.elements.begin(), other.elements.end());
        continue;
      }
      // An intersection keeps what the other has, and a difference what it has not.
      const auto filter = [&](std::vector<int>& mine, const std::vector<int>& others,
                              const auto& key) {
        std::set<decltype(key(0))> keys;
        for (const int member : others) keys.insert(key(member));
        const auto goes = [&](int member) {
          return (keys.count(key(member)) != 0) != (operation == 'i');
        };
        mine.erase(std::remove_if(mine.begin(), mine.end(), goes), mine.end());
      };
      filter(group.nodes, other.nodes, [](int index) { return index; });
      filter(group.elements, other.elements,
             [&](int index) { return corner_set(mesh_.elements[index]); });
    }
}

}  // namespace fissura
