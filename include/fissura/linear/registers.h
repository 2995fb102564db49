// Fixed-size arrays that stay in vector registers, for the dense kernels of the solvers.
#pragma once

namespace fissura {

/// `n` numbers in vector registers of `bytes` each. GCC keeps a vector type that is wider than the
/// processor's in memory, which is ten times slower. A portable build does so with a const one too.
template <typename Number, int n, int bytes>
struct Registers {
  static constexpr int width = bytes / sizeof(Number);
  static constexpr int count = n / width;
  // Only a typedef keeps the attributes of a dependent type.
  typedef Number Register __attribute__((vector_size(bytes), aligned(sizeof(Number))));

  static Registers load(const Number* values) {
    Registers result;
    for (int i = 0; i < count; ++i)
      result.parts[i] = *reinterpret_cast<const Register*>(values + i * width);
    return result;
  }
  void store(Number* values) const {
    for (int i = 0; i < count; ++i) *reinterpret_cast<Register*>(values + i * width) = parts[i];
  }
  void add(Number factor, const Registers& other) {
    for (int i = 0; i < count; ++i) parts[i] += factor * other.parts[i];
  }
  void add(const Registers& a, const Registers& b) {
    for (int i = 0; i < count; ++i) parts[i] += a.parts[i] * b.parts[i];
  }
  void subtract(Number factor, const Registers& other) {
    for (int i = 0; i < count; ++i) parts[i] -= factor * other.parts[i];
  }
  void scale(Number factor) {
    for (int i = 0; i < count; ++i) parts[i] *= factor;
  }
  void scale(const Registers& factors) {
    for (int i = 0; i < count; ++i) parts[i] *= factors.parts[i];
  }

  Register parts[count];
};

}  // namespace fissura
