// The sections and keys of a case, each checked for its spelling and its type. The syntax is that
// of deal.II's ParameterHandler. doc/architecture.md says why that class does not read it.
#pragma once

#include <functional>

#include "fissura/parameters/section.h"

namespace fissura {

class ParameterFile {
 public:
  /// Yields the bytes of a file that was named at `place`.
  using Reader = std::function<std::string(const Path& path, const std::string& place)>;

  /// Keeps the reference to `table`.
  ParameterFile(const ParameterTable& table, const Path& path, const Reader& reader);

  /// Applies `Section/Key=value`.
  void apply_override(const std::string& assignment);

  /// Sets `Section/Key` of a section without a label, unless the user has chosen a value. Returns
  /// whether it did. Errors still name the key's own place.
  bool fill_in(const std::string& path, const std::string& value);

  /// Gives the section of this title, if there is one, its letter case.
  void respell(const std::string& title);

  const Path& path() const { return path_; }
  const std::vector<Section>& sections() const { return sections_; }
  /// The section of that kind without a label.
  const Section& operator[](const std::string& kind) const;

  /// A .prm file with every value, that means the same from any folder.
  std::string resolved() const;

 private:
  void parse(const Path& path, const std::string& named_at, const Reader& reader, int depth);
  void parse_line(const std::string& line, const Path& path, const std::string& place,
                  const Reader& reader, int depth);
  int find_section(const std::string& title, const std::string& place);
  void assign(int section, const std::string& assignment, const std::string& place,
              const Path& folder);

  const ParameterTable& table_;
  Path path_;
  std::vector<Section> sections_;
  int open_section_ = -1;
  IncludeCount includes_;
  std::map<std::string, int> section_of_title_;  ///< in canonical form
};

/// Collective: rank 0 reads the files for all.
ParameterFile read_parameter_file(const ParameterTable& table, const Path& path,
                                  const std::vector<std::string>& overrides);

}  // namespace fissura
