#include <unordered_map>

#include "fissura/mesh_files/mesh_formats.h"
#include "fissura/mesh_files/scanner.h"

// Gmsh's own reader runs whatever it does not recognise as a script, and crashes on damaged files.

namespace fissura {
namespace {

class GmshParser {
 public:
  GmshParser(std::string_view bytes, const std::string& source) : in_(bytes, source, "Gmsh") {
    mesh_.source = source;
    mesh_.why_no_cells =
        "If it has physical groups, Gmsh saves only those: add one for the surface or the volume.";
    mesh_.why_groups_are_empty = "In Gmsh, embed it in the surface or the volume.";
  }

  FileMesh parse() {
    if (in_.at_end() || in_.line() != "$MeshFormat")
      in_.fail(
          "this is not a Gmsh mesh, which starts with $MeshFormat. Save it in Gmsh's format 2.2 or "
          "4.1. If it is from Fluent, " +
          conversion(mesh_.source, "meshio convert -i ansys"));
    read_format();
    end_section("MeshFormat");
    while (!in_.at_end()) {
      const std::string header = in_.line();
      if (!starts_with(header, "$"))
        in_.damaged("expected a section, not " + quoted(to_utf8(header)));
      const std::string name = header.substr(1);
      if (name == "PhysicalNames")
        read_names();
      else if (name == "Entities")
        read_entities();
      else if (name == "Nodes")
        is_version_2_ ? read_nodes_2() : read_nodes_4();
      else if (name == "ParametricNodes")
        read_nodes_2(true);
      else if (name == "Elements")
        is_version_2_ ? read_elements_2() : read_elements_4();
      else if (name == "PartitionedEntities")
        in_.fail("the mesh is partitioned. Save it whole: Fissura partitions it itself.");
      else
        in_.skip_to("$End" + name);
      end_section(name);
    }
    const auto is_empty = [](const auto& entry) { return entry.second.elements.empty(); };
    if (is_version_2_ && !groups_.empty() && std::all_of(groups_.begin(), groups_.end(), is_empty))
      mesh_.why_groups_are_empty =
          "In Gmsh's format 2.2, 'Save all elements' (Mesh.SaveAll) loses the groups. Save the "
          "mesh "
          "in format 4.1, or without that option.";
    for (auto& [key, group] : groups_) {
      group.number = text(key.second);
      mesh_.groups.push_back(std::move(group));
    }
    return std::move(mesh_);
  }

 private:
  using Key = std::pair<std::int64_t, std::int64_t>;  // dimension and tag

  void end_section(const std::string& name) {
    if (in_.at_end() || in_.line() != "$End" + name) in_.damaged("expected $End" + name);
  }

  void read_format() {
    const double version = in_.text_number();
    is_version_2_ = version >= 2 && version < 3;
    if (!is_version_2_ && version != 4.1)
      in_.fail(text("Gmsh's format ", version,
                    " is not supported. To save it in format 4.1, run: gmsh ",
                    shell_word(mesh_.source), " -save -format msh41 -o converted.msh"));
    const bool binary = in_.text_number() != 0;
    const std::int64_t word_size = in_.count_line();
    in_.binary = binary;
    if (binary && (word_size != 8 || in_.integer() != 1))
      in_.fail("this binary mesh is damaged, or from another kind of processor. Save it as text.");
  }

  void read_names() {
    for (std::int64_t n = in_.count_line(); n > 0; --n) {
      const Key key{in_.whole(in_.text_number()), in_.whole(in_.text_number())};
      const std::string name = in_.line();
      if (name.size() < 2 || name.front() != '"' || name.back() != '"')
        in_.damaged("expected a name in quotes");
      groups_[key].name = trim(to_utf8(name.substr(1, name.size() - 2)));
    }
  }

  void read_entities() {
    const std::array<std::int64_t, 4> counts = {in_.size(), in_.size(), in_.size(), in_.size()};
    for (int dim = 0; dim < 4; ++dim)
      for (std::int64_t i = 0; i < counts[dim]; ++i) {
        std::vector<std::int64_t>& tags = groups_of_entity_[{dim, in_.integer()}];
        in_.point();
        if (dim > 0) in_.point();
        for (std::int64_t n = in_.size(); n > 0; --n) tags.push_back(std::abs(in_.integer()));
        for (std::int64_t n = dim > 0 ? in_.size() : 0; n > 0; --n) in_.integer();
      }
  }

  void add_node(std::int64_t tag) {
    if (!node_index_.try_emplace(tag, static_cast<int>(mesh_.nodes.size())).second)
      in_.damaged(text("node ", tag, " is defined twice"));
    mesh_.nodes.push_back(in_.point());
    mesh_.node_labels.push_back(tag);
  }

  void read_nodes_2(bool are_parametric = false) {
    for (std::int64_t n = in_.count_line(); n > 0; --n) {
      add_node(in_.integer());
      if (!are_parametric) continue;
      const std::int64_t dim = std::array{in_.integer(), in_.integer()}[0];  // and the entity
      for (std::int64_t i = 0; dim < 3 && i < dim; ++i) in_.number<double>();
    }
  }

  /// The number of blocks in a section of format 4. The totals after it are not needed.
  std::int64_t n_blocks() { return std::array{in_.size(), in_.size(), in_.size(), in_.size()}[0]; }

  void read_nodes_4() {
    for (std::int64_t block = n_blocks(); block > 0; --block) {
      const std::int64_t dim = in_.integer();
      in_.integer();
      const std::int64_t n_parameters = in_.integer() != 0 ? dim : 0;
      std::vector<std::int64_t> tags;
      for (std::int64_t n = in_.size(); n > 0; --n) tags.push_back(in_.size());
      for (const std::int64_t tag : tags) {
        add_node(tag);
        for (std::int64_t i = 0; i < n_parameters; ++i) in_.number<double>();
      }
    }
  }

  /// The shape and the number of nodes of one of Gmsh's element types, up to fifth order.
  std::pair<Shape, int> element_type(std::int64_t type) const {
    static const std::map<Shape, std::map<std::int64_t, int>> types = {
        {Shape::point, {{15, 1}}},
        {Shape::line, {{1, 2}, {8, 3}, {26, 4}, {27, 5}, {28, 6}}},
        {Shape::triangle,
         {{2, 3}, {9, 6}, {20, 9}, {21, 10}, {22, 12}, {23, 15}, {24, 15}, {25, 21}}},
        {Shape::quadrilateral,
         {{3, 4}, {10, 9}, {16, 8}, {36, 16}, {37, 25}, {38, 36}, {39, 12}, {40, 16}, {41, 20}}},
        {Shape::tetrahedron,
         {{4, 4}, {11, 10}, {29, 20}, {30, 35}, {31, 56}, {32, 22}, {33, 28}, {137, 16}}},
        {Shape::hexahedron,
         {{5, 8},
          {12, 27},
          {17, 20},
          {92, 64},
          {93, 125},
          {94, 216},
          {99, 32},
          {100, 44},
          {101, 56}}},
        {Shape::prism, {{6, 6}, {13, 18}, {18, 15}, {90, 40}}},
        {Shape::pyramid, {{7, 5}, {14, 14}, {19, 13}, {118, 30}}}};
    for (const auto& [shape, node_counts] : types)
      if (const auto found = node_counts.find(type); found != node_counts.end())
        return {shape, found->second};
    in_.fail(text("Gmsh's element type ", type,
                  " is not supported. Mesh with 'Mesh.ElementOrder = 1'."));
  }

  void add_element(std::int64_t label, const std::pair<Shape, int>& type,
                   const std::vector<std::int64_t>& groups) {
    Element element{type.first, {}, label};
    mesh_.has_higher_order_cells |= type.second > element.n_corners();
    std::vector<std::int64_t> further_nodes;
    for (int i = 0; i < type.second; ++i) {
      const std::int64_t tag = is_version_2_ ? in_.integer() : in_.size();
      const auto found = node_index_.find(tag);
      if (found == node_index_.end())
        in_.damaged(text("element ", label, " uses node ", tag, ", which is not defined"));
      if (i < element.n_corners()) element.corners[i] = found->second;
      if (i >= element.n_corners()) further_nodes.push_back(found->second);
    }
    to_lexicographic_order(element);
    mesh_.add_middles(element, further_nodes);
    for (const std::int64_t tag : groups)
      if (tag != 0)
        groups_[{element.dim(), tag}].elements.push_back(static_cast<int>(mesh_.elements.size()));
    mesh_.elements.push_back(element);
  }

  void read_elements_2() {
    for (std::int64_t left = in_.count_line(); left > 0;) {
      // Text gives the type after each label; binary gives it once for a run of elements.
      std::int64_t label = in_.binary ? 0 : in_.integer();
      const auto type = element_type(in_.integer());
      const std::int64_t run = in_.binary ? in_.integer() : 1;
      const std::int64_t n_tags = in_.integer();
      for (std::int64_t i = 0; i < run; ++i, --left) {
        if (in_.binary) label = in_.integer();
        const std::int64_t group = n_tags > 0 ? std::abs(in_.integer()) : 0;
        for (std::int64_t tag = 1; tag < n_tags; ++tag) in_.integer();
        add_element(label, type, {group});
      }
    }
  }

  void read_elements_4() {
    for (std::int64_t block = n_blocks(); block > 0; --block) {
      const Key entity{in_.integer(), in_.integer()};
      const auto type = element_type(in_.integer());
      for (std::int64_t n = in_.size(); n > 0; --n)
        add_element(in_.size(), type, groups_of_entity_[entity]);
    }
  }

  Scanner in_;
  bool is_version_2_ = false;
  FileMesh mesh_;
  std::unordered_map<std::int64_t, int> node_index_;
  std::map<Key, FileMesh::Group> groups_;
  std::map<Key, std::vector<std::int64_t>> groups_of_entity_;
};

}  // namespace

FileMesh parse_gmsh(const std::string& bytes, const std::string& source) {
  const std::vector<std::string> head = split(std::string_view(bytes).substr(0, 40), '\n');
  const bool is_binary = head.size() > 1 && head[1].find(" 1 ") != std::string::npos;
  return GmshParser(is_binary ? bytes : decode_text(bytes), source).parse();
}

}  // namespace fissura
