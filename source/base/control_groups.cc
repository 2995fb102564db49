#include "fissura/base/control_groups.h"

#include <algorithm>
#include <fstream>

namespace fissura {
namespace {

/// The positive numbers that a file starts with. No limit is written as "max" or as -1.
std::vector<double> numbers_in(const Path& path) {
  std::vector<double> numbers;
  std::ifstream file(path);
  for (double number = 0; file >> number && number > 0;) numbers.push_back(number);
  return numbers;
}

void apply_limits(const Path& group, Allowance& allowance) {
  for (const char* name : {"memory.max", "memory.limit_in_bytes"})
    for (const double bytes : numbers_in(group / name))
      allowance.memory = std::min(allowance.memory, bytes);
  std::vector<double> quota_and_period;
  for (const char* name : {"cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"})
    for (const double number : numbers_in(group / name)) quota_and_period.push_back(number);
  if (quota_and_period.size() == 2)
    allowance.cores = std::min(allowance.cores, quota_and_period[0] / quota_and_period[1]);
}

}  // namespace

Allowance read_allowance(const Path& root) {
  Allowance allowance;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string controllers, group;
       std::getline(groups.ignore(9, ':'), controllers, ':') && std::getline(groups, group);) {
    // A container has its own group at the top, and nothing below it.
    Path folder = root / "sys/fs/cgroup" / controllers;
    for (const Path& part : Path(group)) apply_limits(folder /= part.relative_path(), allowance);
  }
  return allowance;
}

}  // namespace fissura
