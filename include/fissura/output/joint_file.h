// Lets many ranks write one file, so that a frame is a few files on any number of ranks.
#pragma once

#include <string>
#include <vector>

#include "fissura/base/file.h"

namespace fissura {

/// The ranks from `first` to `last`, which write one file together.
struct Team {
  int first = 0;
  int last = 0;
};

/// Collective. Teams of consecutive ranks with at most `most` items each, unless one rank has more.
/// No team is without items.
std::vector<Team> form_teams(std::int64_t local_items, std::int64_t most);

/// Collective. Replaces each team's file by its ranks' first passages, then their second ones, and
/// so on. The first rank writes, and holds one passage of another at a time: network file systems
/// do not keep writes of several machines to one file apart.
void replace_joint_file(const Path& path, Team team, const std::vector<std::string>& passages);

}  // namespace fissura
