#include <algorithm>
#include <unordered_map>

#include "fissura/base/encoding.h"
#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/mesh_formats.h"

// Nastran's bulk data, in short, long and free fields. Gmsh's reader passes over cards that it does
// not know without a word, and fails on elements whose property is left blank.

namespace fissura {
namespace {

struct Card {
  std::vector<std::string> fields;  ///< the name, and then the data of all its lines
  std::string place;
};

/// The name or the continuation mark, and the eight fields of a line, or four long ones.
std::vector<std::string> fields_of(std::string line) {
  std::vector<std::string> fields = split(line, ',');
  const bool is_free = fields.size() > 1;
  for (std::size_t at = 0; (at = line.find('\t')) != std::string::npos;)
    line.replace(at, 1, 8 - at % 8, ' ');
  if (!is_free) fields = {trim(line.substr(0, 8))};
  const std::size_t width = fields[0].find('*') != std::string::npos ? 16 : 8;
  line.resize(80, ' ');
  for (std::size_t at = 8; !is_free && at < 72; at += width)
    fields.push_back(trim(line.substr(at, width)));
  // Free fields may end early, run on, or end in a continuation mark.
  const std::size_t usual = 1 + 64 / width;
  if (fields.size() <= usual || fields.back().empty() ||
      std::isdigit(static_cast<unsigned char>(fields.back()[0])) == 0)
    fields.resize(std::max(usual, fields.size() - 1));
  return fields;
}

void append_cards(const std::string& bytes, const Path& path, int depth, std::vector<Card>& cards) {
  std::istringstream lines(decode_text(bytes));
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    const std::string place = text(path.string(), ":", ++number);
    line.erase(std::min(line.find('$'), line.size()));
    const std::string start = lower_case(trim(line));
    if (start.empty()) continue;
    if (starts_with(start, "enddata")) return;
    if (starts_with(start, "include")) {
      if (depth == 16)
        throw InputError(place, "includes are nested over 16 deep. Does a file include itself?");
      line.erase(
          std::remove_if(line.begin(), line.end(), [](char c) { return c == '\'' || c == '"'; }),
          line.end());
      const Path included = path.parent_path() / trim(trim(line).substr(7));
      append_cards(read_input_file(included, place, mesh_file_size_limit), included, depth + 1,
                   cards);
      continue;
    }
    const std::vector<std::string> fields = fields_of(line);
    if (cards.empty() || !(fields[0].empty() || fields[0][0] == '+' || fields[0][0] == '*'))
      cards.push_back({{lower_case(fields[0].substr(0, fields[0].find('*')))}, place});
    cards.back().fields.insert(cards.back().fields.end(), fields.begin() + 1, fields.end());
  }
}

/// Blank is zero, and the E of an exponent may be left out, as in 1.5-3.
double number(const Card& card, std::size_t field) {
  std::string value = field < card.fields.size() ? lower_case(card.fields[field]) : "";
  std::replace(value.begin(), value.end(), 'd', 'e');
  if (const std::size_t sign = value.find_first_of("+-", 1);
      sign != std::string::npos && value[sign - 1] != 'e')
    value.insert(sign, "e");
  const std::optional<double> result = value.empty() ? 0 : to_number(value);
  if (!result || std::abs(*result) > 1e15)
    throw InputError(card.place,
                     "expected a number, not " + quoted(value) + ". Export the bulk data again.");
  return *result;
}

std::int64_t label(const Card& card, std::size_t field) {
  return std::llround(number(card, field));
}

class NastranReader {
 public:
  FileMesh read(const std::vector<Card>& cards, const Path& path) {
    mesh_.source = path;
    for (const Card& card : cards)
      if (card.fields[0] == "grid" || card.fields[0] == "grdset") read_grid(card);
    if (mesh_.nodes.empty())
      throw InputError(path,
                       "it has no GRID card, so it is not a Nastran mesh. Export the bulk data.");
    for (const Card& card : cards) {
      if (card.fields[0] == "spc" || card.fields[0] == "spc1") read_support(card);
      if (starts_with(card.fields[0], "c")) read_element(card);
    }
    for (auto& [key, group] : groups_) mesh_.groups.push_back(std::move(group));
    return std::move(mesh_);
  }

 private:
  void read_grid(const Card& card) {
    if (label(card, 2) != 0)
      throw InputError(card.place, text("this GRID is placed in coordinate system ", label(card, 2),
                                        ". Export all of them in the basic system."));
    if (card.fields[0] == "grdset") return;
    if (!index_of_.try_emplace(label(card, 1), mesh_.nodes.size()).second)
      throw InputError(card.place,
                       text("GRID ", label(card, 1), " is defined twice. Renumber the model."));
    mesh_.nodes.emplace_back(number(card, 3), number(card, 4), number(card, 5));
  }

  int node(const Card& card, std::size_t field) const {
    const auto found = index_of_.find(label(card, field));
    if (found == index_of_.end())
      throw InputError(card.place,
                       text("GRID ", label(card, field),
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
    const ShapeTraits& shape = traits(kind->second);
    std::vector<std::int64_t> nodes(shape.n_vertices);
    for (std::size_t v = 0; v < nodes.size(); ++v) nodes[v] = node(card, 3 + v);
    // A solid's mid-side nodes may be left blank.
    const bool has_middles = shape.dim == 3 ? label(card, 3 + nodes.size()) != 0
                                            : name.back() >= '6' && name.back() <= '9';
    for (std::size_t e = 0; has_middles && e < shape.edges.size(); ++e) {
      const auto found = index_of_.find(label(card, 3 + nodes.size()));
      nodes.push_back(found == index_of_.end() ? -1 : found->second);
    }
    FileMesh::Group& group = groups_[{shape.dim, label(card, 2)}];
    if (group.name.empty())
      group = {text("property_", label(card, 2)), text(label(card, 2)), {}, {}};
    group.elements.push_back(mesh_.add(kind->second, nodes, label(card, 1)));
  }

  void read_support(const Card& card) {
    FileMesh::Group& group = groups_[{0, label(card, 1)}];
    group.name = text("spc_", label(card, 1));
    const bool is_list = card.fields[0] == "spc1";
    if (is_list && card.fields.size() > 5 && lower_case(card.fields[4]) == "thru") {
      for (const auto& [grid, index] : index_of_)
        if (grid >= label(card, 3) && grid <= label(card, 5)) group.nodes.push_back(index);
      return;
    }
    for (std::size_t field = is_list ? 3 : 2; field < card.fields.size(); field += is_list ? 1 : 3)
      if (const auto found = index_of_.find(label(card, field)); found != index_of_.end())
        group.nodes.push_back(found->second);
  }

  FileMesh mesh_;
  std::unordered_map<std::int64_t, int> index_of_;
  std::map<std::pair<int, std::int64_t>, FileMesh::Group> groups_;  ///< by dimension and number
};

}  // namespace

FileMesh parse_nastran(const std::string& bytes, const Path& path) {
  std::vector<Card> cards;
  append_cards(bytes, path, 0, cards);
  return NastranReader().read(cards, path);
}

}  // namespace fissura
