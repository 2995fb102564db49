#include "fissura/parameters/parameter_file.h"

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>

#include "fissura/base/encoding.h"
#include "fissura/base/error.h"
#include "fissura/base/mpi.h"
#include "fissura/base/text.h"
#include "fissura/parameters/formula_text.h"
#include "fissura/parameters/load_tables.h"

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

Section default_section(const SectionKind& kind, const std::string& stage, const std::string& label,
                        const std::string& place) {
  Section section{&kind, label, place, {}, {}, stage};
  for (const Key& key : kind.keys)
    section.entries[key.name] = {
        key.default_value, place + ": " + section.full_title() + "/" + key.name, {}};
  return section;
}

/// The value in its standard spelling.
std::string spelled_value(const Key& key, const std::string& value, const std::string& place) {
  if (value.empty() || (key.default_value == "automatic" && canonical(value) == "automatic"))
    return key.default_value;
  if (key.type != Key::Type::choice) return value;
  for (const std::string& choice : key.choices)
    if (canonical(choice) == canonical(value)) return choice;
  throw InputError(place,
                   quoted(value) + " is not one of the choices. " + suggestion(value, key.choices));
}

void check_number(const Key& key, const Entry& entry) {
  if ((key.type != Key::Type::number && key.type != Key::Type::count) ||
      entry.value == key.default_value)
    return;
  const double value = number(entry);
  require(
      key.type != Key::Type::count || (value >= 0 && value <= 1e9 && value == std::floor(value)),
      entry, quoted(entry.value) + " is out of range. Give a whole number from 0 to 1000000000.");
}

/// With `only_given`, without the defaults.
std::string lines_of(const Section& section, const std::string& indent, bool only_given) {
  std::string lines;
  for (const Key& key : section.kind->keys) {
    const Entry& entry = section[key.name];
    if (!entry || (only_given && !entry.is_given)) continue;
    const std::string value = key.type == Key::Type::path
                                  ? std::filesystem::weakly_canonical(
                                        std::filesystem::absolute(entry.folder / entry.value))
                                        .string()
                              : entry.typed.empty() ? entry.value
                                                    : entry.typed;
    lines += text(indent, "set ", key.name, " = ", value, "\n");
  }
  return lines;
}

}  // namespace

ParameterFile::ParameterFile(const ParameterTable& table, const Path& path, const Reader& reader,
                             const std::vector<std::string>& overrides)
    : table_(table), path_(path) {
  for (const SectionKind& kind : table_)
    if (kind.names != SectionKind::Names::always) section(kind.name, path);
  parse(path, "the command line", reader, 0);
  if (!open_sections_.empty()) {
    const Section& open =
        find_section(open_sections_.back().first, open_sections_.back().second, path);
    throw InputError(open.place, "subsection " + quoted(open.full_title()) +
                                     " is never closed. Add a line 'end'.");
  }
  for (const std::string& assignment : overrides) apply_override(assignment);
  constants_.evaluate();
  for (Section& section : sections_) resolve(section);
  for (std::vector<Section>& stage : stages_)
    for (Section& section : stage) resolve(section);
  // The template has an empty one.
  if (stages_.size() == 1 && stages_[0].size() == 1 && lines_of(stages_[0][0], "", true).empty())
    stages_.clear();
}

void ParameterFile::resolve(Section& section) {
  for (const Key& key : section.kind->keys) {
    Entry& entry = section.entries.at(key.name);
    if (!entry.is_given) continue;
    const bool is_of_material = section.kind->name == "Material";
    if (key.type == Key::Type::formula && !is_of_material)
      entry.value = with_absolute_tables(entry);
    const std::string typed = entry.value;
    if (key.type == Key::Type::formula || key.type == Key::Type::text) {
      require(!is_of_material || with_absolute_tables(entry) == typed, entry,
              "a table gives a load over t. A measured hardening is a 'Flow curve'.");
      entry.value = with_tables_read(entry);
      entry.value = replace_calls(entry, "array", [&](const std::vector<std::string>& arguments) {
        require(is_of_material, entry, "only a material takes an array of the mesh's cells.");
        const std::string name = join(arguments, ", ");
        auto found = std::find_if(arrays_.begin(), arrays_.end(),
                                  [&](const Entry& one) { return one.value == name; });
        if (found == arrays_.end()) found = arrays_.insert(found, {name, entry.place, {}});
        return text("array(", found - arrays_.begin(), ")");
      });
    }
    entry.value = constants_.in(key, entry);
    if (entry.value != typed) entry.typed = typed;
    check_number(key, entry);
  }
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
    open_section(rest, place);
  } else if (word == "end" && rest.empty()) {
    if (open_sections_.empty())
      throw InputError(place, "there is no subsection to end. Remove this line.");
    open_sections_.pop_back();
  } else if (word == "set") {
    if (open_sections_.empty())
      throw InputError(
          place,
          "this key stands outside every subsection. Put it between 'subsection NAME' and 'end'.");
    assign(find_section(open_sections_.back().first, open_sections_.back().second, place), rest,
           place, path.parent_path());
  } else {
    throw InputError(
        place, "cannot read " + quoted(line) +
                   ". A line is 'subsection NAME', 'set Key = value', 'end' or 'include FILE'.");
  }
}

void ParameterFile::open_section(const std::string& title, const std::string& place) {
  std::string stage;
  if (!open_sections_.empty()) {
    const Section& outer =
        find_section(open_sections_.back().first, open_sections_.back().second, place);
    if (outer.stage.empty() || open_sections_.size() > 1)
      throw InputError(place, "subsection " + quoted(outer.full_title()) +
                                  " is still open. Add a line 'end' before this one.");
    stage = outer.stage;
  }
  find_section(stage, title, place).place = place;
  open_sections_.emplace_back(stage, title);
}

Section& ParameterFile::find_section(const std::string& stage, const std::string& title,
                                     const std::string& place) {
  const auto [word, rest] = first_word_and_rest(title);
  std::vector<std::string> known;
  for (const SectionKind& kind : table_) {
    const bool takes_label = kind.names != SectionKind::Names::never;
    const std::string label = takes_label ? unquoted(rest) : "";
    known.push_back(kind.name + (takes_label && !rest.empty() ? " " + rest : ""));
    if (canonical(takes_label ? word : title) != canonical(kind.name)) continue;
    if (kind.names == SectionKind::Names::always && label.empty())
      throw InputError(place, "this subsection needs a name, as in '" + kind.name + " top'.");
    if (!stage.empty() && kind.name != "Loading" && kind.name != "Boundary" &&
        kind.name != "Initial cracks")
      throw InputError(place, "subsection " + quoted("Stage " + stage) +
                                  " is still open, and holds only boundaries and the fluid of "
                                  "'Initial cracks'. Add a line 'end' before this one.");
    if (section_of_title_.size() == section_count_limit)
      throw InputError(place, text("a case has at most ", section_count_limit,
                                   " subsections. Merge some groups."));
    if (kind.name == "Stage") return find_section(label, "Loading", place);

    std::vector<Section>* list = &sections_;
    if (!stage.empty()) {
      const auto [entry, is_new] = section_of_title_.try_emplace(canonical("stage " + stage),
                                                                 static_cast<int>(stages_.size()));
      if (is_new) stages_.emplace_back();
      list = &stages_[entry->second];
    }
    const auto [entry, is_new] = section_of_title_.try_emplace(
        (stage.empty() ? "" : canonical(stage) + "\n") + canonical(kind.name + " " + label),
        static_cast<int>(list->size()));
    if (is_new) list->push_back(default_section(kind, stage, label, place));
    Section& section = list->at(entry->second);
    if (label != section.label) section.other_spelling = label;
    return section;
  }
  throw InputError(place, "unknown subsection " + quoted(title) + ". " + suggestion(title, known));
}

void ParameterFile::assign(Section& target, const std::string& assignment, const std::string& place,
                           const Path& folder) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos)
    throw InputError(place, quoted(assignment) + " has no '='. Write 'set Key = value'.");
  const std::string name = trim(assignment.substr(0, equals));
  const std::string value = unquoted(trim(assignment.substr(equals + 1)));
  if (target.kind->name == "Constants")
    return constants_.set(name, {value, place + ": Constants/" + name, folder, true},
                          place == "--set");
  std::vector<std::string> known;
  for (const Key& key : target.kind->keys) {
    known.push_back(key.name);
    if (canonical(key.name) != canonical(name)) continue;
    const std::string full_place = place + ": " + target.full_title() + "/" + key.name;
    target.entries[key.name] = {spelled_value(key, value, full_place), full_place, folder,
                                !value.empty()};
    return;
  }
  for (const SectionKind& kind : table_)
    for (const Key& key : kind.keys)
      if (canonical(key.name) == canonical(name))
        throw InputError(place, quoted(name) + " belongs in subsection " + quoted(kind.name) +
                                    ". Move it there.");
  throw InputError(place, "unknown key " + quoted(name) + " in subsection " +
                              quoted(target.full_title()) + ". " + suggestion(name, known));
}

void ParameterFile::apply_override(const std::string& assignment) {
  const std::string clean = decode_text(assignment);
  const std::size_t slash = clean.rfind('/', clean.find('='));
  if (slash == std::string::npos || clean.find('=') == std::string::npos ||
      clean.find('\n') != std::string::npos)
    throw InputError("--set",
                     "cannot read " + quoted(clean) + ". Write --set 'Section/Key=value'.");
  std::string title = trim(clean.substr(0, slash));
  std::string stage;
  if (const std::size_t inner = title.find('/');
      inner != std::string::npos && starts_with(canonical(title), "stage ")) {
    stage = section(title.substr(0, inner), "--set").stage;
    title = trim(title.substr(inner + 1));
  }
  assign(find_section(stage, title, "--set"), clean.substr(slash + 1), "--set",
         path_.parent_path());
}

bool ParameterFile::fill_in(const std::string& path, const std::string& value) {
  const std::vector<std::string> names = split(path, '/');
  Entry& entry = section(names.at(0), path_).entries.at(names.at(1));
  if (!entry.is_open()) return false;
  entry.value = value;
  entry.is_given = true;
  return true;
}

void ParameterFile::respell(const std::string& title) {
  if (const auto found = section_of_title_.find(canonical(title));
      found != section_of_title_.end() && !starts_with(found->first, "stage ") &&
      !sections_[found->second].label.empty())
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
      std::string lines = lines_of(section, "  ", false);
      if (kind.name == "Constants")
        for (const Constants::Constant& constant : constants_.all())
          lines += text("  set ", constant.name, " = ", constant.entry.value, "\n");
      if (!lines.empty() || kind.name != "Constants")
        page += text("\nsubsection ", section.title(), "\n", lines, "end\n");
    }
  for (const std::vector<Section>& stage : stages_) {
    page += text("\nsubsection ", stage[0].full_title(), "\n", lines_of(stage[0], "  ", true));
    for (std::size_t i = 1; i < stage.size(); ++i)
      page += text("  subsection ", stage[i].title(), "\n", lines_of(stage[i], "    ", true),
                   "  end\n");
    page += "end\n";
  }
  return boost::algorithm::replace_all_copy(page, "#", "\\#");
}

ParameterFile read_parameter_file(const ParameterTable& table, const Path& path,
                                  const std::vector<std::string>& overrides) {
  const auto reader = [](const Path& name, const std::string& place) {
    std::string bytes;
    mpi::on_root([&] { bytes = read_input_file(name, place, file_size_limit); });
    mpi::broadcast(bytes);
    return bytes;
  };
  return {table, path, reader, overrides};
}

}  // namespace fissura
