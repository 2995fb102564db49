#include "fissura/output/step_table.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include "fissura/base/text.h"

namespace fissura {
namespace {

std::string rows_after_resuming(const StepTable::Text& earlier) {
  const Path path = std::filesystem::temp_directory_path() / text("fissura-steps-", getpid());
  const StepRow unloaded = {{"load", 0}, {"iterations", 0}, {"opening", 0}, {"work", 0}};
  std::string rows = StepTable(path, unloaded, earlier).text().rows;
  std::filesystem::remove(path);
  return rows;
}

TEST(StepTable, EarlierRowsFindTheirColumnsByName) {
  EXPECT_EQ(rows_after_resuming({{"load", "work", "gone", "iterations"}, "0.5,7,8,3\n"}),
            "0.5,3,8,nan,7\n");
}

TEST(StepTable, EarlierRowsWithoutNamesFillTheFirstColumns) {
  EXPECT_EQ(rows_after_resuming({{}, "0.5,3\n1,4\n"}), "0.5,3,nan,nan\n1,4,nan,nan\n");
}

}  // namespace
}  // namespace fissura
