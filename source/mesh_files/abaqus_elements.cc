#include <algorithm>
#include <regex>

#include "fissura/base/text.h"
#include "fissura/mesh_files/abaqus_model.h"

namespace fissura {
namespace {

using Type = std::optional<std::pair<Shape, int>>;

Type solid_with(int n_nodes) {
  static const std::map<int, Shape> solids = {
      {4, Shape::tetrahedron}, {10, Shape::tetrahedron}, {8, Shape::hexahedron},
      {20, Shape::hexahedron}, {27, Shape::hexahedron},  {6, Shape::prism},
      {15, Shape::prism},      {5, Shape::pyramid},      {13, Shape::pyramid}};
  return solids.count(n_nodes) != 0 ? Type({solids.at(n_nodes), n_nodes}) : Type();
}

Type plane_with(int n_nodes) {
  if (n_nodes == 3 || n_nodes == 6) return {{Shape::triangle, n_nodes}};
  return n_nodes == 4 || n_nodes == 8 || n_nodes == 9 ? Type({Shape::quadrilateral, n_nodes})
                                                      : Type();
}

Type standard_type(const std::string& name) {
  static const std::regex solid(R"((?:d?c3d|ac3d|q3d)(\d{1,2})\D*)");
  static const std::regex plane(R"((?:cps|cpeg?|d?cax|dc2d|m3d|r3d|sfm3d|stri|s)(\d)\w*)");
  static const std::regex line(R"((?:t[23]d|r2d)([23])\w*|b[23]([12])\w*)");
  std::smatch match;
  if (std::regex_match(name, match, solid)) return solid_with(std::stoi(match[1]));
  if (std::regex_match(name, match, plane)) return plane_with(std::stoi(match[1]));
  if (std::regex_match(name, match, line))
    return {{Shape::line, match[1].matched ? std::stoi(match[1]) : std::stoi(match[2]) + 1}};
  return {};
}

}  // namespace

/// The shape and the number of nodes. Connectors, springs and the like have none.
Type AbaqusModel::type_of_block() {
  const std::string name = lower_case((*block_)["type"]).substr(0, 20);
  const auto is = [&](const char* prefix) { return starts_with(name, prefix); };
  if (is("cpeg") && !block_->lines.empty())
    mesh_.add_fault(place(),
                    "these elements are for generalized plane strain. Use CPE, CPS or solid ones.");
  if (const Type type = standard_type(name)) {
    if (const char* plane = is("cax") || is("dcax")                             ? "axisymmetric"
                            : is("cpe")                                         ? "strain"
                            : is("cps") || is("m3d") || (is("s") && !is("sfm")) ? "stress"
                                                                                : nullptr;
        plane != nullptr && !block_->lines.empty())
      mesh_.planes.insert(plane);
    return type;
  }
  const auto without_volume = {"mass",   "spring", "dashpot", "conn",
                               "rotary", "dcoup",  "gap",     "heatcap"};
  if (std::any_of(without_volume.begin(), without_volume.end(), is) || block_->lines.empty())
    return {};
  const std::string kind = "element type " + quoted((*block_)["type"]);
  if (is("caxa") || is("cgax"))
    refuse(kind + " twists or bends about its axis. Use CAX elements, or solid ones.");
  if (is("coh"))
    refuse(kind +
           " is a cohesive element. The phase field needs none: mesh the body without them.");
  if (!is("u") && !is("vu"))
    refuse(kind +
           " is not supported. Use plane elements (CPS, CPE), solid ones (C3D) or user elements.");

  // COORDINATES is often 3 in a plane deck, since the phase field is its third unknown.
  const auto declared = nodes_of_user_type_.find(name);
  const int n = declared != nodes_of_user_type_.end()
                    ? declared->second
                    : static_cast<int>(abaqus_fields(block_->lines[0].text).size()) - 1;
  if (n <= 2) return {};
  const Fields first = fields(block_->lines[0]);
  bool is_flat = true;
  for (std::size_t i = 2; i < std::min<std::size_t>(first.size(), n + 1); ++i) {
    const Point arm =
        mesh_.nodes[node_index(label(first[i]))] - mesh_.nodes[node_index(label(first[1]))];
    is_flat &= std::abs(arm[2]) <= 1e-8 * norm(arm);
  }
  const Type type = is_flat ? plane_with(n) : solid_with(n);
  if (!type)
    refuse(text("user ", kind, " has ", n, " nodes, and no ", is_flat ? "plane" : "solid",
                " element of Abaqus has that many, so its shape is not known. Use the deck that it "
                "was made from."));
  return type;
}

void AbaqusModel::add_element(Shape shape, const std::vector<std::int64_t>& nodes,
                              std::int64_t element_label) {
  const int index = mesh_.add(shape, nodes, element_label);
  labels(element, scope())[element_label] = index;
  dim_ = std::max(dim_, traits(shape).dim);
  cells_at_face_.clear();
}

void AbaqusModel::read_elements() {
  const Type type = type_of_block();
  enlist(element, "elset", skipped);
  if (!type) {
    // A spring to the ground has one node, and is a support.
    FileMesh::Struts struts{place(), "remove them", 0, {}};
    for (const AbaqusBlock::Line& line : block_->lines) {
      const Fields values = fields(line);
      labels(element, scope())[label(values[0])] = skipped;
      for (std::size_t i = 1; values.size() == 3 && !values[1].empty() && i < 3; ++i)
        for (const int end : resolve(node, values[i])) struts.nodes.push_back(end);
    }
    mesh_.struts.push_back(std::move(struts));
    return;
  }
  const auto [shape, n_nodes] = *type;
  const Labels& known = labels(node, scope());
  Fields values;
  std::vector<std::int64_t> nodes(n_nodes);
  for (const AbaqusBlock::Line& line : block_->lines) {
    for (std::string& value : fields(line)) values.push_back(std::move(value));
    if (values.size() <= nodes.size()) continue;
    if (values.size() > nodes.size() + 1) break;
    for (int i = 0; i < traits(shape).n_vertices; ++i) {
      // A line of three nodes has its midpoint second.
      const std::string& corner = shape == Shape::line && i == 1 ? values.back() : values[i + 1];
      const auto found = known.find(label(corner));
      if (found == known.end())
        fail("element " + values[0] + " uses node " + quoted(corner) + ", which is not defined");
      nodes[i] = found->second;
    }
    for (std::size_t i = traits(shape).n_vertices; i < nodes.size(); ++i) {
      const auto found = known.find(
          static_cast<std::int64_t>(std::clamp(to_number(values[i + 1]).value_or(0), -1e15, 1e15)));
      nodes[i] = found == known.end() ? -1 : found->second;
    }
    if (starts_with(lower_case((*block_)["type"]), "r"))
      rigid_elements_.insert(static_cast<int>(mesh_.elements.size()));
    add_element(shape, nodes, label(values[0]));
    enlist(element, "elset", static_cast<int>(mesh_.elements.size()) - 1);
    values.clear();
  }
  if (!values.empty()) fail(text("element ", quoted(values[0]), " needs ", n_nodes, " nodes"));
}

void AbaqusModel::add_shifted(int original, std::int64_t element_shift, std::int64_t node_shift,
                              const char* set_parameter) {
  Element cell = mesh_.elements[original];
  to_lexicographic_order(cell);  // which is its own inverse
  std::vector<std::int64_t> nodes(cell.n_corners());
  for (std::size_t v = 0; v < nodes.size(); ++v)
    nodes[v] = node_index(mesh_.node_labels[cell.corners[v]] + node_shift);
  add_element(cell.shape, nodes, cell.label + element_shift);
  enlist(element, set_parameter, static_cast<int>(mesh_.elements.size()) - 1);
}

/// The master, and then a count, a step in nodes and a step in elements for each of three
/// directions.
void AbaqusModel::generate_elements() {
  for (const AbaqusBlock::Line& line : block_->lines) {
    const Fields values = fields(line);
    std::array<std::int64_t, 10> given{};
    for (std::size_t i = 1; i < given.size(); ++i) given[i] = label_or(values, i, 1);
    const double count = static_cast<double>(given[1]) * static_cast<double>(given[4]) *
                         static_cast<double>(given[7]);
    if (std::min({given[1], given[4], given[7]}) < 1) fail("*Elgen needs counts from 1 up");
    for (const int master : resolve(element, values[0])) {
      generated_.add(count, place());
      enlist(element, "elset", master);
      for (std::int64_t n = 1; n < given[1] * given[4] * given[7]; ++n) {
        const std::array index = {n % given[1], n / given[1] % given[4], n / given[1] / given[4]};
        add_shifted(master, index[0] * given[3] + index[1] * given[6] + index[2] * given[9],
                    index[0] * given[2] + index[1] * given[5] + index[2] * given[8], "elset");
      }
    }
  }
}

void AbaqusModel::copy_elements() {
  const std::vector<int> originals = resolve(element, (*block_)["oldset"]);
  generated_.add(static_cast<double>(originals.size()), place());
  for (const int original : originals) {
    if (block_->has("reflect")) reflected_.insert(static_cast<int>(mesh_.elements.size()));
    add_shifted(original, label((*block_)["elementshift"]), label((*block_)["shiftnodes"]),
                "newset");
  }
}

}  // namespace fissura
