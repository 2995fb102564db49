#include "fissura/mesh_files/whole_mesh.h"

#include <zlib.h>

#include <algorithm>
#include <set>
#include <tuple>

#include "fissura/base/error.h"
#include "fissura/base/incidence.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/implied_curves.h"

namespace fissura {
namespace {

struct ElementGroup {
  std::string name;
  std::string number;
  std::vector<Element> elements;
};

Corners corners_of(const Element& element, const std::vector<Point>& nodes) {
  Corners corners;
  for (; corners.count < element.n_corners(); ++corners.count)
    corners.points[corners.count] = nodes[element.corners[corners.count]];
  return corners;
}

/// The edges of the box around some points.
template <typename Iterator, typename Position>
Point spread(Iterator first, Iterator last, const Position& position) {
  Point low = position(*first);
  Point high = low;
  for (; first != last; ++first)
    for (int d = 0; d < 3; ++d) {
      low[d] = std::min(low[d], position(*first)[d]);
      high[d] = std::max(high[d], position(*first)[d]);
    }
  return high - low;
}

Point spread(const std::vector<Point>& points) {
  return spread(points.begin(), points.end(), [](const Point& p) { return p; });
}

/// The places of `keys` in their stable order, given a bucket for each that rises with it.
template <typename Key>
std::vector<int> sorted_by_buckets(const std::vector<Key>& keys, const std::vector<int>& buckets,
                                   int n_buckets) {
  Incidence order(buckets, n_buckets);
#pragma omp parallel for schedule(dynamic, 256)
  for (int bucket = 0; bucket < n_buckets; ++bucket)
    std::sort(order.places.begin() + order.start[bucket],
              order.places.begin() + order.start[bucket + 1],
              [&](int a, int b) { return std::tie(keys[a], a) < std::tie(keys[b], b); });
  return std::move(order.places);
}

/// Gmsh's format 2 repeats an element for each group that it is in, and a deck for each layer.
void remove_repeats(std::vector<Element>& elements) {
  const int n = static_cast<int>(elements.size());
  std::vector<std::array<int, 8>> sets(n);
  std::vector<int> least_corners(n);
  int n_nodes = 0;
  for (int i = 0; i < n; ++i) {
    sets[i] = corner_set(elements[i]);
    least_corners[i] = sets[i][0];
    n_nodes = std::max(n_nodes, sets[i][0] + 1);
  }
  int n_kept = 0;
  std::vector<char> is_repeat(n);
  const std::vector<int> order = sorted_by_buckets(sets, least_corners, n_nodes);
  for (int k = 1; k < n; ++k)
    is_repeat[order[k]] = static_cast<char>(sets[order[k]] == sets[order[k - 1]]);
  for (int i = 0; i < n; ++i)
    if (is_repeat[i] == 0) elements[n_kept++] = elements[i];
  elements.resize(n_kept);
}

/// Cuts along the diagonal that leaves the larger small triangle, which also suits a dart.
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

/// The elements of the highest dimension.
std::vector<Element> select_cells(const FileMesh& file) {
  int dim = 0;
  for (const Element& element : file.elements) dim = std::max(dim, element.dim());
  if (dim < 2) throw InputError(file.source, "it has no cells. " + file.why_no_cells);
  std::vector<Element> cells;
  std::copy_if(file.elements.begin(), file.elements.end(), std::back_inserter(cells),
               [dim](const Element& e) { return e.dim() == dim; });
  remove_repeats(cells);
  return cells;
}

void flatten(FileMesh& file, const std::vector<Element>& cells) {
  std::vector<Point> used;
  for (const Element& cell : cells)
    for (int v = 0; v < cell.n_corners(); ++v) used.push_back(file.nodes[cell.corners[v]]);
  if (const Point box = spread(used); box[2] > 1e-8 * norm(box))
    throw InputError(file.source,
                     "it has only surface cells, and they are not parallel to the x-y plane. Draw "
                     "a 2D body in that plane; a 3D body needs solid cells. " +
                         file.why_no_cells);
  for (Point& node : file.nodes) node[2] = 0;
}

void orient(Element& cell, const FileMesh& file) {
  if (corner_jacobian(cell.shape, corners_of(cell, file.nodes), 0) < 0) {
    std::swap(cell.corners[1], cell.corners[2]);
    std::swap(cell.corners[5], cell.corners[6]);
  }
  const Corners corners = corners_of(cell, file.nodes);
  for (int v = 0; v < corners.count; ++v)
    if (!(corner_jacobian(cell.shape, corners, v) > 1e-10))
      throw InputError(
          file.source,
          text("element ", cell.label, " at ", corners.mean(),
               " is degenerate: it is flat, folded or not convex. Mesh that place again."));
}

/// Returns the cells that have curved edges, and numbers them in `cells`.
std::vector<BentCell> find_bent_cells(std::vector<Element>& cells, FileMesh& file,
                                      std::vector<std::string>& notes) {
  const Shape shape = cells[0].shape;
  std::vector<Corners> curved;
  for (Element& cell : cells) {
    if (file.curved_edges.empty()) break;
    const Corners corners = corners_of(cell, file.nodes);
    if (BentCell(shape, corners, file.curved_edges).is_straight()) continue;
    cell.bent_cell = static_cast<int>(curved.size());
    curved.push_back(corners);
  }
  if (const std::vector<Point> places = unfold(shape, curved, file.curved_edges); !places.empty())
    notes.push_back(text(places.size(), " cells, such as that at ", places[0],
                         ", would fold over on the curved boundary, and follow it only in part. If "
                         "a crack starts there, mesh that place finer."));
  std::vector<BentCell> bent_cells;
  bent_cells.reserve(curved.size());
  for (const Corners& corners : curved) bent_cells.emplace_back(shape, corners, file.curved_edges);
  return bent_cells;
}

/// Halves the cells along their widest extent, again and again, so that neighbours share cache.
void sort_in_space(std::vector<Element>::iterator first, std::vector<Element>::iterator last,
                   const std::vector<Point>& nodes) {
  if (last - first <= 8) return;
  const auto position = [&](const Element& cell) {
    return nodes[cell.corners[0]] + nodes[cell.corners[cell.n_corners() - 1]];
  };
  const Point box = spread(first, last, position);
  const auto axis = std::max_element(box.begin(), box.end()) - box.begin();
  const auto middle = first + (last - first) / 2;
  {
    const std::vector<Element> cells(first, last);
    std::vector<std::pair<double, std::size_t>> keys(cells.size());
    for (std::size_t i = 0; i < cells.size(); ++i) keys[i] = {position(cells[i])[axis], i};
    std::sort(keys.begin(), keys.end());
    std::transform(keys.begin(), keys.end(), first,
                   [&](const auto& key) { return cells[key.second]; });
  }
#pragma omp task shared(nodes) if (last - first > 1000)
  sort_in_space(first, middle, nodes);
  sort_in_space(middle, last, nodes);
}

/// The cells, on the nodes that they use. `vertex_of_node` gets the new numbers, or -1.
WholeMesh collect(const std::vector<Element>& cells, const std::vector<Point>& nodes,
                  std::vector<int>& vertex_of_node) {
  WholeMesh mesh;
  mesh.shape = cells[0].shape;
  vertex_of_node.assign(nodes.size(), -1);
  for (const Element& cell : cells) {
    std::array<int, 8>& vertices = mesh.cells.emplace_back();
    for (int v = 0; v < cell.n_corners(); ++v) {
      int& vertex = vertex_of_node[cell.corners[v]];
      if (vertex < 0) {
        vertex = static_cast<int>(mesh.vertices.size());
        mesh.vertices.push_back(nodes[cell.corners[v]]);
      }
      vertices[v] = vertex;
    }
  }
  return mesh;
}

/// A node set stands for its nodes and for the boundary faces, or else the edges, that it covers.
void add_node_set(const std::vector<int>& nodes, const std::vector<Element>& cells,
                  const std::vector<std::pair<int, int>>& boundary,
                  std::vector<Element>& elements) {
  const std::set<int> members(nodes.begin(), nodes.end());
  const ShapeTraits& shape = traits(cells[0].shape);
  const auto add_if_covered = [&](const Element& cell, const auto& corners) {
    Element element{
        std::array{Shape::line, Shape::triangle, Shape::quadrilateral}[corners.size() - 2]};
    for (std::size_t v = 0; v < corners.size(); ++v) {
      element.corners[v] = cell.corners[corners[v]];
      if (members.count(element.corners[v]) == 0) return;
    }
    elements.push_back(element);
  };
  for (const auto& [cell, face] : boundary) add_if_covered(cells[cell], shape.faces[face]);
  if (elements.empty())
    for (const Element& cell : cells)
      for (const auto& edge : shape.edges) add_if_covered(cell, edge);
  for (const int node : members) elements.push_back({Shape::point, {node}});
}

void locate_groups(WholeMesh& mesh, const std::vector<ElementGroup>& groups,
                   const std::vector<int>& vertex_of_node, std::vector<std::string>& notes) {
  const int n = traits(mesh.shape).n_vertices;
  std::vector<int> all_vertices;
  for (const auto& cell : mesh.cells)
    all_vertices.insert(all_vertices.end(), cell.begin(), cell.begin() + n);
  const Incidence cells_at(all_vertices, static_cast<int>(mesh.vertices.size()));
  for (const ElementGroup& source : groups) {
    Group group{source.name, source.number, 0, 0, {}};
    int n_detached = 0;
    std::array<int, 4> counts{};
    for (const Element& element : source.elements) {
      const std::size_t n_before = group.pieces.size();
      const int n_corners = element.n_corners();
      std::array<int, 8> wanted{};
      for (int i = 0; i < n_corners; ++i) wanted[i] = vertex_of_node[element.corners[i]];
      const int first = wanted[0];
      for (const int place : first < 0 ? Incidence::Range{} : cells_at[first]) {
        const std::array<int, 8>& vertices = mesh.cells[place / n];
        VertexSet set = 0;
        int n_found = 0;
        for (; n_found < n_corners; ++n_found) {
          const auto v =
              std::find(vertices.begin(), vertices.begin() + n, wanted[n_found]) - vertices.begin();
          if (v == n) break;
          set |= 1 << v;
        }
        if (n_found == n_corners) group.pieces.push_back({place / n, set});
      }
      if (group.pieces.size() > n_before) {
        group.dim = std::max(group.dim, element.dim());
        ++counts[element.dim()];
      } else if (element.dim() > 0) {
        ++n_detached;
      }
    }
    if (n_detached > 0)
      notes.push_back(text(n_detached, " elements of group ", quoted(group.title()),
                           " are not attached to the cells, and are left out."));
    group.n_elements = counts[group.dim];
    std::stable_sort(group.pieces.begin(), group.pieces.end());
    mesh.groups.push_back(std::move(group));
  }
}

}  // namespace

Corners WholeMesh::corners(int cell) const { return corners_of({shape, cells[cell]}, vertices); }

double WholeMesh::extent() const { return norm(spread(vertices)); }

std::string WholeMesh::fingerprint() const {
  uLong sum = 0;
  const auto add = [&](std::int64_t value) {
    sum = crc32(sum, reinterpret_cast<const unsigned char*>(&value), sizeof(value));
  };
  const double size = extent();
  for (const Point& vertex : vertices)
    for (const double x : vertex) add(std::llround(x / size * 1e8 + 0.1234));
  for (const auto& cell : cells)
    for (int v = 0; v < traits(shape).n_vertices; ++v) add(cell[v]);
  for (const Group& group : groups) {
    for (const char c : group.title()) add(static_cast<unsigned char>(c));
    for (const Group::Piece& piece : group.pieces)
      add(std::int64_t{256} * piece.cell + piece.vertices);
  }
  return text(n_cells(), " ", traits(shape).plural, " over ", format_number(size, 9),
              " with checksum ", sum);
}

MeshFaces find_faces(const WholeMesh& mesh) {
  const auto& faces = traits(mesh.shape).faces;
  const int n_faces = static_cast<int>(faces.size());
  std::vector<std::array<int, 4>> keys(mesh.cells.size() * n_faces, {-1, -1, -1, -1});
  std::vector<int> least_corners(keys.size());
#pragma omp parallel for
  for (std::size_t side = 0; side < keys.size(); ++side) {
    const std::vector<int>& corners = faces[side % n_faces];
    for (std::size_t v = 0; v < corners.size(); ++v)
      keys[side][v] = mesh.cells[side / n_faces][corners[v]];
    std::sort(keys[side].begin(), keys[side].end());
    least_corners[side] = keys[side][4 - corners.size()];
  }
  const std::vector<int> sides =
      sorted_by_buckets(keys, least_corners, static_cast<int>(mesh.vertices.size()));
  MeshFaces found;
  for (std::size_t i = 0, next = 0; i < sides.size(); i = next) {
    while (next < sides.size() && keys[sides[next]] == keys[sides[i]]) ++next;
    const int cell = sides[i] / n_faces;
    const int face = sides[i] % n_faces;
    if (next == i + 1) found.boundary.emplace_back(cell, face);
    if (next == i + 1) continue;
    // Two cells that share a face lie on either side of it.
    const FaceGeometry geometry(mesh.corners(cell).face(mesh.shape, face));
    const auto side = [&](int c) {
      return dot(mesh.corners(c).mean() - geometry.centre, geometry.normal) > 0;
    };
    if (next > i + 2 || side(cell) == side(sides[i + 1] / n_faces))
      throw InputError("the mesh",
                       text("cells overlap at ", geometry.centre, ". Mesh that place again."));
    found.neighbours.emplace_back(cell, sides[i + 1] / n_faces);
  }
  return found;
}

WholeMesh make_whole_mesh(FileMesh file, int simplex_refinements, std::vector<std::string>& notes) {
  simplify_shapes(file);
  notes.insert(notes.end(), file.notes.begin(), file.notes.end());
  std::vector<Element> cells = select_cells(file);
  if (cells[0].dim() == 2) flatten(file, cells);
  if (file.has_higher_order_cells)
    notes.emplace_back("The mesh has higher-order cells. Only their corners have unknowns.");
  const bool is_mixed = std::any_of(cells.begin(), cells.end(),
                                    [&](const Element& e) { return e.shape != cells[0].shape; });
  if (is_mixed) {
    notes.emplace_back(
        "The mesh mixes triangles and quadrilaterals. Each quadrilateral is split into two "
        "triangles.");
    split_quadrilaterals(cells, file.nodes);
  }
  for (Element& cell : cells) orient(cell, file);

  std::vector<int> vertex_of_node;
  std::vector<std::pair<int, int>> boundary;
  try {
    boundary = find_faces(collect(cells, file.nodes, vertex_of_node)).boundary;
  } catch (const InputError& error) {
    throw InputError(file.source, error.what());
  }
  const bool is_simplex = traits(cells[0].shape).is_simplex();
  std::vector<ElementGroup> groups;
  for (const FileMesh::Group& source : file.groups) {
    ElementGroup& group = groups.emplace_back(ElementGroup{source.name, source.number, {}});
    for (const int element : source.elements) group.elements.push_back(file.elements[element]);
    if (!source.nodes.empty()) add_node_set(source.nodes, cells, boundary, group.elements);
    remove_repeats(group.elements);
    if (is_simplex) split_quadrilaterals(group.elements, file.nodes);
  }

  if (file.wants_implied_curves) {
    file.curved_edges = implied_curves(file.nodes, cells, boundary, file.middles);
    if (!file.curved_edges.empty())
      notes.emplace_back(
          "Refined cells follow the curves that the file's nodes suggest. To keep its straight "
          "faces, set 'Curves of files = straight'.");
  }
  std::vector<BentCell> bent_cells = find_bent_cells(cells, file, notes);
  std::vector<std::vector<Element>*> lists = {&cells};
  for (ElementGroup& group : groups) lists.push_back(&group.elements);
  for (int level = 0; is_simplex && level < simplex_refinements; ++level)
    subdivide_simplices(file.nodes, lists);
  for (Element& cell : cells) orient(cell, file);

#pragma omp parallel
#pragma omp single
  sort_in_space(cells.begin(), cells.end(), file.nodes);
  WholeMesh mesh = collect(cells, file.nodes, vertex_of_node);
  mesh.why_groups_are_empty = file.why_groups_are_empty;
  mesh.bent_cells = std::move(bent_cells);
  if (!mesh.bent_cells.empty())
    for (const Element& cell : cells) mesh.bent_cell_of.push_back(cell.bent_cell);
  locate_groups(mesh, groups, vertex_of_node, notes);
  for (std::size_t i = 0; i < groups.size(); ++i)
    if (mesh.groups[i].pieces.empty())
      mesh.groups[i].reference_point = file.groups[i].reference_point;
  return mesh;
}

}  // namespace fissura
