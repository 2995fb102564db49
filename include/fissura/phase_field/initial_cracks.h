// Cracks that the case gives by their geometry, and the cells that they cut (Sargado et al.,
// section 3.3).
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "fissura/mesh/mesh.h"

namespace fissura {

/// A segment in 2D, or a flat polygon in 3D.
struct Crack {
  std::vector<Point> corners;
  std::string place;  ///< where the user gave it

  /// Of unit length, or not finite if the crack has no extent.
  Point normal() const;
  /// As a function of the position.
  std::function<double(const Point&)> distance() const;
  /// Whether it runs along a surface with this normal, to within a distance.
  using FaceTest =
      std::function<bool(const Point& position, const Point& normal, double tolerance)>;
  FaceTest covers() const;
  /// Points on the crack, at most about `spacing` apart.
  std::vector<Point> samples(double spacing) const;
};

/// A polygon of the disc's area that is within 0.1% of its radius.
Crack make_disc(const Point& centre, const Point& normal, double radius);

struct InitialCracks {
  std::vector<Crack> cracks;
  double peak_phase_field = 0.999;
  bool keep_constraint = false;
};

/// Collective. For each local cell, whether a crack cuts it. The cells form a chain joined face to
/// face. `extent` is the size of the body. Throws an InputError for a crack that cuts no cell.
std::vector<char> cut_cells(const std::vector<Crack>& cracks, const Mesh& mesh, double extent);

}  // namespace fissura
