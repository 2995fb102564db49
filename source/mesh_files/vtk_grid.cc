#include "fissura/mesh_files/vtk_grid.h"

#include <algorithm>
#include <cstring>
#include <set>

#include "fissura/base/error.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

/// The names under which deal.II, Gmsh, meshio and ParaView save the number of a group.
const std::vector<std::string> usual_names = {"materialid",    "materialids", "gmsh:physical",
                                              "cellentityids", "cell_tags",   "medit:ref",
                                              "objectid",      "name_to_read"};

bool is_usual(const std::string& name) {
  return std::count(usual_names.begin(), usual_names.end(), lower_case(name)) != 0;
}

[[noreturn]] void damaged(const std::string& source, const std::string& cause) {
  throw InputError(source, cause + ". The VTK file is cut off or damaged: save it again.");
}

std::int64_t whole(double value) { return std::abs(value) < 1e15 ? std::llround(value) : -1; }

Shape shape_of(std::int64_t type, std::size_t n_nodes, const std::string& source) {
  static const std::map<Shape, std::set<std::int64_t>> types = {
      {Shape::point, {1}},
      {Shape::line, {3, 21, 35, 68}},
      {Shape::triangle, {5, 22, 34, 69}},
      {Shape::quadrilateral, {8, 9, 23, 28, 70}},
      {Shape::tetrahedron, {10, 24, 71}},
      {Shape::hexahedron, {11, 12, 25, 29, 72}},
      {Shape::prism, {13, 26, 32, 73}},
      {Shape::pyramid, {14, 27, 74}}};
  constexpr int polygon = 7;
  if (type == polygon && n_nodes <= 4) return n_nodes == 4 ? Shape::quadrilateral : Shape::triangle;
  for (const auto& [shape, numbers] : types)
    if (numbers.count(type) != 0) return shape;
  throw InputError(source,
                   text("VTK's cell type ", type,
                        type == polygon ? " (polygon)"
                        : type == 42    ? " (polyhedron)"
                                        : "",
                        " is not supported. In ParaView, apply Tetrahedralize and save again."));
}

/// deal.II's DataOut, among others, gives each cell points of its own.
bool has_loose_cells(const FileMesh& mesh) {
  std::vector<char> is_used(mesh.nodes.size());
  for (const Element& element : mesh.elements)
    for (int v = 0; v < element.n_corners(); ++v)
      if (is_used[element.corners[v]]++ != 0) return false;
  return mesh.elements.size() > 1;
}

/// Returns the node that each has become.
std::vector<int> join_points(const Vector& displacements, FileMesh& mesh) {
  std::vector<int> joined(mesh.nodes.size());
  std::iota(joined.begin(), joined.end(), 0);
  const bool has_moved = displacements.size() == 3 * joined.size() &&
                         std::all_of(displacements.begin(), displacements.end(),
                                     [](double u) { return std::isfinite(u); });
  if (!has_moved && !has_loose_cells(mesh)) return joined;
  if (!has_moved)
    mesh.notes.emplace_back(
        "No two cells share a point, so points in one place are joined. That closes any slit.");
  std::map<std::pair<Point, Point>, int> first_at;
  for (int& node : joined) {
    const double* const u =
        has_moved ? &displacements[3 * static_cast<std::size_t>(node)] : nullptr;
    node = first_at
               .try_emplace({mesh.nodes[node], has_moved ? Point(u[0], u[1], u[2]) : Point()}, node)
               .first->second;
  }
  mesh.replace_nodes([&](int node) { return joined[node]; });
  return joined;
}

void add_groups(const VtkGrid::Labels& labels, bool gives_numbers, const std::vector<int>& joined,
                FileMesh& mesh) {
  constexpr std::size_t most_groups = 256;  // more are the numbers of the cells themselves
  const std::size_t first = labels.first.value_or(0);
  if (!labels.first &&
      labels.values.size() != (labels.is_of_cells ? mesh.elements.size() : mesh.nodes.size()))
    return;
  std::map<std::pair<int, std::int64_t>, FileMesh::Group> groups;
  for (std::size_t i = 0; i < labels.values.size(); ++i) {
    const std::int64_t value = whole(labels.values[i]);
    if (labels.is_of_cells)
      groups[{mesh.elements[first + i].dim(), value}].elements.push_back(
          static_cast<int>(first + i));
    else if (value != 0)
      groups[{0, value}].nodes.push_back(joined[i]);
    if (groups.size() > most_groups && !gives_numbers) return;
  }
  for (auto& [key, group] : groups) {
    group.name = text(labels.name, "_", key.second);
    if (gives_numbers) group.number = text(key.second);
    mesh.groups.push_back(std::move(group));
  }
}

}  // namespace

VtkNumber::VtkNumber(const std::string& name, const std::string& source) {
  static const std::map<std::string, std::size_t> sizes = {
      {"int8", 1},        {"int16", 2},   {"int32", 4}, {"int64", 8}, {"char", 1},
      {"signed_char", 1}, {"short", 2},   {"int", 4},   {"long", 8},  {"vtkidtype", 4},
      {"float32", 4},     {"float64", 8}, {"float", 4}, {"double", 8}};
  std::string kind = lower_case(name);
  if (starts_with(kind, "vtktype")) kind.erase(0, 7);
  is_signed = !starts_with(kind, "u");
  if (!is_signed) kind.erase(0, starts_with(kind, "unsigned_") ? 9 : 1);
  if (sizes.count(kind) == 0) damaged(source, "an array has the unknown type " + quoted(name));
  size = sizes.at(kind);
  is_real = starts_with(kind, "float") || kind == "double";
}

Vector VtkNumber::decode(std::string_view bytes, bool is_big_endian) const {
  Vector values(bytes.size() / size);
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::uint64_t bits = 0;
    for (std::size_t k = 0; k < size; ++k)
      bits = bits << 8U |
             static_cast<unsigned char>(bytes[i * size + (is_big_endian ? k : size - 1 - k)]);
    if (is_real && size == 4) {
      const auto low = static_cast<std::uint32_t>(bits);
      float value = 0;
      std::memcpy(&value, &low, size);
      values[i] = value;
    } else if (is_real) {
      std::memcpy(&values[i], &bits, size);
    } else {
      const std::size_t spare = 64 - 8 * size;
      values[i] = is_signed ? static_cast<double>(static_cast<std::int64_t>(bits << spare) >> spare)
                            : static_cast<double>(bits);
    }
  }
  return values;
}

bool holds_labels(const std::string& name, const VtkNumber& type) {
  return is_usual(name) ||
         (!type.is_real && !starts_with(name, "vtk") && name != "gmsh:geometrical");
}

FileMesh make_file_mesh(const VtkGrid& grid, const std::string& source) {
  FileMesh mesh;
  mesh.source = source;
  for (std::size_t i = 0; i + 2 < grid.points.size(); i += 3)
    if (!std::isfinite(
            norm(mesh.nodes.emplace_back(grid.points[i], grid.points[i + 1], grid.points[i + 2]))))
      damaged(source, "a point is not finite");
  if (grid.types.size() != grid.ends.size()) damaged(source, "not every cell has a type");
  std::int64_t start = 0;
  for (std::size_t cell = 0; cell < grid.ends.size(); ++cell) {
    const std::int64_t end = whole(grid.ends[cell]);
    if (end < start || end > static_cast<std::int64_t>(grid.connectivity.size()))
      damaged(source, "the offsets of the cells are out of order");
    std::vector<std::int64_t> nodes;
    for (; start < end; ++start) nodes.push_back(whole(grid.connectivity[start]));
    const std::int64_t type = whole(grid.types[cell]);
    const int added =
        mesh.add(shape_of(type, nodes.size(), source), nodes, static_cast<std::int64_t>(cell));
    if (type == 8 || type == 11)
      to_lexicographic_order(mesh.elements[added]);  // pixels and voxels were
  }
  const std::vector<int> joined = join_points(grid.displacements, mesh);

  const auto merit = [](const VtkGrid::Labels& labels) {
    return labels.is_of_cells && labels.numbers_groups ? 1 + static_cast<int>(is_usual(labels.name))
                                                       : 0;
  };
  const auto best =
      std::max_element(grid.labels.begin(), grid.labels.end(),
                       [&](const auto& a, const auto& b) { return merit(a) < merit(b); });
  for (const VtkGrid::Labels& labels : grid.labels) {
    if (labels.numbers_groups)
      add_groups(labels, labels.first || (&labels == &*best && labels.is_of_cells), joined, mesh);
    if (!labels.is_of_cells) continue;
    Vector& values = mesh.arrays[labels.name];
    values.resize(labels.first.value_or(0), std::nan(""));
    values.insert(values.end(), labels.values.begin(), labels.values.end());
    values.resize(grid.ends.size(), std::nan(""));
  }
  return mesh;
}

}  // namespace fissura
