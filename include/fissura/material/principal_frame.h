// The principal values and directions of a symmetric tensor in space, for a law that is written in
// them.
#pragma once

#include <algorithm>

#include "fissura/material/principal_axes.h"

namespace fissura {

struct PrincipalFrame {
  explicit PrincipalFrame(const Symmetric<3>& tensor) {
    // The frame is that of a plane, with its normal.
    Point normal(0, 0, 1);
    Point a(1, 0, 0);
    Point b(0, 1, 0);
    double across = tensor[2];
    double mean = (tensor[0] + tensor[1]) / 2;
    double cosine = (tensor[0] - tensor[1]) / 2;  // of twice the angle, times the radius
    double sine = tensor[3];
    if (tensor[4] != 0 || tensor[5] != 0) {
      const PrincipalParts<3> parts = principal_parts<3>(tensor);
      const Symmetric<3>& lone = parts.projector;
      const int j =
          static_cast<int>(std::max_element(lone.begin(), lone.begin() + 3) - lone.begin());
      // Where all three values coincide to rounding, the projector is none.
      if (lone[j] > 0.3)
        normal =
            unit({lone[component<3>(0, j)], lone[component<3>(1, j)], lone[component<3>(2, j)]});
      a = perpendicular(normal);
      b = cross(normal, a);
      across = parts.lone;
      mean = parts.mean;
      cosine = contract<3>(parts.deviator, product(a, a));
      sine = contract<3>(parts.deviator, product(a, b));
    }
    const double radius = std::sqrt(cosine * cosine + sine * sine);
    const Point along =
        cosine >= 0 ? (radius + cosine) * a + sine * b : sine * a + (radius - cosine) * b;
    const Point larger = dot(along, along) > 0 ? unit(along) : a;
    values = {across, mean + radius, mean - radius};
    directions = {normal, larger, cross(normal, larger)};
    for (int i = 0; i < 2 && values[i] < values[i + 1]; ++i) {
      std::swap(values[i], values[i + 1]);
      std::swap(directions[i], directions[i + 1]);
    }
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
