#include "fissura/base/parallel.h"

#include <gtest/gtest.h>

#include <stdexcept>
#include <string>

#include "fissura/base/indices.h"

namespace fissura {
namespace {

TEST(Parallel, CollectsInTheOrderOfTheLoop) {
  for (const int n : {0, 1, 3, 1000}) {
    std::vector<int> odd;
    for (int i = 1; i < n; i += 2) odd.push_back(i);
    EXPECT_EQ(collect<int>(n,
                           [](int i, std::vector<int>& list) {
                             if (i % 2 == 1) list.push_back(i);
                           }),
              odd);
  }
}

TEST(Parallel, SumsOverAllIndicesOrOverAListWithGaps) {
  for (const int n : {0, 1, 16, 17, 1000})
    EXPECT_EQ(Indices(n).sum_of([](int index, int /*k*/) { return 2.0 * index + 1; }), n * n);
  std::vector<int> list;
  for (int index = 0; index < 200; ++index)
    if (index % 50 != 0) list.push_back(index);
  const auto terms = [](int index, int k) { return std::array{1.0 * index, 1.0 * k}; };
  EXPECT_EQ(Indices(list).sums_of<2>(terms), (std::array{199 * 100.0 - 300, 195 * 98.0}));
  EXPECT_EQ(Indices(list, 49).sums_of<2>(terms), (std::array{49 * 25.0, 49 * 24.0}));
}

TEST(Parallel, CompressesRowsOfAnyLength) {
  const CompressedRows rows = compress_rows(
      5, [](int row, std::vector<int>& entries) { entries.insert(entries.end(), row % 3, row); });
  EXPECT_EQ(rows.start, (std::vector{0, 0, 1, 3, 3, 4}));
  EXPECT_EQ(rows.entries, (std::vector{1, 2, 2, 4}));
}

TEST(Parallel, ThrowsTheErrorOfTheFirstPart) {
  try {
    for_each_part(80, 8, [](int part, int first, int /*last*/) {
      if (part >= 3) throw std::runtime_error(std::to_string(first));
    });
    FAIL();
  } catch (const std::runtime_error& error) {
    EXPECT_STREQ(error.what(), "30");
  }
}

TEST(Parallel, GrowingKeepsTheValuesAndAddsZeros) {
  std::vector<double> values(100000, 1);
  grow(values, 300000);
  EXPECT_EQ(values.size(), 300000);
  EXPECT_EQ(std::accumulate(values.begin(), values.end(), 0.0), 100000);
}

}  // namespace
}  // namespace fissura
