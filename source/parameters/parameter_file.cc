#include "fissura/parameters/parameter_file.h"

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>

#include "fissura/base/encoding.h"
#include "fissura/base/error.h"
#include "fissura/base/mpi.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

constexpr std::uintmax_t file_size_limit = 16 << 20;
constexpr std::size_t section_count_limit = 10000;

std::string without_comment(const std::string& line) {
  std::size_t hash = line.find('#');
  while (hash != std::string::npos && hash > 0 && line[hash - 1] == '\\')
    hash = line.find('#', hash + 1);
  return trim(boost::algorithm::replace_all_copy(line.substr(0, hash), "\\#", "#"));
}

std::pair<std::string, std::string> first_word_and_rest(const std::string& line) {
  const std::size_t end = std::min(line.find_first_of(" \t"), line.size());
  return {line.substr(0, end), trim(line.substr(end))};
}

std::string unquoted(const std::string& value) {
  const bool is_quoted = value.size() >= 2 && value.front() == '"' && value.back() == '"';
  return is_quoted ? trim(value.substr(1, value.size() - 2)) : value;
}

Section default_section(const SectionKind& kind, const std::string& label,
                        const std::string& place) {
  Section section{&kind, label, place, {}};
  for (const Key& key : kind.keys)
    section.entries[key.name] = {
        key.default_value, place + ": " + section.title() + "/" + key.name, {}};
  return section;
}

/// The value in its standard spelling.
std::string checked_value(const Key& key, const std::string& value, const std::string& place) {
  if (value.empty() || (key.default_value == "automatic" && canonical(value) == "automatic"))
    return key.default_value;
  if (key.type == Key::Type::choice) {
    for (const std::string& choice : key.choices)
      if (canonical(choice) == canonical(value)) return choice;
    throw InputError(
        place, quoted(value) + " is not one of the choices. " + suggestion(value, key.choices));
  }
  if (key.type == Key::Type::number || key.type == Key::Type::count) {
    const double number = parse_number(value, place);
    if (key.type == Key::Type::count &&
        (number < 0 || number > 1e9 || number != std::floor(number)))
      throw InputError(
          place, quoted(value) + " is out of range. Give a whole number from 0 to 1000000000.");
  }
  return value;
}

}  // namespace

ParameterFile::ParameterFile(const ParameterTable& table, const Path& path, const Reader& reader)
    : table_(table), path_(path) {
  for (const SectionKind& kind : table_)
    if (kind.names != SectionKind::Names::always) find_section(kind.name, path);
  parse(path, "the command line", reader, 0);
  if (open_section_ >= 0)
    throw InputError(sections_[open_section_].place, "subsection " +
                                                         quoted(sections_[open_section_].title()) +
                                                         " is never closed. Add a line 'end'.");
}

void ParameterFile::parse(const Path& path, const std::string& named_at, const Reader& reader,
                          int depth) {
  const std::string bytes = reader(path, named_at);
  includes_.add(path, bytes.size(), depth, named_at);
  const std::vector<std::string> lines = split(decode_text(bytes), '\n');
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::string place = text(path.string(), ":", i + 1);
    std::string line = without_comment(lines[i]);
    while (!line.empty() && line.back() == '\\') {
      line.pop_back();
      if (++i < lines.size()) line += without_comment(lines[i]);
    }
    if (std::any_of(line.begin(), line.end(), [](unsigned char c) { return c < ' ' && c != '\t'; }))
      throw InputError(place, "this line has control characters. Save the case as plain text.");
    if (line = trim(line); !line.empty()) parse_line(line, path, place, reader, depth);
  }
}

void ParameterFile::parse_line(const std::string& line, const Path& path, const std::string& place,
                               const Reader& reader, int depth) {
  const auto [typed, rest] = first_word_and_rest(line);
  const std::string word = lower_case(typed);
  if (word == "include") {
    parse(path.parent_path() / unquoted(rest), place, reader, depth + 1);
  } else if (word == "subsection") {
    if (open_section_ >= 0)
      throw InputError(place, "subsection " + quoted(sections_[open_section_].title()) +
                                  " is still open. Add a line 'end' before this one.");
    open_section_ = find_section(rest, place);
    sections_[open_section_].place = place;
  } else if (word == "end" && rest.empty()) {
    if (open_section_ < 0)
      throw InputError(place, "there is no subsection to end. Remove this line.");
    open_section_ = -1;
  } else if (word == "set") {
    if (open_section_ < 0)
      throw InputError(
          place,
          "this key stands outside every subsection. Put it between 'subsection NAME' and 'end'.");
    assign(open_section_, rest, place, path.parent_path());
  } else {
    throw InputError(
        place, "cannot read " + quoted(line) +
                   ". A line is 'subsection NAME', 'set Key = value', 'end' or 'include FILE'.");
  }
}

int ParameterFile::find_section(const std::string& title, const std::string& place) {
  const auto [word, rest] = first_word_and_rest(title);
  std::vector<std::string> known;
  for (const SectionKind& kind : table_) {
    const bool takes_label = kind.names != SectionKind::Names::never;
    const std::string label = takes_label ? unquoted(rest) : "";
    known.push_back(kind.name + (takes_label && !rest.empty() ? " " + rest : ""));
    if (canonical(takes_label ? word : title) != canonical(kind.name)) continue;
    if (kind.names == SectionKind::Names::always && label.empty())
      throw InputError(place, "this subsection needs a name, as in '" + kind.name + " top'.");
    const auto [entry, is_new] = section_of_title_.try_emplace(canonical(kind.name + " " + label),
                                                               static_cast<int>(sections_.size()));
    if (!is_new) {
      Section& section = sections_[entry->second];
      if (label != section.label) section.other_spelling = label;
      return entry->second;
    }
    if (sections_.size() == section_count_limit)
      throw InputError(place, text("a case has at most ", section_count_limit,
                                   " subsections. Merge some groups."));
    sections_.push_back(default_section(kind, label, place));
    return static_cast<int>(sections_.size()) - 1;
  }
  throw InputError(place, "unknown subsection " + quoted(title) + ". " + suggestion(title, known));
}

void ParameterFile::assign(int section, const std::string& assignment, const std::string& place,
                           const Path& folder) {
  Section& target = sections_[section];
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos)
    throw InputError(place, quoted(assignment) + " has no '='. Write 'set Key = value'.");
  const std::string name = trim(assignment.substr(0, equals));
  std::vector<std::string> known;
  for (const Key& key : target.kind->keys) {
    known.push_back(key.name);
    if (canonical(key.name) != canonical(name)) continue;
    const std::string full_place = place + ": " + target.title() + "/" + key.name;
    const std::string value = unquoted(trim(assignment.substr(equals + 1)));
    target.entries[key.name] = {checked_value(key, value, full_place), full_place, folder,
                                !value.empty()};
    return;
  }
  for (const SectionKind& kind : table_)
    for (const Key& key : kind.keys)
      if (canonical(key.name) == canonical(name))
        throw InputError(place, quoted(name) + " belongs in subsection " + quoted(kind.name) +
                                    ". Move it there.");
  throw InputError(place, "unknown key " + quoted(name) + " in subsection " +
                              quoted(target.title()) + ". " + suggestion(name, known));
}

void ParameterFile::apply_override(const std::string& assignment) {
  const std::string clean = decode_text(assignment);
  const std::size_t slash = clean.rfind('/', clean.find('='));
  if (slash == std::string::npos || clean.find('=') == std::string::npos ||
      clean.find('\n') != std::string::npos)
    throw InputError("--set",
                     "cannot read " + quoted(clean) + ". Write --set 'Section/Key=value'.");
  assign(find_section(trim(clean.substr(0, slash)), "--set"), clean.substr(slash + 1), "--set",
         path_.parent_path());
}

bool ParameterFile::fill_in(const std::string& path, const std::string& value) {
  const std::vector<std::string> names = split(path, '/');
  Entry& entry = sections_[find_section(names.at(0), path_)].entries.at(names.at(1));
  if (!entry.is_open()) return false;
  entry.value = value;
  entry.is_given = true;
  return true;
}

void ParameterFile::respell(const std::string& title) {
  if (const auto found = section_of_title_.find(canonical(title));
      found != section_of_title_.end() && !sections_[found->second].label.empty())
    sections_[found->second].label = first_word_and_rest(title).second;
}

const Section& ParameterFile::operator[](const std::string& kind) const {
  return *std::find_if(sections_.begin(), sections_.end(),
                       [&](const Section& section) { return section.title() == kind; });
}

std::string ParameterFile::resolved() const {
  std::string page;
  for (const SectionKind& kind : table_)
    for (const Section& section : sections_) {
      if (section.kind != &kind) continue;
      page += "\nsubsection " + section.title() + "\n";
      for (const Key& key : kind.keys) {
        const Entry& entry = section[key.name];
        if (!entry) continue;
        const std::string value = key.type == Key::Type::path
                                      ? std::filesystem::weakly_canonical(
                                            std::filesystem::absolute(entry.folder / entry.value))
                                            .string()
                                      : entry.value;
        page += "  set " + key.name + " = " + value + "\n";
      }
      page += "end\n";
    }
  return boost::algorithm::replace_all_copy(page, "#", "\\#");
}

ParameterFile read_parameter_file(const ParameterTable& table, const Path& path,
                                  const std::vector<std::string>& overrides) {
  ParameterFile file(table, path, [](const Path& name, const std::string& place) {
    std::string bytes;
    mpi::on_root([&] { bytes = read_input_file(name, place, file_size_limit); });
    mpi::broadcast(bytes);
    return bytes;
  });
  for (const std::string& assignment : overrides) file.apply_override(assignment);
  return file;
}

}  // namespace fissura
