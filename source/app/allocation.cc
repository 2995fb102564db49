// The program's operator new. Long arrays start on a cache line, so that no vector load straddles
// two, and the longest ask for huge pages, which many systems give only on request.
#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <new>

namespace {

constexpr std::size_t line = 64;

void* allocate(std::size_t bytes, std::size_t alignment) {
  void* start = nullptr;
  if (posix_memalign(&start, alignment, bytes) != 0) return nullptr;
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = 1 << 21;
  if (bytes >= 2 * huge_page) {
    const std::size_t gap = -reinterpret_cast<std::uintptr_t>(start) % huge_page;
    madvise(static_cast<char*>(start) + gap, (bytes - gap) / huge_page * huge_page, MADV_HUGEPAGE);
  }
#endif
  return start;
}

}  // namespace

void* operator new(std::size_t bytes) {
  constexpr std::size_t long_array = 1 << 14;
  void* const start =
      bytes < long_array ? std::malloc(bytes > 0 ? bytes : 1) : allocate(bytes, line);
  if (start == nullptr) throw std::bad_alloc();
  return start;
}

void* operator new(std::size_t bytes, std::align_val_t alignment) {
  void* const start =
      allocate(bytes > 0 ? bytes : 1, std::max(line, static_cast<std::size_t>(alignment)));
  if (start == nullptr) throw std::bad_alloc();
  return start;
}

void operator delete(void* start) noexcept { std::free(start); }
void operator delete(void* start, std::size_t /*bytes*/) noexcept { std::free(start); }
void operator delete(void* start, std::align_val_t /*alignment*/) noexcept { std::free(start); }
void operator delete(void* start, std::size_t /*bytes*/, std::align_val_t /*alignment*/) noexcept {
  std::free(start);
}
