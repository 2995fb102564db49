#include "fissura/base/control_groups.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <cmath>
#include <map>

#include "fissura/base/text.h"

namespace fissura {
namespace {

/// What a process is allowed on a system with these files. Their formats are the kernel manual's.
Allowance allowance_with(const std::map<std::string, std::string>& files) {
  const Path root = std::filesystem::temp_directory_path() / text("fissura-groups-", getpid());
  for (const auto& [name, contents] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    replace_file(root / name, contents);
  }
  const Allowance allowance = read_allowance(root);
  std::filesystem::remove_all(root);
  return allowance;
}

TEST(ControlGroups, SlurmLimitsTheJobAboveTheTaskInVersion1) {
  const Allowance allowance = allowance_with(
      {{"proc/self/cgroup", "7:cpu,cpuacct:/batch\n5:memory:/slurm/job_7/task_0\n"},
       {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"},
       {"sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "4000000000\n"},
       {"sys/fs/cgroup/memory/slurm/job_7/task_0/memory.limit_in_bytes", "9223372036854771712\n"},
       {"sys/fs/cgroup/memory/slurm/job_8/memory.limit_in_bytes", "1000\n"},
       {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n"},
       {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n"},
       {"sys/fs/cgroup/cpu,cpuacct/batch/cpu.cfs_quota_us", "250000\n"},
       {"sys/fs/cgroup/cpu,cpuacct/batch/cpu.cfs_period_us", "100000\n"}});
  EXPECT_EQ(allowance.memory, 4e9);
  EXPECT_EQ(allowance.cores, 2.5);
}

TEST(ControlGroups, AContainerMountsItsOwnGroup) {
  const Allowance allowance =
      allowance_with({{"proc/self/cgroup", "5:memory:/docker/ab\n"},
                      {"sys/fs/cgroup/memory/memory.limit_in_bytes", "2000000000\n"}});
  EXPECT_EQ(allowance.memory, 2e9);
  EXPECT_TRUE(std::isinf(allowance.cores));
}

TEST(ControlGroups, TheTightestLimitHoldsInVersion2) {
  const Allowance allowance = allowance_with({{"proc/self/cgroup", "0::/pod/app\n"},
                                              {"sys/fs/cgroup/pod/memory.max", "3000000000\n"},
                                              {"sys/fs/cgroup/pod/cpu.max", "400000 100000\n"},
                                              {"sys/fs/cgroup/pod/app/memory.max", "max\n"},
                                              {"sys/fs/cgroup/pod/app/cpu.max", "25000 50000\n"}});
  EXPECT_EQ(allowance.memory, 3e9);
  EXPECT_EQ(allowance.cores, 0.5);
}

TEST(ControlGroups, MaxIsNoLimit) {
  const Allowance allowance = allowance_with({{"proc/self/cgroup", "0::/\n"},
                                              {"sys/fs/cgroup/memory.max", "max\n"},
                                              {"sys/fs/cgroup/cpu.max", "max 100000\n"}});
  EXPECT_TRUE(std::isinf(allowance.memory));
  EXPECT_TRUE(std::isinf(allowance.cores));
}

}  // namespace
}  // namespace fissura
