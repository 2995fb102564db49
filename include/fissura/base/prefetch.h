// The processor's own prefetching loses track of loops that read many arrays, or jump in one.
#pragma once

#include <cstddef>

namespace fissura {

/// GCC finds no effect in a function that only prefetches, and drops its calls. So this one, and
/// any that does nothing but call it, has to be inlined first.
[[gnu::always_inline]] inline void prefetch(const void* start, std::size_t bytes) {
  constexpr std::size_t line = 64;
  for (std::size_t offset = 0; offset < bytes; offset += line)
    __builtin_prefetch(static_cast<const char*>(start) + offset);
}

}  // namespace fissura
