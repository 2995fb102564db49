// A row of a small block in vector registers, for multigrid's loops.
#pragma once

#include <algorithm>
#include <type_traits>
#include <utility>

#include "fissura/linear/registers.h"

namespace fissura {

/// How many bytes before their use those loops ask for their blocks.
inline constexpr int prefetch_bytes = 4096;

/// `n` numbers, filled up to whole registers of at most `bytes`. Arithmetic goes through the base.
/// A const one would stay in memory in a portable build.
template <int n, int bytes, int width = (n == 2 || bytes < 32 ? 2 : 4)>
struct BlockLine : Registers<double, (n + width - 1) / width * width, 8 * width> {
  using Register = typename BlockLine::Register;

  /// The filling is zero.
  static BlockLine of(const double* values) {
    return made([&](int i) { return i < n ? values[i] : 0; });
  }
  /// The filling is whatever follows, which has to be finite.
  static BlockLine from_floats(const float* values) {
    return made([&](int i) { return static_cast<double>(values[i]); });
  }

  static BlockLine from(const BlockLine& line) { return line; }

  double at(int i) const { return this->parts[i / width][i % width]; }
  double sum() const {
    double total = at(0);
#pragma GCC unroll 6
    for (int i = 1; i < n; ++i) total += at(i);
    return total;
  }
  void put(double* values) const {
#pragma GCC unroll 6
    for (int i = 0; i < n; ++i) values[i] = at(i);
  }

 private:
  template <typename Entry>
  static BlockLine made(const Entry& entry) {
    BlockLine line;
#pragma GCC unroll 3
    for (int part = 0; part < BlockLine::count; ++part) {
      const int i = part * width;
      if constexpr (width == 4)
        line.parts[part] = Register{entry(i), entry(i + 1), entry(i + 2), entry(i + 3)};
      else
        line.parts[part] = Register{entry(i), entry(i + 1)};
    }
    return line;
  }
};

/// GCC would keep a vector of one number in memory.
template <int bytes, int width>
struct BlockLine<1, bytes, width> {
  static BlockLine of(const double* values) { return {*values}; }
  static BlockLine from_floats(const float* values) { return {*values}; }
  static BlockLine from(BlockLine line) { return line; }

  double at(int /*i*/) const { return value; }
  double sum() const { return value; }
  void put(double* values) const { *values = value; }
  void add(double factor, BlockLine other) { value += factor * other.value; }
  void add(BlockLine a, BlockLine b) { value += a.value * b.value; }
  void subtract(double factor, BlockLine other) { value -= factor * other.value; }

  double value;
};

/// The room for an entity's `n` numbers in a vector. Floats are filled up to whole registers.
template <typename Real>
constexpr std::ptrdiff_t room_for(int n) {
  return std::is_same_v<Real, float> ? (n + 3) / 4 * 4 : n;
}

/// The same in single precision, which needs half the instructions: it converts nothing, and moves
/// whole registers. Its filling may be anything.
template <int n, int bytes, int size = room_for<float>(n)>
struct FloatLine : Registers<float, size, std::min<int>(bytes, size * sizeof(float))> {
  static FloatLine of(const float* values) { return {FloatLine::load(values)}; }
  static FloatLine from_floats(const float* values) { return of(values); }
  static FloatLine from(const BlockLine<n, bytes>& line) {
    constexpr int n_known = std::min<int>(size, sizeof(line) / sizeof(double));
    FloatLine rounded{};
#pragma GCC unroll 8
    for (int i = 0; i < n_known; ++i)
      rounded.parts[i / FloatLine::width][i % FloatLine::width] = static_cast<float>(line.at(i));
    return rounded;
  }

  float at(int i) const { return this->parts[i / this->width][i % this->width]; }
  float sum() const {
    float total = at(0);
#pragma GCC unroll 6
    for (int i = 1; i < n; ++i) total += at(i);
    return total;
  }
  void put(float* values) const { this->store(values); }
};

template <typename Real, int n, int bytes>
using LineOf =
    std::conditional_t<std::is_same_v<Real, float>, FloatLine<n, bytes>, BlockLine<n, bytes>>;

}  // namespace fissura
