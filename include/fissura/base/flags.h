// Long arrays of 0 and 1, of which few are 1.
#pragma once

#include <cstring>

namespace fissura {

/// Calls `action(i)` for each of the first `n` flags that is 1, in order. It may clear that flag.
template <typename Action>
void for_each_flagged(const char* flags, int n, const Action& action) {
  for (int i = 0; i < n; ++i) {
    if (flags[i] == 0) {
      const void* const next = std::memchr(flags + i, 1, n - i);
      if (next == nullptr) return;
      i = static_cast<int>(static_cast<const char*>(next) - flags);
    }
    action(i);
  }
}

}  // namespace fissura
