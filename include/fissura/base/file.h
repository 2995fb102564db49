// Reads and writes files so that no failure goes unnoticed, and no reader sees half a file.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <set>
#include <string>
#include <string_view>

namespace fissura {

using Path = std::filesystem::path;

/// The size of an input file, if it is there and not too large. `place` is where the user named it.
std::uintmax_t check_input_file(const Path& path, const std::string& place,
                                std::uintmax_t size_limit);
/// Its bytes.
std::string read_input_file(const Path& path, const std::string& place, std::uintmax_t size_limit);

/// Keeps the files that include each other within the limits of doc/input.md.
class IncludeCount {
 public:
  /// For a file of this size that is included `depth` deep. Throws an InputError at `place`.
  void add(const Path& file, std::size_t size, int depth, const std::string& place);

 private:
  std::set<Path> seen_;
  int n_files_ = 0;
  std::size_t repeated_bytes_ = 0;
};

/// A file being written. Every failure, a full disk included, throws.
class OutputFile {
 public:
  enum class Mode { replace, append };
  explicit OutputFile(Path path, Mode mode = Mode::replace);
  ~OutputFile();
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// Writes all of `bytes`, or leaves the file as it was.
  void write(std::string_view bytes);
  /// Returns once the bytes are on the disk.
  void sync();
  /// Ends every write: a network file system may report a full disk or quota only here.
  void close();

 private:
  Path path_;
  int descriptor_;
};

/// Replaces a file in one step: a reader, or a run that was killed, sees the old or the new one.
void replace_file(const Path& path, std::string_view bytes, bool durable = false);
void replace_file(const Path& path, const std::function<void(OutputFile&)>& write);

/// Returns once the file, or the folder's list of names, is on the disk.
void sync_path(const Path& path);

}  // namespace fissura
