// The program's operator new. Long arrays start on a cache line, so that no vector load straddles
// two. The longest, and the start of the heap, ask for huge pages, which many systems give only on
// request.
#include <malloc.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdlib>
#include <new>

namespace {

constexpr std::size_t line = 64;

void ask_for_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = 1 << 21;
  if (bytes < 2 * huge_page) return;
  const std::size_t gap = -reinterpret_cast<std::uintptr_t>(start) % huge_page;
  madvise(static_cast<char*>(start) + gap, (bytes - gap) / huge_page * huge_page, MADV_HUGEPAGE);
#endif
}

void* allocate(std::size_t bytes, std::size_t alignment) {
  void* start = nullptr;
  if (posix_memalign(&start, alignment, bytes) != 0) return nullptr;
  ask_for_huge_pages(start, bytes);
  return start;
}

#ifdef __GLIBC__
/// The arrays of a small mesh are each too short for huge pages. So the heap starts with a free
/// stretch of them, which takes no memory until it is used. The last block keeps it from being cut
/// off.
[[gnu::constructor]] void start_heap() {
  constexpr int longest_in_heap = 1 << 25;  // where glibc's own threshold would end up
  constexpr std::size_t block = longest_in_heap - (1 << 12);
  mallopt(M_MMAP_THRESHOLD, longest_in_heap);
  mallopt(M_TRIM_THRESHOLD, 2 * longest_in_heap);
  static std::array<void*, 9> blocks;
  for (void*& start : blocks) start = allocate(&start == &blocks.back() ? block / 32 : block, line);
  for (std::size_t i = 0; i + 1 < blocks.size(); ++i) std::free(blocks[i]);
}
#endif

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
