// The sections and keys of a case, each checked for its spelling and its type. The syntax is that
// of deal.II's ParameterHandler. doc/architecture.md says why that class does not read it.
#pragma once

#include <functional>

#include "fissura/parameters/constants.h"

namespace fissura {

class ParameterFile {
 public:
  /// Yields the bytes of a file that was named at `place`.
  using Reader = std::function<std::string(const Path& path, const std::string& place)>;

  /// Keeps the reference to `table`. Each override is `Section/Key=value`. It is collective if a
  /// formula names a file.
  ParameterFile(const ParameterTable& table, const Path& path, const Reader& reader,
                const std::vector<std::string>& overrides = {});

  /// Sets `Section/Key` of a section without a label, unless the user has chosen a value. Returns
  /// whether it did. Errors still name the key's own place.
  bool fill_in(const std::string& path, const std::string& value);

  /// Gives the section of this title, if there is one, its letter case.
  void respell(const std::string& title);

  const Path& path() const { return path_; }
  /// In any of its subsections, to other than its default. Null if there is none.
  const Entry* first_setting(const Key& key) const {
    for (const Section& section : sections())
      if (section.kind->name == key.section && section.sets(key)) return &section[key.name];
    return nullptr;
  }
  /// Those outside the stages.
  const std::vector<Section>& sections() const { return sections_; }
  /// The section of that kind without a label.
  const Section& operator[](const std::string& kind) const;
  /// It is made if there is none, with `place` for its messages.
  Section& section(const std::string& title, const std::string& place) {
    return find_section("", title, place);
  }

  /// Each stage's sections, of which the first has its own keys.
  const std::vector<std::vector<Section>>& stages() const { return stages_; }
  const Constants& constants() const { return constants_; }
  /// The cell arrays of the mesh, by the numbers that formulas now have for them. Each value is a
  /// name.
  const std::vector<Entry>& arrays() const { return arrays_; }

  /// A .prm file with every value, that means the same from any folder.
  std::string resolved() const;

  int stage_number = 0;  ///< from 1, if this is the case of one stage. See input/stages.h

 private:
  void parse(const Path& path, const std::string& named_at, const Reader& reader, int depth);
  void parse_line(const std::string& line, const Path& path, const std::string& place,
                  const Reader& reader, int depth);
  void open_section(const std::string& title, const std::string& place);
  void apply_override(const std::string& assignment);
  /// `stage` is empty outside of one.
  Section& find_section(const std::string& stage, const std::string& title,
                        const std::string& place);
  void assign(Section& target, const std::string& assignment, const std::string& place,
              const Path& folder);
  /// Puts numbers in the place of constants, tables and the names of arrays, and checks the types.
  void resolve(Section& section);

  const ParameterTable& table_;
  Path path_;
  std::vector<Section> sections_;
  std::vector<std::vector<Section>> stages_;
  Constants constants_;
  std::vector<Entry> arrays_;
  /// The stage and the title of each, from the outside in.
  std::vector<std::pair<std::string, std::string>> open_sections_;
  IncludeCount includes_;
  /// By their canonical titles, the places in `sections_`, in `stages_` or in one of those.
  std::map<std::string, int> section_of_title_;
};

/// Collective: rank 0 reads the files for all.
ParameterFile read_parameter_file(const ParameterTable& table, const Path& path,
                                  const std::vector<std::string>& overrides);

}  // namespace fissura
