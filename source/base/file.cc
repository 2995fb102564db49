#include "fissura/base/file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <utility>

#include "fissura/base/error.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

Error write_error(const Path& path, int code) {
  return Error("cannot write " + path.string() + ": " + std::strerror(code));
}

}  // namespace

std::uintmax_t check_input_file(const Path& path, const std::string& place,
                                std::uintmax_t size_limit) {
  std::error_code code;
  if (!std::filesystem::is_regular_file(path, code))
    throw InputError(place,
                     "there is no file " + quoted(path.string()) +
                         ". Check the name; a path in a .prm file is relative to that file.");
  const std::uintmax_t size = std::filesystem::file_size(path);
  if (size > size_limit)
    throw InputError(place,
                     text(path.string(), " has ", size, " bytes, and the limit for such a file is ",
                          size_limit, ". Check that it is the right file."));
  return size;
}

std::string read_input_file(const Path& path, const std::string& place, std::uintmax_t size_limit) {
  const std::uintmax_t size = check_input_file(path, place, size_limit);
  std::string bytes(size, '\0');
  std::ifstream stream(path, std::ios::binary);
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(size)))
    throw InputError(place, "cannot read " + quoted(path.string()) + ". Check its permissions.");
  return bytes;
}

void IncludeCount::add(const Path& file, std::size_t size, int depth, const std::string& place) {
  constexpr int deepest = 16;
  constexpr int most_files = 1000;
  constexpr std::size_t most_repeated_mebibytes = 32;
  std::error_code ignored;
  if (!seen_.insert(std::filesystem::weakly_canonical(file, ignored)).second)
    repeated_bytes_ += size;
  if (depth > deepest || ++n_files_ > most_files ||
      repeated_bytes_ > most_repeated_mebibytes << 20U)
    throw InputError(place, text("the includes pass their limit of ", deepest, " deep, ",
                                 most_files, " files, or ", most_repeated_mebibytes,
                                 " MiB read more than once. Does a file include itself?"));
}

OutputFile::OutputFile(Path path, Mode mode)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(),
                       O_WRONLY | O_CREAT | O_CLOEXEC | (mode == Mode::append ? O_APPEND : O_TRUNC),
                       0666)) {
  if (descriptor_ < 0) throw write_error(path_, errno);
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void OutputFile::close() {
  if (::close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR)
    throw write_error(path_, errno);
}

void OutputFile::write(std::string_view bytes) {
  const off_t size_before = lseek(descriptor_, 0, SEEK_END);
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (const int code = errno; code != EINTR) {
      [[maybe_unused]] const int ignored = ftruncate(descriptor_, size_before);
      throw write_error(path_, code);
    }
  }
}

void OutputFile::sync() {
  if (fsync(descriptor_) != 0) throw write_error(path_, errno);
}

void replace_file(const Path& path, std::string_view bytes, bool durable) {
  replace_file(path, [&](OutputFile& file) {
    file.write(bytes);
    if (durable) file.sync();
  });
  if (durable) sync_path(path.parent_path());
}

void replace_file(const Path& path, const std::function<void(OutputFile&)>& write) {
  const Path partial = path.string() + ".partial";
  try {
    OutputFile file(partial);
    write(file);
    file.close();
  } catch (const Error&) {
    unlink(partial.c_str());
    throw;
  }
  if (rename(partial.c_str(), path.c_str()) != 0) throw write_error(path, errno);
}

void sync_path(const Path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return;
  const int code = fsync(descriptor) == 0 ? 0 : errno;
  close(descriptor);
  // Some network file systems refuse this for folders, and need none.
  if (code == EIO || code == ENOSPC || code == EDQUOT) throw write_error(path, code);
}

}  // namespace fissura
