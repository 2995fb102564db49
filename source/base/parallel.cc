#include "fissura/base/parallel.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

namespace fissura {

void claim_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t least_bytes = 1 << 18;
  if (bytes < least_bytes || omp_get_max_threads() == 1 || omp_in_parallel() != 0) return;
  static const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const std::size_t gap = -reinterpret_cast<std::uintptr_t>(start) % page;
  for_each_part(static_cast<int>((bytes - gap) / page), omp_get_max_threads(),
                [&](int /*part*/, int first, int last) {
                  // Linux before 5.14 refuses, and then does it later.
                  madvise(static_cast<char*>(start) + gap + page * first, page * (last - first),
                          MADV_POPULATE_WRITE);
                });
#endif
}

}  // namespace fissura
