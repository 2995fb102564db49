#include "fissura/output/results_folder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <regex>

#include "fissura/base/error.h"
#include "fissura/base/mpi.h"
#include "fissura/base/text.h"
#include "fissura/output/field_series.h"

namespace fissura {
namespace {

std::vector<Path> result_files(const Path& folder) {
  return entries_matching(
      folder,
      R"((steps\.csv|cracks\.csv|solution\.pvd|summary\.json|parameters\.prm|log\.txt)(\.partial)?)");
}

}  // namespace

std::vector<Path> entries_matching(const Path& folder, const std::string& pattern) {
  const std::regex expression(pattern);
  std::vector<Path> entries;
  std::error_code missing;
  for (const auto& entry : std::filesystem::directory_iterator(folder, missing))
    if (std::regex_match(entry.path().filename().string(), expression))
      entries.push_back(entry.path());
  std::sort(entries.begin(), entries.end());
  return entries;
}

std::vector<Path> checkpoint_folders(const Path& results) {
  return entries_matching(results, R"(checkpoint-\d{6})");
}

void remove_checkpoint(const Path& folder) {
  std::error_code ignored;  // the folder stays if it holds a user's files
  std::filesystem::remove(folder / "manifest.txt", ignored);
  for (const Path& file : entries_matching(folder, R"(cells-\d+\.bin|manifest\.txt\.partial)"))
    std::filesystem::remove(file, ignored);
  std::filesystem::remove(folder, ignored);
}

void ResultsFolder::check_unused(const Path& path, Mode mode) {
  mpi::on_root([&] {
    std::error_code code;
    if (std::filesystem::exists(path, code) && !std::filesystem::is_directory(path, code))
      throw InputError(
          path, "this is a file, and the results need a folder. Choose another with --output.");
    if (mode == Mode::fresh && !(result_files(path).empty() && checkpoint_folders(path).empty() &&
                                 field_files(path).empty()))
      throw InputError(path,
                       "this folder has results. Continue them with --resume, replace them with "
                       "--overwrite, or choose another folder with --output.");
    if (mode == Mode::resume && !std::filesystem::exists(path, code))
      throw InputError(path,
                       "there is no such folder, so there is nothing to resume. Name the earlier "
                       "run's with --output, or leave out --resume.");
  });
}

ResultsFolder::ResultsFolder(Path path, Mode mode) : path_(std::move(path)) {
  mpi::on_root([&] {
    std::error_code code;
    std::filesystem::create_directories(path_, code);
    lock_ = open((path_ / ".lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (lock_ < 0)
      throw Error("cannot write to " + path_.string() + ": " +
                  (code ? code.message() : std::strerror(errno)) +
                  ". Choose another folder with --output.");
    // The system lifts the lock however the run ends. A file system without locks goes unguarded.
    if (flock(lock_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
      throw InputError(path_,
                       "another run is writing to this folder. Wait for it, or choose another "
                       "folder with --output.");
  });
  check_unused(path_, mode);
}

ResultsFolder::~ResultsFolder() {
  if (lock_ >= 0) close(lock_);
}

void ResultsFolder::check_holds_no_steps(const Path& path) {
  mpi::on_root([&] {
    bool has_steps = !field_files(path).empty() || std::filesystem::exists(path / "summary.json");
    for (const Path& checkpoint : checkpoint_folders(path))
      has_steps |= std::filesystem::exists(checkpoint / "manifest.txt");
    for (const auto& [name, row] : {std::pair{"steps.csv", ","}, {"solution.pvd", "<DataSet"}}) {
      std::ifstream file(path / name);
      std::string line;
      for (std::getline(file, line); !has_steps && std::getline(file, line);)
        has_steps = line.find(row) != std::string::npos;
    }
    if (has_steps)
      throw InputError(path,
                       "there is no whole checkpoint to resume from. Start again with --overwrite "
                       "or another --output.");
  });
}

void ResultsFolder::remove_results() const {
  mpi::on_root([&] {
    for (const Path& checkpoint : checkpoint_folders(path_)) remove_checkpoint(checkpoint);
    for (const Path& file : field_files(path_)) std::filesystem::remove(file);
    for (const Path& file : result_files(path_)) std::filesystem::remove(file);
  });
}

}  // namespace fissura
