#include "fissura/base/control_groups.h"

#include <algorithm>
#include <fstream>

#include "fissura/base/text.h"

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

/// The process's group under a mount of this type and with these options.
std::optional<Path> own_group(const Path& root, const std::string& type,
                              const std::vector<std::string>& options) {
  std::ifstream file(root / "proc/self/cgroup");
  for (std::string line; std::getline(file, line);) {
    const std::vector<std::string> fields = split(line, ':');  // number, controllers, group
    if (fields.size() < 3) continue;
    const std::string controller = split(fields[1], ',')[0];
    if (type == "cgroup2" ? controller.empty()
                          : std::count(options.begin(), options.end(), controller) != 0)
      return line.substr(line.find(':', line.find(':') + 1) + 1);
  }
  return {};
}

}  // namespace

Allowance read_allowance(const Path& root) {
  Allowance allowance;
  std::ifstream mounts(root / "proc/self/mountinfo");
  for (std::string line; std::getline(mounts, line);) {
    const std::vector<std::string> fields = split(line, ' ');
    if (fields.size() < 10 || !starts_with(fields.end()[-3], "cgroup")) continue;
    const std::optional<Path> group = own_group(root, fields.end()[-3], split(fields.back(), ','));
    Path folder = root / Path(fields[4]).relative_path();
    apply_limits(folder, allowance);
    // A container mounts its own group as the top.
    for (const Path& part : group ? group->lexically_relative(fields[3]) : Path()) {
      if (part == "..") break;
      apply_limits(folder /= part, allowance);
    }
  }
  return allowance;
}

}  // namespace fissura
