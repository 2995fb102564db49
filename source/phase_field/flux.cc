#include "fissura/phase_field/flux.h"

#include <algorithm>

#include "fissura/material/principal_axes.h"

namespace fissura {
namespace {

/// Of a crack's energy.
constexpr double tolerated_error = 0.006;

/// A cell as the fluxes see it.
struct Star {
  Star(Shape shape, const Corners& corners, const Point& centroid)
      : n_faces(static_cast<int>(traits(shape).faces.size())) {
    for (int f = 0; f < n_faces; ++f) {
      const FaceGeometry face(corners.face(shape, f));
      arms[f] = face.centre - centroid;
      areas[f] = std::copysign(face.area, dot(face.normal, arms[f])) * face.normal;
    }
  }
  int n_faces;
  std::array<Point, 6> arms;   ///< c
  std::array<Point, 6> areas;  ///< A n
};

/// Bounds on what two-point fluxes make of a uniform gradient in some cells. Linear values at the
/// faces give an upper bound on the conductivity, and uniform fluxes one on its inverse.
class TwoPointError {
 public:
  void add(const Star& cell, int dim) {
    for (int f = 0; f < cell.n_faces; ++f) {
      const Point& c = cell.arms[f];
      const Point& a = cell.areas[f];
      const double transmissibility = norm(a) / norm(c);
      const double volume = dot(a, c) / dim;
      volume_ += volume;
      for (int i = 0; i < dim; ++i)
        for (int j = i; j < dim; ++j) {
          excess_[0][component<3>(i, j)] += transmissibility * c[i] * c[j] - (i == j ? volume : 0);
          excess_[1][component<3>(i, j)] += a[i] * a[j] / transmissibility - (i == j ? volume : 0);
        }
    }
  }

  void add(const TwoPointError& other) {
    volume_ += other.volume_;
    for (const int bound : {0, 1})
      for (int i = 0; i < 6; ++i) excess_[bound][i] += other.excess_[bound][i];
  }

  /// In the worst direction. A crack's energy goes with the root of the conductivity.
  double of_crack_energy() const {
    double largest = 0;
    for (Symmetric<3> excess : excess_) {
      for (double& entry : excess) entry /= volume_;
      largest = std::max(largest, largest_principal_value<3>(excess));
    }
    return largest / 2;
  }

 private:
  std::array<Symmetric<3>, 2> excess_{};
  double volume_ = 0;
};

double error_in_cell(const Mesh& mesh, int cell) {
  TwoPointError error;
  error.add({mesh.shape, mesh.corners(cell), mesh.centroids[cell]}, mesh.dim);
  return error.of_crack_energy();
}

/// The errors of a mesh generator's cells are random, and cancel along a crack. So coarse cells are
/// judged in patches: the ranges that their order in space makes by halving. Marks the cells of
/// each patch whose error is too large to be chance.
TwoPointError mark_poor_patches(const CoarseMesh& coarse, int first, int last,
                                std::vector<char>& is_poor) {
  constexpr int smallest_patch = 128;
  TwoPointError error;
  if (const int middle = first + (last - first) / 2; middle - first >= smallest_patch) {
    error = mark_poor_patches(coarse, first, middle, is_poor);
    error.add(mark_poor_patches(coarse, middle, last, is_poor));
  } else {
    for (int cell = first; cell < last; ++cell) {
      // Scaled to one size, so that the fine cells of a graded patch count as much as the others.
      Corners corners = coarse.corners(cell);
      const Point centre = corners.mean();
      const double scale = 1 / cell_size(coarse.shape, corners);
      for (Point& point : corners.points) point = scale * (point - centre);
      error.add({coarse.shape, corners, centroid(coarse.shape, corners)}, coarse.dim());
    }
  }
  // Chosen so that Gmsh's default triangles pass, whose cracks are within 0.5%.
  const double chance = 0.3 / std::sqrt(last - first);
  if (error.of_crack_energy() > tolerated_error + chance)
    std::fill(is_poor.begin() + first, is_poor.begin() + last, 1);
  return error;
}

/// Collective. The local cells within four rows of some nodes.
std::vector<char> cells_near(const std::vector<int>& nodes, const Mesh& mesh) {
  std::vector<char> has_node(mesh.nodes.n_local());
  std::vector<char> has_cell(mesh.cells.n_local());
  if (!mpi::any(!nodes.empty())) return has_cell;
  for (const int node : nodes) has_node[node] = 1;
  const std::size_t n = mesh.nodes_per_cell;
  for (int row = 0; row < 4; ++row) {
    for (std::size_t k = 0; k < mesh.cell_nodes.size(); ++k)
      if (has_node[mesh.cell_nodes[k]] != 0) has_cell[k / n] = 1;
    for (std::size_t k = 0; k < mesh.cell_nodes.size(); ++k)
      if (has_cell[k / n] != 0) has_node[mesh.cell_nodes[k]] = 1;
    mesh.nodes.update_ghosts(has_node);
  }
  return has_cell;
}

}  // namespace

std::vector<char> consistent_cells(Flux flux, const Mesh& mesh, const CoarseMesh& coarse,
                                   const std::vector<int>& held_nodes) {
  std::vector<char> is_consistent(mesh.cells.n_local());
  if (flux == Flux::two_point) return is_consistent;
  constexpr double rounding = 1e-7;
  const std::vector<char> is_near = cells_near(held_nodes, mesh);
  std::vector<char> is_poor;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    const CellKey& key = mesh.topology[cell].key;
    const double error = error_in_cell(mesh, cell);
    if (error < rounding) continue;
    if (flux == Flux::consistent || key.path != 1 || is_near[cell] != 0) {
      // Refinement repeats a cell's shape, and a held profile rests on a few rows of cells. In
      // neither do the errors cancel.
      is_consistent[cell] = static_cast<char>(flux == Flux::consistent || error > tolerated_error);
      continue;
    }
    if (is_poor.empty()) {
      is_poor.resize(coarse.n_cells());
      mark_poor_patches(coarse, 0, coarse.n_cells(), is_poor);
    }
    is_consistent[cell] = is_poor[key.coarse_cell];
  }
  mesh.cells.update_ghosts(is_consistent);
  return is_consistent;
}

FluxMatrix flux_matrix(const Mesh& mesh, int cell, bool is_consistent) {
  const Star star(mesh.shape, mesh.corners(cell), mesh.centroids[cell]);
  const int n = star.n_faces;
  // G = sum of slopes d. The moment sum of A n c' is V I unless a face is warped, and dividing by
  // it keeps G exact then too.
  std::array<Point, 6> slopes;
  if (is_consistent) {
    std::array<Point, 3> moment = {Point(), Point(), Point(0, 0, mesh.dim == 2 ? 1 : 0)};
    for (int f = 0; f < n; ++f)
      for (int d = 0; d < mesh.dim; ++d) moment[d] = moment[d] + star.arms[f][d] * star.areas[f];
    const double determinant = dot(moment[0], cross(moment[1], moment[2]));
    for (int f = 0; f < n; ++f)
      for (int d = 0; d < mesh.dim; ++d)
        slopes[f][d] =
            dot(cross(moment[(d + 1) % 3], moment[(d + 2) % 3]), star.areas[f]) / determinant;
  }
  FluxMatrix matrix{};
  for (int f = 0; f < n; ++f) {
    const double transmissibility = norm(star.areas[f]) / norm(star.arms[f]);
    std::array<double, 6> misfit{};
    for (int i = 0; i < n; ++i) misfit[i] = (i == f ? 1 : 0) - dot(star.arms[f], slopes[i]);
    for (int i = 0; i < n; ++i) {
      matrix[f][i] += mesh.volumes[cell] * dot(slopes[f], slopes[i]);
      for (int j = 0; j < n; ++j) matrix[i][j] += transmissibility * misfit[i] * misfit[j];
    }
  }
  return matrix;
}

}  // namespace fissura
