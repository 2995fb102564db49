// Loops for the set-up of a mesh, which fill lists on all threads and may throw. What they make
// does not depend on the number of threads.
#pragma once

#include <omp.h>

#include <cstdint>
#include <exception>
#include <numeric>
#include <vector>

namespace fissura {

/// Calls `action(part, first, last)` for `n_parts` equal ranges that cover 0 to `n`. The error of
/// the first part that has one is thrown once all are done.
template <typename Action>
void for_each_part(int n, int n_parts, const Action& action) {
  std::vector<std::exception_ptr> errors(n_parts);
#pragma omp parallel for schedule(dynamic) if (n_parts > 1)
  for (int part = 0; part < n_parts; ++part) {
    try {
      action(part, static_cast<int>(std::int64_t{n} * part / n_parts),
             static_cast<int>(std::int64_t{n} * (part + 1) / n_parts));
    } catch (...) {
      errors[part] = std::current_exception();
    }
  }
  for (const std::exception_ptr& error : errors)
    if (error) std::rethrow_exception(error);
}

/// Several parts for each thread, which evens out their work.
inline int n_balanced_parts() { return omp_get_max_threads() == 1 ? 1 : 4 * omp_get_max_threads(); }

/// Has the system clear the pages of fresh memory on all threads. Left to the first to write them,
/// that takes three times as long as the writing.
void claim_pages(void* start, std::size_t bytes);

/// values.resize(n), for a long array.
template <typename T>
void grow(std::vector<T>& values, std::size_t n) {
  if (n > values.capacity()) {
    values.reserve(n);
    claim_pages(values.data(), n * sizeof(T));
  }
  values.resize(n);
}

template <typename T = double>
std::vector<T> zeros(std::size_t n) {
  std::vector<T> values;
  grow(values, n);
  return values;
}

/// All that `append(first, last, list)` appends for the ranges that cover 0 to `n`, in their order.
template <typename T, typename Append>
std::vector<T> collect_ranges(int n, const Append& append) {
  const int n_parts = n_balanced_parts();
  std::vector<std::vector<T>> lists(n_parts);
  for_each_part(n, n_parts, [&](int part, int first, int last) {
    std::vector<T> list;  // the threads would share the cache lines of `lists`
    append(first, last, list);
    lists[part] = std::move(list);
  });
  if (n_parts == 1) return std::move(lists[0]);
  std::size_t size = 0;
  for (const std::vector<T>& list : lists) size += list.size();
  std::vector<T> all;
  all.reserve(size);
  claim_pages(all.data(), size * sizeof(T));
  for (const std::vector<T>& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

/// All that `append(i, list)` appends for each i from 0 to `n`, in that order.
template <typename T, typename Append>
std::vector<T> collect(int n, const Append& append) {
  return collect_ranges<T>(n, [&](int first, int last, std::vector<T>& list) {
    for (int i = first; i < last; ++i) append(i, list);
  });
}

/// Lists of indices, one after the other.
struct CompressedRows {
  std::vector<int> start;  ///< of each, and the end of the last
  std::vector<int> entries;
};

/// `append(row, entries)` appends a row. Threads call copies of it, so it may own scratch space.
template <typename Append>
CompressedRows compress_rows(int n, const Append& append) {
  CompressedRows rows{std::vector<int>(n + 1), {}};
  rows.entries = collect_ranges<int>(n, [&](int first, int last, std::vector<int>& entries) {
    Append own = append;
    for (int row = first; row < last; ++row) {
      const std::size_t before = entries.size();
      own(row, entries);
      rows.start[row + 1] = static_cast<int>(entries.size() - before);
    }
  });
  rows.entries.shrink_to_fit();
  std::partial_sum(rows.start.begin(), rows.start.end(), rows.start.begin(), [](int a, int b) {
    return static_cast<int>(std::int64_t{a} + b);  // the caller checks for an overflow
  });
  return rows;
}

}  // namespace fissura
