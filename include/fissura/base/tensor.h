// Tensors of second order in space, by their rows.
#pragma once

#include "fissura/base/point.h"

namespace fissura {

using Tensor = std::array<Point, 3>;

inline const Tensor unit_tensor = {Point(1, 0, 0), Point(0, 1, 0), Point(0, 0, 1)};

inline Tensor operator+(const Tensor& a, const Tensor& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Tensor operator*(double s, const Tensor& a) { return {s * a[0], s * a[1], s * a[2]}; }

inline Point times(const Tensor& a, const Point& b) {
  return {dot(a[0], b), dot(a[1], b), dot(a[2], b)};
}

inline Tensor product(const Tensor& a, const Tensor& b) {
  Tensor result;
  for (int i = 0; i < 3; ++i) result[i] = a[i][0] * b[0] + a[i][1] * b[1] + a[i][2] * b[2];
  return result;
}

inline Tensor transposed(const Tensor& a) {
  return {Point(a[0][0], a[1][0], a[2][0]), Point(a[0][1], a[1][1], a[2][1]),
          Point(a[0][2], a[1][2], a[2][2])};
}

/// The derivative of the determinant.
inline Tensor cofactor(const Tensor& a) {
  return {cross(a[1], a[2]), cross(a[2], a[0]), cross(a[0], a[1])};
}

}  // namespace fissura
