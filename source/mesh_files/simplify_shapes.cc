#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <optional>
#include <set>

#include "fissura/base/text.h"
#include "fissura/mesh_files/file_mesh.h"

// A quadrilateral face is cut along the diagonal through its lowest node, so that its two cells
// agree, and a cell becomes the cone from one vertex over its other faces (Dompierre, Labbe, Vallet
// and Camarero, 1999).

namespace fissura {
namespace {

using Edge = std::pair<int, int>;
using Triangle = std::array<int, 3>;

int n_distinct_corners(const Element& element) {
  const std::array<int, 8> set = corner_set(element);
  return 8 - static_cast<int>(std::count(set.begin(), set.end(), -1));
}

/// The corners of a face in their order around it, without repeats.
std::vector<int> ring_of(Element face) {
  to_lexicographic_order(face);  // which is its own inverse
  std::vector<int> ring(face.corners.begin(), face.corners.begin() + face.n_corners());
  ring.erase(std::unique(ring.begin(), ring.end()), ring.end());
  if (ring.size() > 1 && ring.front() == ring.back()) ring.pop_back();
  return ring;
}

/// Decks collapse cells at a crack tip with several nodes in one place. A cell without thickness is
/// another matter, and is left to be refused.
void join_coincident_corners(FileMesh& mesh, int dim) {
  boost::disjoint_sets_with_storage<> sets(mesh.nodes.size());
  int n_cells = 0;
  for (const Element& cell : mesh.elements) {
    if (cell.dim() != dim || traits(cell.shape).is_simplex()) continue;
    const auto position = [&](int v) { return mesh.nodes[cell.corners[v]]; };
    double size = 0;
    for (int v = 1; v < cell.n_corners(); ++v) size += norm(position(v) - position(0));
    Element joined = cell;
    for (int v = 1; v < cell.n_corners(); ++v)
      for (int w = 0; w < v; ++w)
        if (const Point gap = position(v) - position(w); dot(gap, gap) < 1e-24 * size * size)
          joined.corners[v] = joined.corners[w];
    if (joined.corners == cell.corners || n_distinct_corners(joined) < 2 * dim - 1) continue;
    ++n_cells;
    for (int v = 0; v < cell.n_corners(); ++v) sets.union_set(cell.corners[v], joined.corners[v]);
  }
  if (n_cells == 0) return;
  mesh.notes.push_back(
      text(n_cells, " collapsed cells have several nodes in one place. Those are joined."));
  mesh.replace_nodes([&](int node) { return static_cast<int>(sets.find_set(node)); });
}

void collapse_faces(FileMesh& mesh, int dim) {
  int n_cells = 0;
  for (Element& element : mesh.elements) {
    if (element.dim() == 0 || element.dim() == 3) continue;
    const std::vector<int> ring = ring_of(element);
    const int n = static_cast<int>(ring.size());
    if (n == element.n_corners() || (element.dim() == dim && n < 3)) continue;
    n_cells += static_cast<int>(element.dim() == dim);
    element = {std::array{Shape::point, Shape::line, Shape::triangle}[n - 1], {}, element.label};
    std::copy(ring.begin(), ring.end(), element.corners.begin());
  }
  if (n_cells > 0)
    mesh.notes.push_back(
        text(n_cells, " quadrilaterals repeat a node, and are read as triangles."));
}

class Splitter {
 public:
  explicit Splitter(FileMesh& mesh) : nodes_(mesh.nodes) {
    for (const Element& cell : mesh.elements)
      for (const std::vector<int>& ring : cell.dim() == 3 ? rings_of(cell) : Rings())
        for (int v = 0; ring.size() == 3 && v < 3; ++v)
          edges_of_triangles_.emplace_back(std::minmax(ring[v], ring[(v + 1) % 3]));
    std::sort(edges_of_triangles_.begin(), edges_of_triangles_.end());
  }

  void split(const Element& element, std::vector<Element>& parts) {
    if (element.shape == Shape::quadrilateral) {
      for (const auto& [a, b, c] : triangles_of(ring_of(element)))
        parts.push_back({Shape::triangle, {a, b, c}, element.label});
      return;
    }
    if (element.dim() < 3 || element.shape == Shape::tetrahedron) return parts.push_back(element);
    const std::array<int, 8> corners = corner_set(element);
    const int n = n_distinct_corners(element);
    Point centre;
    for (int v = 0; v < n; ++v) centre = centre + (1.0 / n) * nodes_[corners[v]];
    std::optional<std::vector<Element>> tetrahedra;
    for (int v = 0; v < n && !tetrahedra; ++v) tetrahedra = cone(element, corners[v], centre);
    if (!tetrahedra) {
      const auto [entry, is_new] = centres_.try_emplace(corners, static_cast<int>(nodes_.size()));
      if (is_new) nodes_.push_back(centre);
      tetrahedra = cone(element, entry->second, centre);
    }
    // One that has no volume stays, to be refused as degenerate.
    if (!tetrahedra || tetrahedra->empty())
      tetrahedra = {
          {Shape::tetrahedron, {corners[0], corners[0], corners[0], corners[0]}, element.label}};
    parts.insert(parts.end(), tetrahedra->begin(), tetrahedra->end());
  }

 private:
  using Rings = std::vector<std::vector<int>>;

  static Rings rings_of(const Element& cell) {
    Rings rings;
    for (std::size_t face = 0; face < traits(cell.shape).faces.size(); ++face)
      rings.push_back(ring_of(face_of(cell, static_cast<int>(face))));
    return rings;
  }

  /// Where two tetrahedra meet a quadrilateral without a pyramid between, their edge is the cut.
  std::vector<Triangle> triangles_of(std::vector<int> ring) const {
    if (ring.size() < 3) return {};
    if (ring.size() == 3) return {{ring[0], ring[1], ring[2]}};
    std::rotate(ring.begin(), std::min_element(ring.begin(), ring.end()), ring.end());
    if (std::binary_search(edges_of_triangles_.begin(), edges_of_triangles_.end(),
                           Edge(std::minmax(ring[1], ring[3]))))
      std::rotate(ring.begin(), ring.begin() + 1, ring.end());
    return {{ring[0], ring[1], ring[2]}, {ring[0], ring[2], ring[3]}};
  }

  /// Nothing if it cuts a face another way, or if a tetrahedron is flat or inside out.
  std::optional<std::vector<Element>> cone(const Element& cell, int apex,
                                           const Point& centre) const {
    std::vector<Element> tetrahedra;
    for (const std::vector<int>& ring : rings_of(cell))
      for (const auto& [a, b, c] : triangles_of(ring)) {
        if (a == apex || b == apex || c == apex) continue;
        const Point normal = cross(nodes_[b] - nodes_[a], nodes_[c] - nodes_[a]);
        if (std::count(ring.begin(), ring.end(), apex) != 0 ||
            !(dot(normal, nodes_[apex] - nodes_[a]) / dot(normal, centre - nodes_[a]) > 0.5))
          return {};
        tetrahedra.push_back({Shape::tetrahedron, {a, b, c, apex}, cell.label});
      }
    return tetrahedra;
  }

  std::vector<Point>& nodes_;
  std::vector<Edge> edges_of_triangles_;
  std::map<std::array<int, 8>, int> centres_;  ///< layers of elements share them
};

void split_solids(FileMesh& mesh, bool to_simplices) {
  std::map<std::string, std::set<std::array<int, 8>>> kinds;
  const auto kind_of = [](const Element& cell) {
    const bool is_collapsed =
        cell.shape != Shape::tetrahedron && n_distinct_corners(cell) < cell.n_corners();
    return (is_collapsed ? "collapsed " : "") + traits(cell.shape).plural;
  };
  for (const Element& cell : mesh.elements)
    if (cell.dim() == 3) kinds[kind_of(cell)];
  if (kinds.size() == 1 &&
      (kinds.count("tetrahedra") == 1 || (kinds.count("hexahedra") == 1 && !to_simplices)))
    return;
  for (const Element& cell : mesh.elements)
    if (cell.dim() == 3) kinds[kind_of(cell)].insert(corner_set(cell));

  Splitter splitter(mesh);
  std::vector<Element> parts;
  std::vector<int> first_part = {0};
  for (const Element& element : mesh.elements) {
    splitter.split(element, parts);
    first_part.push_back(static_cast<int>(parts.size()));
  }
  mesh.elements = std::move(parts);
  for (FileMesh::Group* group : mesh.all_groups()) {
    std::vector<int> members;
    for (const int element : group->elements)
      for (int part = first_part[element]; part < first_part[element + 1]; ++part)
        members.push_back(part);
    group->elements = std::move(members);
  }
  std::vector<std::string> counts;
  counts.reserve(kinds.size());
  for (const auto& [kind, cells] : kinds) counts.push_back(text(cells.size(), " ", kind));
  mesh.notes.push_back("The mesh has " + join(counts, ", ") +
                       ". They are split into tetrahedra that share their faces.");
}

}  // namespace

void split_quadrilaterals(std::vector<Element>& elements, const std::vector<Point>& nodes) {
  std::vector<Element> result;
  for (const Element& element : elements) {
    if (element.shape != Shape::quadrilateral) {
      result.push_back(element);
      continue;
    }
    std::array<int, 4> ring = {element.corners[0], element.corners[1], element.corners[3],
                               element.corners[2]};
    std::rotate(ring.begin(), std::min_element(ring.begin(), ring.end()), ring.end());
    const auto turn = [&](int i) {
      return cross(nodes[ring[(i + 1) % 4]] - nodes[ring[i]],
                   nodes[ring[(i + 3) % 4]] - nodes[ring[i]]);
    };
    if (dot(turn(0), turn(2)) > dot(turn(1), turn(3)))
      std::rotate(ring.begin(), ring.begin() + 1, ring.end());
    result.push_back({Shape::triangle, {ring[0], ring[1], ring[2]}, element.label});
    result.push_back({Shape::triangle, {ring[0], ring[2], ring[3]}, element.label});
  }
  elements = std::move(result);
}

void simplify_shapes(FileMesh& mesh, bool to_simplices) {
  const int dim = mesh.dim();
  if (dim < 2) return;
  join_coincident_corners(mesh, dim);
  collapse_faces(mesh, dim);
  if (dim == 3) split_solids(mesh, to_simplices);
}

}  // namespace fissura
