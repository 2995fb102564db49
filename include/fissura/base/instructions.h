// A portable build has to run on any x86-64 processor, whose SSE2 has narrow registers and no fused
// multiply-add. So the hot kernels are also compiled for AVX2 and AVX-512, and one is picked at the
// start.
#pragma once

#include <string>
#include <type_traits>

#if defined(__x86_64__) && !(defined(__AVX2__) && defined(__FMA__))
#define FISSURA_PICKS_INSTRUCTIONS
#endif

namespace fissura {

/// The bytes of a vector register, as a type.
template <int bytes>
using RegisterSize = std::integral_constant<int, bytes>;

#if defined(__AVX512F__)
inline constexpr int compiled_register_size = 64;
#elif defined(__AVX__)
inline constexpr int compiled_register_size = 32;
#else
inline constexpr int compiled_register_size = 16;
#endif

/// That of the best instructions that the processor has, unless FISSURA_AVX2=0 or FISSURA_AVX512=0
/// forbids them. Zero for those of the build.
extern const int picked_register_size;

/// The instructions in use, for the log.
std::string vector_instructions();

/// Flattening is what brings a kernel's callees under its target.
template <typename Kernel>
[[gnu::flatten]] auto run_as_compiled(const Kernel& kernel) {
  return kernel(RegisterSize<compiled_register_size>());
}

#ifdef FISSURA_PICKS_INSTRUCTIONS
template <typename Kernel>
[[gnu::target("avx2,fma"), gnu::flatten]] auto run_with_avx2(const Kernel& kernel) {
  return kernel(RegisterSize<32>());
}

template <typename Kernel>
[[gnu::target("avx2,fma,avx512f,avx512vl,avx512dq,avx512bw"), gnu::flatten]] auto run_with_avx512(
    const Kernel& kernel) {
  return kernel(RegisterSize<64>());
}
#endif

/// Calls `kernel(RegisterSize)` with the best instructions that the processor has. Call it inside a
/// parallel region, not around one, whose body is a function of its own.
template <typename Kernel>
auto vectorised(const Kernel& kernel) {
#ifdef FISSURA_PICKS_INSTRUCTIONS
  if (picked_register_size == 64) return run_with_avx512(kernel);
  if (picked_register_size == 32) return run_with_avx2(kernel);
#endif
  return run_as_compiled(kernel);
}

}  // namespace fissura
