#include <regex>
#include <unordered_map>

#include "fissura/mesh_files/mesh_formats.h"
#include "fissura/mesh_files/scanner.h"

// deal.II's reader takes only quadrilaterals and hexahedra, and checks little in a release build.

namespace fissura {
namespace {

void skip_comments(Scanner& in) {
  while (in.is_next("#")) in.line();
}

}  // namespace

bool is_ucd(const std::string& bytes) {
  const std::string head = decode_text(std::string_view(bytes).substr(0, 1 << 16));
  Scanner in(head, "", "");
  skip_comments(in);
  return std::regex_match(in.line().substr(0, 200), std::regex(R"(\d+(\s+\d+){4})"));
}

FileMesh parse_ucd(const std::string& bytes, const std::string& source) {
  static const std::map<std::string, Shape> shapes = {
      {"pt", Shape::point},           {"line", Shape::line},       {"tri", Shape::triangle},
      {"quad", Shape::quadrilateral}, {"tet", Shape::tetrahedron}, {"pyr", Shape::pyramid},
      {"prism", Shape::prism},        {"hex", Shape::hexahedron}};
  const std::string contents = decode_text(bytes);
  Scanner in(contents, source, "the program that wrote this UCD mesh");
  FileMesh mesh;
  mesh.source = source;
  skip_comments(in);
  const std::int64_t n_nodes = in.integer();
  const std::int64_t n_elements = in.count_line();
  std::unordered_map<std::int64_t, std::int64_t> index_of;
  for (std::int64_t i = 0; i < n_nodes; ++i) {
    if (!index_of.try_emplace(in.integer(), i).second) in.damaged("a node is defined twice");
    mesh.nodes.push_back(in.point());
  }
  std::map<std::pair<int, std::int64_t>, FileMesh::Group> groups;
  for (std::int64_t i = 0; i < n_elements; ++i) {
    const std::int64_t label = in.integer();
    const std::int64_t material = in.integer();
    const std::string type = lower_case(to_utf8(in.word()));
    if (shapes.count(type) == 0)
      in.fail("UCD cell type " + quoted(type) + " is not supported. Export linear cells.");
    const Shape shape = shapes.at(type);
    std::vector<std::int64_t> nodes(traits(shape).n_vertices);
    for (std::int64_t& node : nodes) {
      const auto found = index_of.find(in.integer());
      if (found == index_of.end())
        in.damaged(text("cell ", label, " uses a node that is not defined"));
      node = found->second;
    }
    if (shape == Shape::pyramid)
      std::rotate(nodes.begin(), nodes.begin() + 1, nodes.end());  // its apex
    FileMesh::Group& group = groups[{traits(shape).dim, material}];
    if (group.number.empty()) group.number = text(material);
    group.elements.push_back(mesh.add(shape, nodes, label));
  }
  for (auto& [key, group] : groups) mesh.groups.push_back(std::move(group));
  return mesh;
}

}  // namespace fissura
