#include <algorithm>
#include <unordered_map>

#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/mesh_formats.h"
#include "fissura/mesh_files/nastran_cards.h"

// What Nastran's cards mean. Gmsh's reader passes over cards that it does
// not know without a word, and fails on elements whose property is left blank.

namespace fissura {
namespace {

using Card = NastranCard;

class NastranReader {
 public:
  FileMesh read(const std::string& bytes, const Path& path) {
    mesh_.source = path;
    const std::vector<Card> cards = read_nastran_cards(bytes, path, mesh_);
    for (const Card& card : cards)
      if (card.fields[0] == "grid" || card.fields[0] == "grdset") read_grid(card);
    if (mesh_.nodes.empty())
      throw InputError(path,
                       "it has no GRID card, so it is not a Nastran mesh. Export the bulk data.");
    for (const Card& card : cards) {
      if (card.fields[0] == "spc" || card.fields[0] == "spc1") read_support(card);
      if (starts_with(card.fields[0], "c")) read_element(card);
    }
    for (const Card& card : cards) try {
        read_connection(card);
      } catch (const InputError& error) {
        if (!mesh_.fault) mesh_.fault = error;
      }
    for (auto& [key, group] : groups_) mesh_.groups.push_back(std::move(group));
    return std::move(mesh_);
  }

 private:
  void read_grid(const Card& card) {
    if (card.label(2) != 0)
      throw InputError(card.place, text("this GRID is placed in coordinate system ", card.label(2),
                                        ". Export all of them in the basic system."));
    if (card.label(6) != 0)
      turned_.insert(card.fields[0] == "grdset" ? -1 : static_cast<int>(mesh_.nodes.size()));
    if (card.fields[0] == "grdset") return;
    if (!index_of_.try_emplace(card.label(1), mesh_.nodes.size()).second)
      throw InputError(card.place,
                       text("GRID ", card.label(1), " is defined twice. Renumber the model."));
    mesh_.nodes.emplace_back(card.number(3), card.number(4), card.number(5));
  }

  int node(const Card& card, std::size_t field) const {
    const auto found = index_of_.find(card.label(field));
    if (found == index_of_.end())
      throw InputError(card.place,
                       text("GRID ", card.label(field),
                            " is not defined. If the file is cut off, export it again."));
    return found->second;
  }

  void read_element(const Card& card) {
    static const std::vector<std::pair<const char*, Shape>> shapes = {
        {"crod", Shape::line},           {"cbar", Shape::line},
        {"cbeam", Shape::line},          {"ctria", Shape::triangle},
        {"cquad", Shape::quadrilateral}, {"ctetra", Shape::tetrahedron},
        {"cpyra", Shape::pyramid},       {"cpenta", Shape::prism},
        {"chexa", Shape::hexahedron},    {"cplstn3", Shape::triangle},
        {"cplstn6", Shape::triangle},    {"cplsts3", Shape::triangle},
        {"cplsts6", Shape::triangle},    {"cplst", Shape::quadrilateral}};
    const std::string& name = card.fields[0];
    for (const char* other :
         {"ctriax", "cquadx", "ctrax", "cshear", "cihex", "chexa1", "chexa2", "cwedge"})
      if (starts_with(name, other))
        throw InputError(
            card.place,
            "element " + quoted(name) +
                " is not supported. Use CTRIA3, CQUAD4, CTETRA, CPYRAM, CPENTA or CHEXA.");
    const auto kind = std::find_if(shapes.begin(), shapes.end(), [&](const auto& entry) {
      return starts_with(name, entry.first);
    });
    if (kind == shapes.end() || name == "cbarao") return;  // masses, springs and coordinate systems
    if (starts_with(name, "cplst")) mesh_.planes.insert(name[5] == 's' ? "stress" : "strain");
    const ShapeTraits& shape = traits(kind->second);
    std::vector<std::int64_t> nodes(shape.n_vertices);
    for (std::size_t v = 0; v < nodes.size(); ++v) nodes[v] = node(card, 3 + v);
    // A solid's mid-side nodes may be left blank.
    const bool has_middles = shape.dim == 3 ? card.label(3 + nodes.size()) != 0
                                            : name.back() >= '6' && name.back() <= '9';
    for (std::size_t e = 0; has_middles && e < shape.edges.size(); ++e) {
      const auto found = index_of_.find(card.label(3 + nodes.size()));
      nodes.push_back(found == index_of_.end() ? -1 : found->second);
    }
    FileMesh::Group& group = groups_[{shape.dim, card.label(2)}];
    if (group.name.empty()) group = {text("property_", card.label(2)), text(card.label(2)), {}, {}};
    group.elements.push_back(mesh_.add(kind->second, nodes, card.label(1)));
  }

  void read_support(const Card& card) {
    FileMesh::Group& group = groups_[{0, card.label(1)}];
    group.name = text("spc_", card.label(1));
    const bool is_list = card.fields[0] == "spc1";
    if (is_list && card.fields.size() > 5 && card.fields[4] == "thru") {
      for (const auto& [grid, index] : index_of_)
        if (grid >= card.label(3) && grid <= card.label(5)) group.nodes.push_back(index);
      return;
    }
    for (std::size_t field = is_list ? 3 : 2; field < card.fields.size(); field += is_list ? 1 : 3)
      if (const auto found = index_of_.find(card.label(field)); found != index_of_.end())
        group.nodes.push_back(found->second);
      else if (card.label(field) != 0)
        ++group.n_undefined;
  }

  /// What joins or stiffens the parts besides their elements. Throws if it cannot be applied.
  void read_connection(const Card& card) {
    static const std::set<std::string> unknown = {
        "bconect", "bconp",  "bctable", "bctabl1", "bctset", "bgset",  "cbend",  "cfast",
        "cintc",   "conrod", "cseam",   "ctube",   "cweld",  "genel",  "rbar1",  "rbe1",
        "rbe2gs",  "rjoint", "rrod",    "rspline", "rsscon", "rtrplt", "rtrplt1"};
    static const std::map<std::string, int> properties = {
        {"prod", 1},   {"pbar", 1},   {"pbarl", 1}, {"pbeam", 1},
        {"pbeaml", 1}, {"pshell", 2}, {"pcomp", 2}, {"pcompg", 2}};
    const std::string& name = card.fields[0];
    if (unknown.count(name) != 0)
      throw InputError(card.place, quoted(name) +
                                       " joins parts in a way that Fissura cannot apply. Merge "
                                       "their grid points, or use RBE2.");
    if (name == "rbe2" || name == "rbar" || name == "rbe3") read_link(card);
    if (name == "mpc") read_equation(card);
    if (properties.count(name) != 0) read_property(card, properties.at(name));
    const bool is_scalar = name == "celas1" || name == "celas2";
    // One to the ground is a support.
    if (const std::size_t other = is_scalar ? 5 : 4;
        (is_scalar || starts_with(name, "cbush") || name == "cgap") &&
        index_of_.count(card.label(3)) + index_of_.count(card.label(other)) == 2)
      mesh_.struts.push_back({card.place, "remove them", 0, {node(card, 3), node(card, other)}});
  }

  void check_is_not_turned(int index, const Card& card) const {
    if (turned_.count(index) + turned_.count(-1) != 0)
      throw InputError(card.place,
                       "this joins some directions of a GRID that has a coordinate system of its "
                       "own. Give it the basic one.");
  }

  void read_link(const Card& card) {
    const std::string& name = card.fields[0];
    FileMesh::Link link{card.place,
                        node(card, name == "rbe3" ? 3 : 2),
                        {text(name, "_", card.label(1)), "", {}, {}}};
    link.point.is_distributing = name == "rbe3";
    // The dependent directions of an RBAR are those that are not independent, unless it names them.
    std::string directions = name == "rbe2"   ? card.word(3)
                             : name == "rbar" ? card.word(6) + card.word(7)
                                              : "";
    if (directions.empty()) directions = "123";
    for (int d = 0; d < 3; ++d)
      link.point.follows[d] = directions.find(text(d + 1)) != std::string::npos;
    if (name == "rbar") link.members.nodes = {node(card, 3)};
    for (std::size_t field = 4; name == "rbe2" && field < card.fields.size(); ++field) {
      const std::string& value = card.fields[field];
      if (value.find('.') != std::string::npos) break;  // its thermal expansion
      if (value == "thru") {
        for (const auto& [grid, index] : index_of_)
          if (grid > card.label(field - 1) && grid < card.label(field + 1))
            link.members.nodes.push_back(index);
      } else if (!value.empty()) {
        link.members.nodes.push_back(node(card, field));
      }
    }
    if (directions.find("123") == std::string::npos)
      for (const int index : link.members.nodes) check_is_not_turned(index, card);
    mesh_.links.push_back(std::move(link));
  }

  /// Two terms to a line, each of a grid point, a direction and a factor.
  void read_equation(const Card& card) {
    FileMesh::Equation equation{card.place, {}};
    for (std::size_t field = 2; field < card.fields.size(); field += field % 8 == 2 ? 3 : 5)
      if (card.label(field) != 0) {
        equation.terms.push_back({node(card, field),
                                  static_cast<int>(card.label(field + 1) % 10) - 1,
                                  card.number(field + 2)});
        check_is_not_turned(equation.terms.back().node, card);
      }
    mesh_.equations.push_back(std::move(equation));
  }

  void read_property(const Card& card, int dim) {
    const auto found = groups_.find({dim, card.label(1)});
    if (found == groups_.end()) return;
    FileMesh::Struts struts{card.place, "remove this card if they only name a boundary", dim, {}};
    for (const int index : found->second.elements)
      std::copy_n(mesh_.elements[index].corners.begin(), mesh_.elements[index].n_corners(),
                  std::back_inserter(struts.nodes));
    mesh_.struts.push_back(std::move(struts));
    if (card.fields[0] != "pshell") return;
    mesh_.planes.insert(card.label(4) == -1 ? "strain" : "stress");
    if (card.number(3) > 0) mesh_.thicknesses.insert(card.number(3));
  }

  std::set<int> turned_;  ///< the nodes whose directions are not x, y and z, or -1 for all
  FileMesh mesh_;
  std::unordered_map<std::int64_t, int> index_of_;
  std::map<std::pair<int, std::int64_t>, FileMesh::Group> groups_;  ///< by dimension and number
};

}  // namespace

FileMesh parse_nastran(const std::string& bytes, const Path& path) {
  return NastranReader().read(bytes, path);
}

}  // namespace fissura
