// What joins or stiffens a deck's parts besides their elements. It is applied, or else is a fault.
#include <algorithm>
#include <utility>

#include "fissura/base/text.h"
#include "fissura/mesh_files/abaqus_model.h"

namespace fissura {

void AbaqusModel::read_connection() try {
  static const std::map<std::string, std::string> unknown = {
      {"embeddedelement",
       "*Embedded Element puts one mesh into another. Mesh them as regions of one body"},
      {"enrichment",
       "*Enrichment makes cracks of XFEM. Remove it, and give them under 'Initial cracks'"},
      {"fastener", "*Fastener joins parts at points. Tie their surfaces instead"},
      {"imperfection", "*Imperfection moves the nodes. Write them where they are to be"},
      {"import", "*Import takes elements from another job. Write them into this deck"},
      {"rebar", "*Rebar stiffens elements. Mesh the bars as regions of the body"},
      {"shelltosolidcoupling", "*Shell to Solid Coupling joins shells. Mesh them as solids"},
      {"symmetricmodelgeneration",
       "*Symmetric Model Generation makes elements. Write them into this deck"}};
  const std::string& keyword = block_->keyword;
  if (unknown.count(keyword) != 0) refuse(unknown.at(keyword) + ".");
  if (keyword == "modelchange" && !block_->has("add") && !block_->has("activate"))
    refuse("*Model Change removes parts during the job. Leave it out, or leave out those parts.");
  if (keyword == "coupling" || keyword == "kinematiccoupling" || keyword == "rigidbody")
    read_coupling();
  if (keyword == "kinematic" || keyword == "distributing") read_coupled_directions();
  if (keyword == "tie" || keyword == "contactpair") read_ties();
  if (keyword == "mpc") read_constraints();
  if (keyword == "equation") read_equations();
  if (keyword.size() > 7 && keyword.substr(keyword.size() - 7) == "section" && block_->has("elset"))
    read_section();
} catch (const InputError& error) {
  if (!mesh_.fault) mesh_.fault = error;
}

FileMesh::Group AbaqusModel::members_of(Kind kind, const std::string& name) {
  if (kind == node) return {"", "", {}, resolve(node, name)};
  const FileMesh::Group* const group = find_set(kind, name);
  if (group == nullptr)
    fail((kind == surface ? "surface " : "set ") + quoted(name) + " is not defined");
  count_members(group->elements.size() + group->nodes.size());
  return {"", "", group->elements, group->nodes};
}

void AbaqusModel::read_coupling() {
  const AbaqusBlock& block = *block_;
  if (block.has("analyticalsurface")) return;  // a tool, which the case has to give
  const std::vector<int> points =
      block.has("refnode") ? resolve(node, block["refnode"]) : resolve(node, block["nset"]);
  if (points.empty() || (points.size() > 1 && block.has("refnode")))
    fail("REF NODE needs one node");
  FileMesh::Link link{place(), points[0], {}};
  link.is_at_centroid = starts_with(lower_case(block["position"]), "c") || !block.has("refnode");
  const auto add = [&](Kind kind, const std::string& name) {
    const FileMesh::Group more = members_of(kind, name);
    link.members.nodes.insert(link.members.nodes.end(), more.nodes.begin(), more.nodes.end());
    link.members.elements.insert(link.members.elements.end(), more.elements.begin(),
                                 more.elements.end());
  };
  for (const auto& [parameter, kind] : {std::pair{"surface", surface},
                                        {"elset", element},
                                        {"tienset", node},
                                        {"pinnset", node},
                                        {"nset", node}})
    if (block.has(parameter)) add(kind, block[parameter]);
  for (const AbaqusBlock::Line& line : block.lines)
    if (block.keyword == "kinematiccoupling") add(node, fields(line)[0]);
  if (block.has("influenceradius")) {
    std::vector<int> nodes = std::exchange(link.members.nodes, {});
    for (const int index : std::exchange(link.members.elements, {}))
      std::copy_n(mesh_.elements[index].corners.begin(), mesh_.elements[index].n_corners(),
                  std::back_inserter(nodes));
    const double radius = (1 + 1e-6) * number(block["influenceradius"]);
    std::copy_if(
        nodes.begin(), nodes.end(), std::back_inserter(link.members.nodes),
        [&](int index) { return norm(mesh_.nodes[index] - mesh_.nodes[link.node]) <= radius; });
  }
  link.members.name = text("link_", mesh_.links.size() + 1);
  mesh_.links.push_back(std::move(link));
  is_oriented_ = block.has("orientation");
  if (block.keyword == "kinematiccoupling") read_coupled_directions();
}

/// Each line has a first and a last degree of freedom, after a node set in *Kinematic Coupling.
void AbaqusModel::read_coupled_directions() {
  if (mesh_.links.empty()) return;
  ReferencePoint& point = mesh_.links.back().point;
  point.is_distributing = block_->keyword == "distributing";
  const std::size_t start = block_->keyword == "kinematiccoupling" ? 1 : 0;
  std::map<std::string, std::array<bool, 3>> directions_of;
  for (const AbaqusBlock::Line& line : block_->lines) {
    const Fields values = fields(line);
    const std::int64_t first = label_or(values, start, 0);
    const std::int64_t last = label_or(values, start + 1, first == 0 ? 3 : first);
    auto& follows = directions_of[start > 0 ? values[0] : ""];
    for (int d = 0; d < dim_; ++d) follows[d] |= first <= d + 1 && d + 1 <= last;
    point.follows = follows;
  }
  const bool follows_all =
      std::count(point.follows.begin(), point.follows.begin() + dim_, false) == 0;
  if (is_oriented_ && !follows_all && !point.is_distributing)
    refuse(
        "this coupling holds some directions of an ORIENTATION, and Fissura's follow x, y and z. "
        "Couple all directions.");
  for (const auto& [name, follows] : directions_of)
    if (follows != point.follows)
      refuse("this coupling holds its nodes in different directions. Couple all in the same.");
}

void AbaqusModel::read_ties() {
  const AbaqusBlock& block = *block_;
  if (block.has("cyclicsymmetry"))
    refuse(
        "this tie is one of cyclic symmetry. Remove it, and give 'Displacement normal' on both "
        "faces, or mesh the whole ring.");
  for (const AbaqusBlock::Line& line : block.lines) {
    const Fields names = fields(line);
    // An analytical or a rigid surface is a tool, which the case has to give.
    const auto is_of_body = [&](const std::string& name) {
      const FileMesh::Group* const group = find_set(surface, name);
      return tools_.count(lower_case(name.substr(name.rfind('.') + 1))) == 0 &&
             (group == nullptr || rigid_.count(group) == 0);
    };
    if (!std::all_of(names.begin(), names.begin() + (names.size() > 1 ? 2 : 1), is_of_body))
      continue;
    if (block.keyword == "contactpair" && !block.has("tied")) {
      if (names.size() > 1 && !names[1].empty() && lower_case(names[0]) != lower_case(names[1]))
        refuse(
            "these surfaces are in contact, and Fissura has none between meshed parts. Add TIED if "
            "they never part. If one is a pin or a platen, remove it, and set 'Contact' in the "
            "case.");
      continue;
    }
    if (names.size() < 2) fail("a tie needs two surfaces");
    FileMesh::Tie tie{place(), {members_of(surface, names[0]), members_of(surface, names[1])}};
    if (block.has("tiednset")) tie.sides[0] = members_of(node, block["tiednset"]);
    tie.gap = to_number(block[block.keyword == "tie" ? "positiontolerance" : "adjust"]).value_or(0);
    mesh_.ties.push_back(std::move(tie));
  }
}

/// *MPC has a type, the node that follows, and those that lead. A set stands for each of its nodes.
void AbaqusModel::read_constraints() {
  for (const AbaqusBlock::Line& line : block_->lines) {
    const Fields values = fields(line);
    const std::string type = canonical(values[0]);
    std::vector<std::vector<int>> lists;
    for (std::size_t i = 1; i < values.size(); ++i) lists.push_back(ordered_nodes(values[i]));
    const bool hangs = type == "linear" || type == "quadratic" || type == "bilinear" ||
                       type == "c biquad" || type == "0";
    if (block_->has("user") || !(hangs || type == "tie" || type == "pin" || type == "beam"))
      refuse("*MPC of type " + quoted(values[0]) +
             " is not supported. Use TIE, PIN, BEAM, or those of hanging nodes.");
    if (lists.size() < 2 || (!hangs && lists[1].size() != 1 && lists[1].size() != lists[0].size()))
      fail("*MPC needs two nodes, or sets of one size");
    if (hangs) {
      for (std::size_t i = 0; i < lists.size(); ++i)
        for (const int index : lists[i])
          mesh_.add_hanging_node(index, i > 0 || type == "0", place());
      continue;
    }
    for (std::size_t k = 0; k < lists[0].size(); ++k) {
      const int leader = lists[1][lists[1].size() == 1 ? 0 : k];
      if (type == "beam")
        mesh_.links.push_back(
            {place(), leader, {text("link_", mesh_.links.size() + 1), "", {}, {lists[0][k]}}});
      for (int d = 0; type != "beam" && d < 3; ++d)
        mesh_.equations.push_back({place(), {{lists[0][k], d, 1}, {leader, d, -1}}});
    }
  }
}

/// A line with the number of terms, and then a node or a set, a direction and a factor for each.
void AbaqusModel::read_equations() {
  auto& equations = mesh_.equations;
  std::size_t first = equations.size();
  for (const AbaqusBlock::Line& line : block_->lines) {
    const Fields values = fields(line);
    if (values.size() == 1) first = equations.size();
    for (std::size_t i = 0; i + 2 < values.size(); i += 3) {
      const std::vector<int> nodes = ordered_nodes(values[i]);
      if (first == equations.size()) equations.resize(first + nodes.size(), {place(), {}});
      if (nodes.size() != 1 && nodes.size() != equations.size() - first)
        fail("the sets of an *Equation need as many nodes each");
      count_members(equations.size() - first);
      for (std::size_t k = first; k < equations.size(); ++k)
        equations[k].terms.push_back(
            {nodes[nodes.size() == 1 ? 0 : k - first],
             static_cast<int>(std::clamp<std::int64_t>(label(values[i + 1]), 0, 99)) - 1,
             number(values[i + 2])});
    }
  }
}

void AbaqusModel::read_section() {
  FileMesh::Struts struts{place(), "remove this section if they only name a boundary", 0, {}};
  const FileMesh::Group* const group = find_set(element, (*block_)["elset"]);
  if (group == nullptr) return;
  for (const int index : group->elements) {
    const Element& member = mesh_.elements[index];
    struts.dim = std::max(struts.dim, member.dim());
    if (member.dim() < dim_)
      std::copy_n(member.corners.begin(), member.n_corners(), std::back_inserter(struts.nodes));
  }
  // The cells that show the results of user elements have no stiffness to speak of.
  if (struts.dim == 2 && nodes_of_user_type_.empty() && !block_->has("composite")) {
    const double given =
        block_->lines.empty() ? 0 : to_number(fields(block_->lines[0])[0]).value_or(0);
    mesh_.thicknesses.insert(given > 0 ? given : 1);
  }
  mesh_.struts.push_back(std::move(struts));
}

}  // namespace fissura
