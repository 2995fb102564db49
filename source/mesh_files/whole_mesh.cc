#include "fissura/mesh_files/whole_mesh.h"

#include <zlib.h>

#include <algorithm>
#include <set>
#include <tuple>

#include "fissura/base/error.h"
#include "fissura/base/incidence.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/connections.h"
#include "fissura/mesh_files/groups.h"
#include "fissura/mesh_files/implied_curves.h"
#include "fissura/mesh_files/overlaps.h"
#include "fissura/mesh_files/tied_surfaces.h"

namespace fissura {
namespace {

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

/// The elements of the highest dimension.
std::vector<Element> select_cells(const FileMesh& file) {
  const int dim = file.dim();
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
  // Single precision leaves a few millionths in z.
  if (const Point box = spread(used); box[2] > 1e-5 * norm(box))
    throw InputError(file.source,
                     "it has only surface cells, and they are not parallel to the x-y plane. Draw "
                     "a 2D body in that plane; a 3D body needs solid cells. " +
                         file.why_no_cells);
  for (Point& node : file.nodes) node[2] = 0;
  for (FileMesh::Group* group : file.all_groups())
    if (auto& point = group->reference_point; point && point->position) (*point->position)[2] = 0;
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
    mesh.labels.push_back(cell.label);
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

MeshFaces faces_of(const WholeMesh& mesh, const FileMesh& file) try {
  return find_faces(mesh);
} catch (const InputError& error) {
  throw InputError(file.source, error.what());
}

std::optional<InputError> why_it_is_no_body(const WholeMesh& mesh, const MeshFaces& faces,
                                            const FileMesh& file) {
  if (const std::optional<Point> place = find_overlap(mesh, faces))
    return InputError(file.source,
                      text("pieces of the mesh overlap at ", *place,
                           ". Cut one out of the other, in Gmsh with BooleanFragments. Layers of "
                           "elements have to share their nodes."));
  if (const std::optional<Point> place = find_hanging_vertex(mesh, faces))
    return InputError(file.source,
                      text("the mesh has hanging nodes, as at ", *place,
                           ", and would be slit there. Give the mesh that it was refined from."));
  return {};
}

/// The file's cells, all of one shape and oriented alike.
std::vector<Element> sound_cells(FileMesh& file, bool as_simplices) {
  simplify_shapes(file, as_simplices);
  std::vector<Element> cells = select_cells(file);
  if (cells[0].dim() == 2) flatten(file, cells);
  const bool is_mixed = std::any_of(cells.begin(), cells.end(),
                                    [&](const Element& e) { return e.shape != cells[0].shape; });
  if (is_mixed)
    file.notes.emplace_back(
        "The mesh mixes triangles and quadrilaterals. Each quadrilateral is split into two "
        "triangles.");
  if (is_mixed || as_simplices) split_quadrilaterals(cells, file.nodes);
  for (Element& cell : cells) orient(cell, file);
  return cells;
}

}  // namespace

void remove_repeats(std::vector<Element>& elements) {
  const int n = static_cast<int>(elements.size());
  std::vector<std::array<int, 8>> sets(n);
  std::vector<int> least_corners(n);
  for (int i = 0; i < n; ++i) {
    sets[i] = corner_set(elements[i]);
    least_corners[i] = sets[i][0];
  }
  // The buckets are as many as the elements, since a short list may have high nodes.
  const std::int64_t n_nodes =
      n == 0 ? 1 : 1 + *std::max_element(least_corners.begin(), least_corners.end());
  for (int& corner : least_corners) corner = static_cast<int>(std::int64_t{corner} * n / n_nodes);
  int n_kept = 0;
  std::vector<char> is_repeat(n);
  const std::vector<int> order = sorted_by_buckets(sets, least_corners, n);
  for (int k = 1; k < n; ++k)
    is_repeat[order[k]] = static_cast<char>(sets[order[k]] == sets[order[k - 1]]);
  for (int i = 0; i < n; ++i)
    if (is_repeat[i] == 0) elements[n_kept++] = elements[i];
  elements.resize(n_kept);
}

Corners WholeMesh::corners(int cell) const { return corners_of({shape, cells[cell]}, vertices); }

double WholeMesh::extent() const { return norm(spread(vertices)); }

std::string fingerprint_of(const WholeMesh& mesh, std::size_t n_groups) {
  uLong sum = 0;
  const auto add = [&](std::int64_t value) {
    sum = crc32(sum, reinterpret_cast<const unsigned char*>(&value), sizeof(value));
  };
  const double size = mesh.extent();
  for (const Point& vertex : mesh.vertices)
    for (const double x : vertex) add(std::llround(x / size * 1e8 + 0.1234));
  for (const auto& cell : mesh.cells)
    for (int v = 0; v < traits(mesh.shape).n_vertices; ++v) add(cell[v]);
  if (!mesh.arrays.empty())
    sum = crc32_z(sum, reinterpret_cast<const unsigned char*>(mesh.arrays.data()),
                  mesh.arrays.size() * sizeof(double));
  for (std::size_t i = 0; i < n_groups; ++i) {
    const Group& group = mesh.groups[i];
    for (const char c : group.title()) add(static_cast<unsigned char>(c));
    for (const Group::Piece& piece : group.pieces)
      add(std::int64_t{256} * piece.cell + piece.vertices);
  }
  return text(mesh.n_cells(), " ", traits(mesh.shape).plural, " over ", format_number(size, 9),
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
  resolve_connections(file);
  if (file.fault) throw InputError(*file.fault);
  std::vector<Element> cells;
  std::vector<std::vector<Element>> groups;
  std::vector<int> vertex_of_node;
  MeshFaces faces;
  WholeMesh mesh;
  const auto survey = [&] {
    mesh = collect(cells, file.nodes, vertex_of_node);
    faces = faces_of(mesh, file);
  };
  for (const bool as_simplices : {false, true}) {
    cells = sound_cells(file, as_simplices);
    survey();
    groups = elements_of_groups(file, cells, faces);
    if (file.ties.empty() || join_tied_surfaces(file, cells, groups)) break;
  }
  if (!file.ties.empty()) survey();
  const std::optional<InputError> fault = why_it_is_no_body(mesh, faces, file);
  notes.insert(notes.end(), file.notes.begin(), file.notes.end());
  if (file.has_higher_order_cells)
    notes.emplace_back("The mesh has higher-order cells. Only their corners have unknowns.");

  if (file.wants_implied_curves) {
    file.curved_edges = implied_curves(file.nodes, cells, faces.boundary, file.middles);
    if (!file.curved_edges.empty())
      notes.emplace_back(
          "Refined cells follow the curves that the file's nodes suggest. To keep its straight "
          "faces, set 'Curves of files = straight'.");
  }
  std::vector<BentCell> bent_cells = find_bent_cells(cells, file, notes);
  std::vector<std::vector<Element>*> lists = {&cells};
  for (std::vector<Element>& group : groups) lists.push_back(&group);
  for (int level = 0; traits(cells[0].shape).is_simplex() && level < simplex_refinements; ++level)
    subdivide_simplices(file.nodes, lists);
  for (Element& cell : cells) orient(cell, file);

#pragma omp parallel
#pragma omp single
  sort_in_space(cells.begin(), cells.end(), file.nodes);
  mesh = collect(cells, file.nodes, vertex_of_node);
  mesh.why_groups_are_empty = file.why_groups_are_empty;
  mesh.bent_cells = std::move(bent_cells);
  if (!mesh.bent_cells.empty())
    for (const Element& cell : cells) mesh.bent_cell_of.push_back(cell.bent_cell);
  locate_groups(mesh, file, groups, vertex_of_node, notes);
  mesh.fault = fault;
  return mesh;
}

}  // namespace fissura
