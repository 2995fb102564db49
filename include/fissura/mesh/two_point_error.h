// How far two-point fluxes may miss the energy of a crack on skewed cells. `Flux = automatic`
// decides by it. See phase_field/flux.h.
#pragma once

#include "fissura/mesh_files/whole_mesh.h"

// Two-point fluxes are exact only where the line from a cell's centroid meets each face squarely.

namespace fissura {

/// Of a crack's energy. A lower one gives more faces an unknown, and so slows the phase field. This
/// one lets Gmsh's default triangles keep the paper's scheme.
inline constexpr double tolerated_two_point_error = 0.006;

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

/// A bound on the error of a crack's energy in cells like this one.
double two_point_error(const Star& cell, int dim);

/// The errors of a mesh generator's cells are random, and cancel along a crack. So cells are judged
/// in patches: the ranges that their order in space makes by halving. Marks the cells of each patch
/// whose error is too large to be chance.
std::vector<char> find_poor_patches(const WholeMesh& mesh);

}  // namespace fissura
