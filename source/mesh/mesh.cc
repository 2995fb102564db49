#include "fissura/mesh/mesh.h"

#include <algorithm>
#include <bitset>
#include <map>

#include "fissura/base/error.h"
#include "fissura/base/parallel.h"

namespace fissura {

Corners Mesh::corners(int cell) const {
  Corners result;
  for (; result.count < nodes_per_cell; ++result.count)
    result.points[result.count] = positions[vertex(cell, result.count)];
  return result;
}

Point Mesh::gradient(int cell, int q, int a) const {
  Point result;
  const Point& slopes = reference_gradients[hanging_pattern[cell]][q][a];
  for (int r = 0; r < dim; ++r)
    for (int d = 0; d < dim; ++d)
      result[d] +=
          slopes[r] *
          inverse_jacobians[jacobian_index(cell, q) + (r * dim + d) * n_lanes + cell % n_lanes];
  return result;
}

Point Mesh::quadrature_point(int cell, int q) const {
  Point result;
  for (int v = 0; v < nodes_per_cell; ++v)
    result = result + reference.values[q][v] * positions[vertex(cell, v)];
  return result;
}

double Mesh::shape_value_at_vertex(int cell, int v, int a) const {
  if (!contains(topology[cell].hanging, v)) return v == a ? 1 : 0;
  // The vertex is the centre of the parent's edge or face that spans from corner `child` to v.
  const auto child = static_cast<int>(topology[cell].key.path & 7U);
  const int span = v ^ child;
  return ((a ^ child) & ~span) == 0 ? 1.0 / (1 << std::bitset<3>(span).count()) : 0;
}

double Mesh::shape_value(int cell, int q, int a) const {
  if (topology[cell].hanging == 0) return reference.values[q][a];
  double sum = 0;
  for (int v = 0; v < nodes_per_cell; ++v)
    sum += reference.values[q][v] * shape_value_at_vertex(cell, v, a);
  return sum;
}

Point Mesh::outward_normal(CellFace side) const {
  const FaceGeometry face = face_geometry(side);
  return std::copysign(1.0, dot(face.normal, face.centre - centroids[side.cell])) * face.normal;
}

CellFace Mesh::other_side(const InteriorFace& face, int i) const {
  const auto& corners = traits(shape).faces;
  const int other = face.others[i];
  // The nodes of a fine side are the vertices of the coarse one.
  const auto is_shared = [&](int v) {
    const int mine = face.n_others > 1 ? node(other, v) : vertex(other, v);
    return std::any_of(corners[face.side.face].begin(), corners[face.side.face].end(), [&](int w) {
      const int theirs = vertex(face.side.cell, w);
      return theirs == mine ||
             (has_twins && norm(positions[theirs] - positions[mine]) < 1e-4 * sizes[other]);
    });
  };
  const auto found = std::find_if(corners.begin(), corners.end(), [&](const std::vector<int>& f) {
    return other != face.side.cell && std::all_of(f.begin(), f.end(), is_shared);
  });
  if (found == corners.end() && periodicity.volume > 0) {
    const FaceGeometry own = face_geometry(face.side);
    for (int f = 0; f < faces_per_cell(); ++f)
      if (dot(outward_normal({other, f}), outward_normal(face.side)) < -0.999 &&
          norm(periodicity.image_near(face_geometry({other, f}).centre, own.centre) - own.centre) <
              1e-2 * sizes[other])
        return {other, f};
  }
  if (found == corners.end()) throw Error("two neighbouring cells share no face");
  return {other, static_cast<int>(found - corners.begin())};
}

void Mesh::add_ghost_nodes(std::vector<GlobalIndex> needed) {
  if (mpi::size() == 1) return;
  for (int node = nodes.n_owned(); node < nodes.n_local(); ++node)
    needed.push_back(nodes.global(node));
  Partition wider(nodes.n_owned(), std::move(needed));
  for (std::vector<int>* list : {&cell_vertices, &cell_nodes})
    for (int& node : *list) node = wider.local(nodes.global(node));
  for (NodePair& pair : pairs)
    for (int k = 0; k < pair.n_nodes; ++k) pair.nodes[k] = wider.local(nodes.global(pair.nodes[k]));
  nodes = std::move(wider);
  positions.resize(nodes.n_local());
  nodes.update_ghosts(positions);
}

static void tabulate_hanging_patterns(Mesh& mesh) {
  mesh.reference_gradients = {mesh.reference.gradients};
  mesh.hanging_pattern.assign(static_cast<std::size_t>(mesh.n_batches()) * n_lanes, 0);
  std::map<std::pair<VertexSet, std::uint64_t>, int> patterns;
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    const CellTopology& topology = mesh.topology[cell];
    if (topology.hanging == 0) continue;
    const auto [entry, is_new] =
        patterns.try_emplace({topology.hanging, topology.key.path & 7U}, patterns.size() + 1);
    mesh.hanging_pattern[cell] = entry->second;
    if (!is_new) continue;
    auto& gradients = mesh.reference_gradients.emplace_back(mesh.points_per_cell);
    for (int q = 0; q < mesh.points_per_cell; ++q)
      for (int a = 0; a < mesh.nodes_per_cell; ++a)
        for (int v = 0; v < mesh.nodes_per_cell; ++v)
          gradients[q][a] = gradients[q][a] +
                            mesh.shape_value_at_vertex(cell, v, a) * mesh.reference.gradients[q][v];
  }
}

static bool has_only_parallelotopes(const Mesh& mesh) {
  if (mesh.points_per_cell == 1) return true;
  bool are_all = true;
#pragma omp parallel for reduction(&& : are_all)
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
    const auto arm = [&](int v) {
      return mesh.positions[mesh.vertex(cell, v)] - mesh.positions[mesh.vertex(cell, 0)];
    };
    for (int v = 3; are_all && v < mesh.nodes_per_cell; ++v) {
      const Point misfit = arm(v) - arm(v & 1) - arm(v & 2) - arm(v & 4);
      are_all = dot(misfit, misfit) <= 1e-24 * dot(arm(v), arm(v));
    }
  }
  return are_all;
}

/// Into `inverse_jacobians`. Returns the determinant.
static double invert_jacobian(Mesh& mesh, int cell, int q) {
  const int dim = mesh.dim;
  std::array<Point, 3> tangents = {Point(), Point(), Point(0, 0, dim == 2 ? 1 : 0)};
  for (int v = 1; v < mesh.nodes_per_cell; ++v) {
    const Point arm = mesh.positions[mesh.vertex(cell, v)] - mesh.positions[mesh.vertex(cell, 0)];
    for (int d = 0; d < dim; ++d)
      tangents[d] = tangents[d] + mesh.reference.gradients[q][v][d] * arm;
  }
  const std::array<Point, 3> cofactors = {cross(tangents[1], tangents[2]),
                                          cross(tangents[2], tangents[0]),
                                          cross(tangents[0], tangents[1])};
  const double jacobian = dot(tangents[0], cofactors[0]);
  double* const inverse = &mesh.inverse_jacobians[mesh.jacobian_index(cell, q) + cell % n_lanes];
  for (std::ptrdiff_t r = 0; r < dim; ++r)
    for (int d = 0; d < dim; ++d) inverse[(r * dim + d) * n_lanes] = cofactors[r][d] / jacobian;
  return jacobian;
}

void Mesh::compute_geometry() {
  const int n_cells = cells.n_local();
  volumes = zeros(n_cells);
  sizes = zeros(n_cells);
  centroids = zeros<Point>(n_cells);
  weights = zeros(static_cast<std::size_t>(n_batches()) * points_per_cell * n_lanes);
  is_affine = has_only_parallelotopes(*this);
  inverse_jacobians = zeros(jacobian_index(n_batches() * n_lanes, 0));
  tabulate_hanging_patterns(*this);
#pragma omp parallel for
  for (int cell = 0; cell < n_cells; ++cell) {
    double jacobian = 0;
    for (int q = 0; q < points_per_cell; ++q) {
      if (q == 0 || !is_affine) jacobian = invert_jacobian(*this, cell, q);
      const double weight = reference.weights[q] * jacobian;
      const Point position = quadrature_point(cell, q);
      weights[point_index(cell, q) * n_lanes + cell % n_lanes] = weight * depth.at(position);
      volumes[cell] += weight;
      centroids[cell] = centroids[cell] + weight * position;
    }
    centroids[cell] = (1 / volumes[cell]) * centroids[cell];
    volumes[cell] *= depth.at(centroids[cell]);  // Pappus's theorem
    sizes[cell] = cell_size(shape, corners(cell));
  }
}

}  // namespace fissura
