#ifdef FISSURA_WITH_GMSH
#include <gmsh.h>
#endif

#include <unordered_map>

#include "fissura/mesh_files/gmsh_process.h"
#include "fissura/mesh_files/mesh_formats.h"
#include "fissura/mesh_files/scanner.h"

// Gmsh reads the nodes and the elements of an I-DEAS Universal file. It drops groups of nodes, and
// takes a cut-off file for whole, so the groups and the frame of the data sets are read here.

namespace fissura {
namespace {

struct LabelledGroup {
  FileMesh::Group group;
  std::vector<std::int64_t> nodes;
  std::vector<std::int64_t> elements;
};

/// `n_spare` numbers follow each member's kind and label.
void read_groups(Scanner& in, int n_spare, std::vector<LabelledGroup>& groups) {
  constexpr int node = 7;
  constexpr int element = 8;
  while (!in.is_next("-1")) {
    LabelledGroup& entry = groups.emplace_back();
    entry.group.number = text(in.integer());
    for (int i = 0; i < 6; ++i) in.integer();
    std::int64_t n = in.count_line();
    entry.group.name = in.line();
    for (; n > 0; --n) {
      const std::int64_t kind = in.integer();
      const std::int64_t label = in.integer();
      if (kind == node) entry.nodes.push_back(label);
      if (kind == element) entry.elements.push_back(label);
      for (int i = 0; i < n_spare; ++i) in.integer();
    }
  }
}

/// What Gmsh does not pass on.
struct Extras {
  std::size_t n_elements = 0;
  std::set<std::string> planes;
};

/// Returns them as Gmsh is to read them.
std::string read_elements(Scanner& in, Extras& extras) {
  std::string records;
  for (; !in.is_next("-1"); ++extras.n_elements) {
    std::array<std::int64_t, 6> record = {in.integer(), in.integer(), in.integer(),
                                          in.integer(), in.integer(), in.integer()};
    std::int64_t& type = record[1];
    const bool is_beam = type < 40;  // these have three more numbers
    std::vector<std::int64_t> nodes;
    for (std::int64_t n = record[5] + (is_beam ? 3 : 0); n > 0; --n) nodes.push_back(in.integer());
    if (type > 120 && type < 200)
      in.fail(text("element ", record[0], " of type ", type,
                   " is a rigid link, a spring, a mass or an axisymmetric shell. Remove it, or "
                   "export the mesh for Nastran."));
    if (type / 10 == 4 || type / 10 == 5 || type / 10 == 8)
      extras.planes.insert(type / 10 == 4 ? "stress" : type / 10 == 5 ? "strain" : "axisymmetric");
    // Gmsh would take the second node of a curved line for its end.
    if (is_beam && nodes.size() > 5) {
      nodes.erase(nodes.begin() + 4, nodes.end() - 1);
      type = 21;
      record[5] = 2;
    }
    for (const std::int64_t number : record)
      records += format_number(static_cast<double>(number), 15, 10);
    const std::size_t first = is_beam ? 3 : 0;
    for (std::size_t i = 0; i < nodes.size(); ++i)
      records += (i == 0 || (i >= first && (i - first) % 8 == 0) ? "\n" : "") +
                 format_number(static_cast<double>(nodes[i]), 15, 10);
    records += '\n';
  }
  return records;
}

}  // namespace

FileMesh read_universal(const std::string& bytes, const Path& path) {
  const std::string contents = decode_text(bytes);
  Scanner in(contents, path, "SALOME or the program that wrote it");
  std::vector<LabelledGroup> groups;
  std::string for_gmsh;
  Extras extras;
  while (!in.at_end()) {
    if (in.line() != "-1")
      in.fail(
          "this is not a Universal file, whose data sets stand between lines of -1. Export it as "
          "text.");
    const std::int64_t kind = in.count_line();
    const bool has_spare = kind == 2435 || kind == 2452 || kind == 2467 || kind == 2477;
    if (has_spare || kind == 2417 || kind == 2429 || kind == 2430 || kind == 2432)
      read_groups(in, has_spare ? 2 : 0, groups);
    if (kind == 2412) for_gmsh += "    -1\n  2412\n" + read_elements(in, extras) + "    -1\n";
    const std::size_t start = in.position();
    std::size_t end = start;
    for (std::string line; line != "-1"; line = in.line()) {
      if (in.at_end()) in.damaged(text("data set ", kind, " has no end"));
      end = in.position();
    }
    if (kind == 2411)
      for_gmsh += text("    -1\n  ", kind, "\n") +
                  contents.substr(start, contents.rfind('\n', end) + 1 - start) + "    -1\n";
  }
  const std::size_t n_elements = extras.n_elements;
  if (n_elements == 0)
    throw InputError(path, "it has no elements (data set 2412). Export the whole mesh.");

  const ScratchFolder folder;
  const Path copy = folder.path / "mesh.unv";
  replace_file(copy, for_gmsh);
  FileMesh mesh = mesh_in_gmsh(path, false, [&] {
#ifdef FISSURA_WITH_GMSH
    gmsh::merge(copy);
#endif
  });
  mesh.planes = extras.planes;
  if (mesh.elements.size() != n_elements)
    throw InputError(path, text("Gmsh knows only ", mesh.elements.size(), " of its ", n_elements,
                                " elements. Export the mesh as MED, or with linear solids only."));
  std::unordered_map<std::int64_t, int> nodes;
  std::unordered_map<std::int64_t, int> elements;
  for (const std::int64_t label : mesh.node_labels) nodes.emplace(label, nodes.size());
  for (const Element& element : mesh.elements) elements.emplace(element.label, elements.size());
  mesh.groups.clear();
  for (LabelledGroup& entry : groups) {
    for (const std::int64_t label : entry.nodes)
      if (nodes.count(label) != 0)
        entry.group.nodes.push_back(nodes[label]);
      else
        ++entry.group.n_undefined;
    for (const std::int64_t label : entry.elements)
      if (elements.count(label) != 0)
        entry.group.elements.push_back(elements[label]);
      else
        ++entry.group.n_undefined;
    mesh.groups.push_back(std::move(entry.group));
  }
  mesh.why_no_cells = FileMesh().why_no_cells;
  mesh.why_groups_are_empty = FileMesh().why_groups_are_empty;
  return mesh;
}

}  // namespace fissura
