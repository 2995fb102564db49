// The principal values and directions of a symmetric tensor in space, for a law that is written in
// them.
#pragma once

#include <algorithm>

#include "fissura/material/principal_axes.h"

namespace fissura {

struct PrincipalFrame {
  explicit PrincipalFrame(const Symmetric<3>& tensor) {
    const PrincipalParts<3> parts = principal_parts<3>(tensor);
    const Symmetric<3>& lone = parts.projector;
    const int j = static_cast<int>(std::max_element(lone.begin(), lone.begin() + 3) - lone.begin());
    // Where all three values coincide, the projector is none.
    const bool is_spherical = !(std::abs(trace<3>(lone) - 1) < 0.01 && lone[j] > 0.3);
    const Point normal =
        is_spherical
            ? Point(0, 0, 1)
            : unit({lone[component<3>(0, j)], lone[component<3>(1, j)], lone[component<3>(2, j)]});
    const Point a = perpendicular(normal);
    const Point b = cross(normal, a);
    const double cosine = contract<3>(parts.deviator, product(a, a));  // of twice the angle
    const double sine = contract<3>(parts.deviator, product(a, b));
    const Point along = cosine >= 0 ? (parts.radius + cosine) * a + sine * b
                                    : sine * a + (parts.radius - cosine) * b;
    const Point larger = norm(along) > 0 ? unit(along) : a;
    values = {parts.lone, parts.mean + parts.radius, parts.mean - parts.radius};
    directions = {normal, larger, cross(normal, larger)};
    if (parts.lone >= parts.mean) return;
    values = {values[1], values[2], values[0]};
    directions = {directions[1], directions[2], directions[0]};
  }

  /// The symmetric part of n_i n_j.
  Symmetric<3> mode(int i, int j) const { return product(directions[i], directions[j]); }

  /// The tensor with these directions and other values.
  Symmetric<3> tensor(const Point& others) const {
    Symmetric<3> sum{};
    for (int i = 0; i < 3; ++i) {
      const Symmetric<3> part = mode(i, i);
      for (int k = 0; k < 6; ++k) sum[k] += others[i] * part[k];
    }
    return sum;
  }

  Point values;  ///< from the largest down
  std::array<Point, 3> directions;

 private:
  static Symmetric<3> product(const Point& a, const Point& b) {
    return {a[0] * b[0],
            a[1] * b[1],
            a[2] * b[2],
            (a[0] * b[1] + a[1] * b[0]) / 2,
            (a[1] * b[2] + a[2] * b[1]) / 2,
            (a[0] * b[2] + a[2] * b[0]) / 2};
  }
};

}  // namespace fissura
