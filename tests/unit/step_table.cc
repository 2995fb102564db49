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

TEST(StepTable, EarlierColumnsKeepTheirPlacesAndNewOnesFollow) {
  EXPECT_EQ(rows_after_resuming({{"load", "work", "gone", "iterations"}, "0.5,7,8,3\n"}),
            "0.5,7,8,3,nan\n");
}

}  // namespace
}  // namespace fissura
