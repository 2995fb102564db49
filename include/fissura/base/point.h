// Points and directions in space, for 2D and 3D alike, so that set-up code needs no templates.
#pragma once

#include <array>
#include <cmath>

namespace fissura {

/// A position or direction. In two dimensions z is zero.
struct Point : std::array<double, 3> {
  Point(double x = 0, double y = 0, double z = 0) : std::array<double, 3>{x, y, z} {}
};

/// Where a formula is evaluated. In a cell it may also know the values of the mesh's arrays.
struct FormulaPoint : Point {
  using Point::Point;
  FormulaPoint(const Point& position, const double* arrays = nullptr)
      : Point(position), arrays(arrays) {}

  const double* arrays = nullptr;
};

inline Point operator+(const Point& a, const Point& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Point operator-(const Point& a, const Point& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
inline Point operator*(double s, const Point& a) { return {s * a[0], s * a[1], s * a[2]}; }
inline double dot(const Point& a, const Point& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
inline double norm(const Point& a) { return std::sqrt(dot(a, a)); }
inline Point unit(const Point& a) { return (1 / norm(a)) * a; }

/// Some unit vector at a right angle to `a`.
inline Point perpendicular(const Point& a) {
  return unit(cross(a, std::abs(a[0]) < 0.6 * norm(a) ? Point(1, 0, 0) : Point(0, 1, 0)));
}

/// A direction that no mesh has, to break ties with.
inline const Point oblique(0.5403023, 0.8414710, 0.3678794);

inline constexpr double pi = 3.14159265358979323846;
inline constexpr std::array<const char*, 3> axis_names = {"x", "y", "z"};

}  // namespace fissura
