// Guards the results folder: no run overwrites another by accident, and none removes a file that is
// not ours.
#pragma once

#include <vector>

#include "fissura/base/file.h"

namespace fissura {

/// The folder that a run writes to. It is locked for as long as this object lives.
class ResultsFolder {
 public:
  enum class Mode { fresh, overwrite, resume };

  /// Collective. Throws an InputError if the folder is in use, or if it has results and the mode
  /// is `fresh`. Touches no results.
  ResultsFolder(Path path, Mode mode);
  ~ResultsFolder();
  ResultsFolder(const ResultsFolder&) = delete;
  ResultsFolder& operator=(const ResultsFolder&) = delete;

  /// Throws as the constructor would, without creating anything.
  static void check_unused(const Path& path, Mode mode);

  /// Collective. Without a checkpoint, a run can be resumed only if it has nothing to lose.
  static void check_holds_no_steps(const Path& path);

  /// Collective. Removes the files that Fissura writes, and no others.
  void remove_results() const;

  const Path& path() const { return path_; }
  Path operator/(const std::string& name) const { return path_ / name; }

 private:
  Path path_;
  int lock_ = -1;
};

/// The entries of a folder whose whole names match a regular expression, sorted.
std::vector<Path> entries_matching(const Path& folder, const std::string& pattern);

/// The checkpoints in a results folder, oldest first, whole or not.
std::vector<Path> checkpoint_folders(const Path& results);
void remove_checkpoint(const Path& folder);

}  // namespace fissura
