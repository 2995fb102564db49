// GCC's OpenMP makes a team and a system call for every parallel region, even for one thread. The
// linker sends the program's regions here (--wrap), where one thread simply runs them.
#include <omp.h>

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming): the linker's names
extern "C" {

void __real_GOMP_parallel(void (*region)(void*), void* data, unsigned threads, unsigned flags);

void __wrap_GOMP_parallel(void (*region)(void*), void* data, unsigned threads, unsigned flags) {
  const bool is_alone = threads == 0 ? omp_get_max_threads() == 1 : threads == 1;
  // Inside another region, its loops would be shared with that one's threads.
  if (is_alone && omp_get_level() == 0) return region(data);
  __real_GOMP_parallel(region, data, threads, flags);
}
}
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
