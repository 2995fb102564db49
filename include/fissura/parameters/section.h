// One subsection of a case as the user wrote it, and the functions that turn its text into checked
// values. Every value remembers its file and line, so that an error can name them.
#pragma once

#include <map>

#include "fissura/base/error.h"
#include "fissura/base/expression.h"
#include "fissura/base/file.h"
#include "fissura/parameters/key.h"

namespace fissura {

/// A value as the user gave it, or a default.
struct Entry {
  std::string value;
  std::string place;       ///< file, line and key, to start a message with
  Path folder;             ///< what a path in it is relative to
  bool is_given = false;   ///< and not a default
  std::string typed = {};  ///< with the names of constants and files, if the value has lost any
  /// Of a displacement in a stage: a formula for the share of the one at its start that is added.
  std::string share_of_start = {};

  explicit operator bool() const { return !value.empty(); }
  /// Whether its value is left to the program.
  bool is_open() const { return !is_given || value == "automatic"; }
};

struct Section {
  const SectionKind* kind;
  std::string label;  ///< the NAME of a boundary or a region
  std::string place;
  std::map<std::string, Entry> entries;  ///< every key of its kind
  std::string other_spelling = {};       ///< of the label, if the case has it in two letter cases
  std::string stage = {};                ///< the NAME of the stage that it stands in, if any

  const Entry& operator[](const std::string& key) const { return entries.at(key); }
  /// Whether the key has a value other than its default.
  bool sets(const Key& key) const;
  std::string title() const { return label.empty() ? kind->name : kind->name + " " + label; }
  /// As `--set` names it. A stage's own keys are those of subsection Loading.
  std::string full_title() const {
    if (stage.empty()) return title();
    return "Stage " + stage + (kind->name == "Loading" ? "" : "/" + title());
  }
};

/// The form in which two values are compared: 1e-3 is 0.001, and blanks and letter case are lost.
std::string normal_form(const std::string& value);

// Each of these throws an InputError at the entry's place.

void require(bool condition, const Entry& entry, const std::string& cause_and_cure);
double parse_number(const std::string& text, const std::string& place);
double number(const Entry& entry);
/// `range` ends the sentence "Give a value ...".
double number_if(const Entry& entry, bool (*is_allowed)(double), const std::string& range);
double positive(const Entry& entry);
/// From 0 to below 1.
double share(const Entry& entry);
/// Collective. The bytes of the small file that it names.
std::string file_contents(const Entry& entry);
/// Nothing if the entry is not set.
Expression formula(const Entry& entry);
/// Of the keys that vector_keys() declares.
VectorExpression formulas(const Section& section, const std::string& name);

/// The parts of a list, without empty ones.
std::vector<std::string> items(const Entry& entry, char separator);
/// `form` says how the item should have been written.
[[noreturn]] void refuse_item(const Entry& entry, const std::string& item, const std::string& form);
Point parse_point(const Entry& entry, const std::string& item, std::size_t dim,
                  const std::string& form);

/// A key whose choices stand for values, each written beside its name. The first is the default.
template <typename Value>
struct Choice {
  std::string section;
  std::string name;
  std::vector<std::pair<std::string, Value>> options;
  std::string meaning;

  Key key() const {
    std::vector<std::string> names;
    for (const auto& option : options) names.push_back(option.first);
    return choice_key(section, name, names, meaning);
  }
  Value in(const Section& values) const {
    for (const auto& [choice, value] : options)
      if (choice == values[name].value) return value;
    return options.front().second;
  }
};

}  // namespace fissura
