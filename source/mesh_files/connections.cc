#include "fissura/mesh_files/connections.h"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <utility>

#include "fissura/base/text.h"
#include "fissura/base/vector.h"

namespace fissura {
namespace {

using Term = FileMesh::Equation::Term;
using Link = FileMesh::Link;
using Sets = boost::disjoint_sets_with_storage<>;

class Connections {
 public:
  explicit Connections(FileMesh& mesh) : mesh_(mesh), dim_(mesh.dim()), sizes_(mesh.nodes.size()) {
    for (const Element& cell : mesh.elements)
      for (int v = 0; cell.dim() == dim_ && v < cell.n_corners(); ++v)
        sizes_[cell.corners[v]] =
            norm(mesh.nodes[cell.corners[v]] - corners_of(cell, mesh.nodes).mean());
  }

  void read_equations() {
    std::vector<Sets> alike(dim_,
                            Sets(mesh_.nodes.size()));  // the nodes that move so, by direction
    std::map<int, std::string> places;
    std::map<int, int> uses;
    for (const FileMesh::Equation& equation : mesh_.equations) {
      std::vector<Term> terms;
      for (const Term& term : equation.terms)
        if (term.factor != 0) terms.push_back(term);
      // Rotations and temperatures are no unknowns here, and a mid-side node goes with its edge.
      const auto all = [&](const auto& test) {
        return std::all_of(terms.begin(), terms.end(), test);
      };
      if (all([&](const Term& term) { return term.direction < 0 || term.direction >= dim_; }) ||
          (!is_on_body(terms[0].node) && mesh_.edge_of_node.count(terms[0].node) != 0))
        continue;
      const bool is_one_way =
          all([&](const Term& term) { return term.direction == terms[0].direction; });
      if (is_one_way && terms.size() == 2 && terms[0].factor == -terms[1].factor) {
        alike[terms[0].direction].union_set(terms[0].node, terms[1].node);
        for (const Term& term : terms) places.emplace(term.node, equation.place);
      } else if (is_one_way && interpolates(terms)) {
        for (const Term& term : terms)
          mesh_.add_hanging_node(term.node, std::abs(term.factor) < largest_factor(terms),
                                 equation.place);
      } else if (!is_support(terms, uses)) {
        mesh_.add_fault(equation.place,
                        "this equation joins nodes of the body in a way that Fissura cannot apply, "
                        "as a periodic boundary does. It takes equal displacements and hanging "
                        "nodes. Remove it, and give its effect as supports of the case.");
      }
    }
    add_links(alike, places);
  }

  /// Makes one node of those that a link holds together in one place.
  void join_coincident() {
    Sets same(mesh_.nodes.size());
    const auto joins = [&](const Link& link) {
      const std::vector<int> nodes = nodes_of(link);
      if (!holds_all(link) || !std::all_of(nodes.begin(), nodes.end(), [&](int node) {
            return is_on_body(node) &&
                   norm(mesh_.nodes[node] - mesh_.nodes[link.node]) < 1e-3 * sizes_[node];
          }))
        return false;
      for (const int node : nodes) same.union_set(node, link.node);
      return true;
    };
    auto& links = mesh_.links;
    links.erase(std::remove_if(links.begin(), links.end(), joins), links.end());
    mesh_.replace_nodes([&](int node) { return static_cast<int>(same.find_set(node)); });
  }

  /// The first of rigid links that share a node takes all their members.
  void unite_links() {
    Sets bodies(mesh_.nodes.size());
    const auto is_rigid = [&](const Link& link) { return holds_all(link) && link.point.turns; };
    for (const Link& link : mesh_.links)
      for (const int node : is_rigid(link) ? nodes_of(link) : std::vector<int>())
        bodies.union_set(node, link.node);
    std::map<std::size_t, int> first_of_body;
    for (int i = 0; i < static_cast<int>(mesh_.links.size()); ++i) {
      Link& link = mesh_.links[i];
      if (is_on_body(link.node) && link.point.is_distributing)
        mesh_.add_fault(link.place,
                        "this distributing coupling ties a node of the body to others, and Fissura "
                        "has rigid links only. Make it kinematic, or an RBE2.");
      if (is_on_body(link.node)) link.members.nodes.push_back(link.node);
      link.point.coupled_group =
          is_rigid(link) ? first_of_body.emplace(bodies.find_set(link.node), i).first->second : i;
      if (link.point.coupled_group == i) continue;
      FileMesh::Group& first = mesh_.links[link.point.coupled_group].members;
      for (const auto list : {&FileMesh::Group::nodes, &FileMesh::Group::elements})
        for (const int member : std::exchange(link.members.*list, {}))
          (first.*list).push_back(member);
    }
    // A node that follows one link and leads another, or leads two, would pass forces between them.
    std::map<int, std::vector<const Link*>> links_at;
    for (const Link& link : mesh_.links)
      for (const int node : nodes_of(link))
        if (!is_on_body(node) && mesh_.edge_of_node.count(node) == 0)
          links_at[node].push_back(&link);
    for (const auto& [node, links] : links_at)
      for (const Link* link : links) {
        const auto& a = link->point;
        const auto& b = links[0]->point;
        const bool share_direction = (a.follows[0] && b.follows[0]) ||
                                     (a.follows[1] && b.follows[1]) ||
                                     (dim_ == 3 && a.follows[2] && b.follows[2]);
        if (a.coupled_group != b.coupled_group && share_direction &&
            !(a.is_distributing && b.is_distributing))
          mesh_.add_fault(link->place, "this link shares a node off the body with that of " +
                                           links[0]->place +
                                           ", and they are not both rigid. Make them one link.");
      }
  }

  void check_struts() const {
    std::set<int> linked;
    for (const Link& link : mesh_.links)
      for (const int node : nodes_of(link)) linked.insert(node);
    for (const FileMesh::Struts& struts : mesh_.struts) {
      std::set<int> ends;
      for (const int node : struts.nodes)
        if (is_on_body(node) || linked.count(node) != 0) ends.insert(node);
      if (struts.dim < dim_ && ends.size() > 1)
        mesh_.add_fault(struts.place,
                        "these springs, beams or shells stiffen the body, and Fissura has "
                        "continuum elements only. Mesh them as such, or " +
                            struts.cure + ".");
    }
  }

 private:
  bool is_on_body(int node) const { return sizes_[node] > 0; }
  bool holds_all(const Link& link) const {
    const auto& follows = link.point.follows;
    return !link.point.is_distributing &&
           std::count(follows.begin(), follows.begin() + dim_, true) == dim_;
  }
  std::vector<int> nodes_of(const Link& link) const {
    std::vector<int> nodes = link.members.nodes;
    for (const int index : link.members.elements)
      std::copy_n(mesh_.elements[index].corners.begin(), mesh_.elements[index].n_corners(),
                  std::back_inserter(nodes));
    nodes.push_back(link.node);
    return nodes;
  }

  static double largest_factor(const std::vector<Term>& terms) {
    double largest = 0;
    for (const Term& term : terms) largest = std::max(largest, std::abs(term.factor));
    return largest;
  }

  /// Whether every linear field meets the equation, as it does that of a hanging node.
  bool interpolates(const std::vector<Term>& terms) const {
    double sum = 0;
    double reach = 0;
    Point moment;
    for (const Term& term : terms) {
      const Point arm = mesh_.nodes[term.node] - mesh_.nodes[terms[0].node];
      sum += term.factor;
      moment = moment + term.factor * arm;
      reach = std::max(reach, norm(arm));
      if (!is_on_body(term.node)) return false;
    }
    const double tolerance = 1e-3 * largest_factor(terms);
    return std::abs(sum) < tolerance && norm(moment) < tolerance * reach;
  }

  /// One that holds or loads a single node, and so is passed over like the deck's other supports.
  bool is_support(const std::vector<Term>& terms, std::map<int, int>& uses) const {
    std::set<int> on_body;
    bool is_shared = false;
    for (const Term& term : terms)
      is_on_body(term.node) ? on_body.insert(term.node).second
                            : is_shared |= ++uses[3 * term.node + term.direction] > 1;
    return on_body.size() < 2 && !is_shared;
  }

  void add_links(std::vector<Sets>& alike, const std::map<int, std::string>& places) {
    std::map<std::vector<int>, std::array<bool, 3>> directions_of;
    for (int d = 0; d < dim_; ++d) {
      std::map<std::size_t, std::vector<int>> classes;
      for (const auto& [node, place] : places) classes[alike[d].find_set(node)].push_back(node);
      for (const auto& [root, nodes] : classes)
        if (nodes.size() > 1) directions_of[nodes][d] = true;
    }
    for (const auto& [nodes, follows] : directions_of) {
      const int leader = *std::min_element(
          nodes.begin(), nodes.end(), [&](int a, int b) { return is_on_body(a) < is_on_body(b); });
      Link link{places.at(leader), leader, {text("link_", mesh_.links.size() + 1), "", {}, {}}};
      std::copy_if(nodes.begin(), nodes.end(), std::back_inserter(link.members.nodes),
                   [&](int node) { return node != leader; });
      link.point.follows = follows;
      link.point.turns = false;
      mesh_.links.push_back(std::move(link));
    }
  }

  FileMesh& mesh_;
  int dim_;
  Vector sizes_;  ///< of a cell at each node, or 0 off the body
};

}  // namespace

void mark_reference_points(FileMesh& mesh) {
  std::multimap<int, ReferencePoint> points;
  for (int i = 0; i < static_cast<int>(mesh.links.size()); ++i) {
    Link& link = mesh.links[i];
    link.point.coupled_group = static_cast<int>(mesh.groups.size()) +
                               (link.point.coupled_group < 0 ? i : link.point.coupled_group);
    if (!link.is_at_centroid) link.point.position = mesh.nodes[link.node];
    link.members.reference_point = link.point;
    points.emplace(link.node, link.point);
  }
  for (FileMesh::Group& group : mesh.groups) {
    const std::set<int> nodes(group.nodes.begin(), group.nodes.end());
    if (!group.elements.empty() || nodes.size() != 1) continue;
    const auto [first, last] = points.equal_range(*nodes.begin());
    if (first != last && std::all_of(first, last, [first = first](const auto& other) {
          return other.second.coupled_group == first->second.coupled_group;
        }))
      group.reference_point = first->second;
  }
}

void resolve_connections(FileMesh& mesh) {
  if (mesh.dim() < 2 || (mesh.links.empty() && mesh.equations.empty() && mesh.struts.empty()))
    return;
  Connections connections(mesh);
  connections.read_equations();
  connections.check_struts();
  connections.join_coincident();
  connections.unite_links();
  mark_reference_points(mesh);
}

}  // namespace fissura
