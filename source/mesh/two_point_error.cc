#include "fissura/mesh/two_point_error.h"

#include <algorithm>

#include "fissura/material/principal_axes.h"

namespace fissura {
namespace {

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

TwoPointError mark_poor_patches(const WholeMesh& mesh, int first, int last,
                                std::vector<char>& is_poor) {
  constexpr int smallest_patch = 128;  // in fewer cells, chance hides a bias
  TwoPointError error;
  if (const int middle = first + (last - first) / 2; middle - first >= smallest_patch) {
    error = mark_poor_patches(mesh, first, middle, is_poor);
    error.add(mark_poor_patches(mesh, middle, last, is_poor));
  } else {
    for (int cell = first; cell < last; ++cell) {
      // Scaled to one size, so that the fine cells of a graded patch count as much as the others.
      Corners corners = mesh.corners(cell);
      const Point centre = corners.mean();
      const double scale = 1 / cell_size(mesh.shape, corners);
      for (Point& point : corners.points) point = scale * (point - centre);
      error.add({mesh.shape, corners, centroid(mesh.shape, corners)}, mesh.dim());
    }
  }
  // Chosen so that Gmsh's default triangles pass, whose cracks are within 0.5%.
  const double chance = 0.3 / std::sqrt(last - first);
  if (error.of_crack_energy() > tolerated_two_point_error + chance)
    std::fill(is_poor.begin() + first, is_poor.begin() + last, 1);
  return error;
}

}  // namespace

double two_point_error(const Star& cell, int dim) {
  TwoPointError error;
  error.add(cell, dim);
  return error.of_crack_energy();
}

std::vector<char> find_poor_patches(const WholeMesh& mesh) {
  std::vector<char> is_poor(mesh.n_cells());
  mark_poor_patches(mesh, 0, mesh.n_cells(), is_poor);
  return is_poor;
}

}  // namespace fissura
