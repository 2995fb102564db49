// The finaliser of SplitMix64, by Steele, Lea and Flood. Bisection cuts by it, so it is part of the
// checkpoint format.
#pragma once

#include <cstdint>

namespace fissura {

inline std::uint64_t scramble(std::uint64_t x) {
  x = (x ^ x >> 30U) * 0xbf58476d1ce4e5b9U;
  x = (x ^ x >> 27U) * 0x94d049bb133111ebU;
  return x ^ x >> 31U;
}

}  // namespace fissura
