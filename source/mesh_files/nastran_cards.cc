#include "fissura/mesh_files/nastran_cards.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "fissura/base/encoding.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

struct Line : NastranCard {
  std::string mark;      ///< of the line that continues it
  bool runs_on = false;  ///< it ends in a comma
};

bool is_mark(const std::string& field) {
  return !field.empty() && (field[0] == '+' || field[0] == '*');
}

bool is_data(const std::string& field) {
  return !field.empty() && field.find_first_of("0123456789.-") == 0;
}

std::size_t n_data_fields(const Line& line) {
  return line.fields[0].find('*') == std::string::npos ? 8 : 4;
}

Line line_of(std::string text, const std::string& place) {
  Line line{{split(text, ','), place}, "", trim(text).back() == ','};
  std::vector<std::string>& fields = line.fields;
  if (fields.size() == 1) {
    for (std::size_t at = 0; (at = text.find('\t', at)) < 80;) text.replace(at, 1, 8 - at % 8, ' ');
    text.resize(80, ' ');
    fields = {trim(text.substr(0, 8))};
    for (std::size_t at = 8, width = 64 / n_data_fields(line); at < 72; at += width)
      fields.push_back(trim(text.substr(at, width)));
    line.mark = trim(text.substr(72));
    return line;
  }
  // Free fields may run on, with or without the marks that would stand between their lines.
  const std::size_t width = n_data_fields(line);
  std::vector<std::string> data = {fields[0]};
  if (line.runs_on) fields.pop_back();
  for (std::size_t i = 1; i < fields.size(); ++i) {
    const bool is_last = i + 1 == fields.size();
    const bool stands_between = data.size() > 1 && data.size() % width == 1 && !fields[i].empty() &&
                                !is_data(fields[i]) && fields[i] != "thru" &&
                                (is_last || (is_mark(fields[i]) && !to_number(fields[i])));
    if (stands_between && is_last) line.mark = fields[i];
    if (!stands_between) data.push_back(fields[i]);
  }
  fields = std::move(data);
  return line;
}

class LineReader {
 public:
  /// Returns false at ENDDATA.
  bool append(const std::string& bytes, const Path& path, int depth) {
    std::istringstream stream(decode_text(bytes));
    int number = 0;
    for (std::string line; std::getline(stream, line);) {
      const std::string place = text(path.string(), ":", ++number);
      line.erase(std::min(line.find('$'), line.size()));
      const std::string start = canonical(line);
      if (starts_with(start, "enddata")) return false;
      if (starts_with(start, "begin")) {
        if (!starts_with(start, "begin bulk") || start.find('=') != std::string::npos)
          superelement = place;
        else if (!std::exchange(has_bulk, true))
          lines.clear();  // they were the job's control
      } else if (starts_with(start, "include")) {
        std::string name = trim(trim(line).substr(7));
        for (; std::count(name.begin(), name.end(), '\'') == 1 && std::getline(stream, line);
             ++number)
          name += trim(line);
        name.erase(
            std::remove_if(name.begin(), name.end(), [](char c) { return c == '\'' || c == '"'; }),
            name.end());
        const Path included = path.parent_path() / name;
        const std::string contents = read_input_file(included, place, mesh_file_size_limit);
        includes_.add(included, contents.size(), depth + 1, place);
        has_end |= !append(contents, included, depth + 1);
      } else if (!start.empty()) {
        add(line_of(lower_case(line), place));
      }
    }
    return true;
  }

  std::vector<Line> lines;
  bool has_bulk = false;
  bool has_end = false;
  std::string superelement;

 private:
  /// "=" copies a field of the line before, "==" all the rest, and "*N" adds N to it. "=N" in the
  /// first field does that N times more.
  void add(Line line) {
    const auto amount = [&](std::string field) {
      field.erase(std::remove_if(field.begin(), field.end(),
                                 [](char c) { return std::strchr("=*()", c) != nullptr; }),
                  field.end());
      return NastranCard{{field}, line.place}.number(0);
    };
    const auto replicates = [](const std::string& field) {
      return starts_with(field, "=") || starts_with(field, "*");
    };
    if (lines.empty() || !(starts_with(line.fields[0], "=") ||
                           std::any_of(line.fields.begin() + 1, line.fields.end(), replicates)))
      return lines.push_back(std::move(line));
    const double count = starts_with(line.fields[0], "=") ? amount(line.fields[0]) : 0;
    if (count == 0) rule_ = line.fields;
    if (const std::string& name = lines.back().fields[0];
        name.empty() || is_mark(name) || rule_.empty())
      throw InputError(line.place, "only cards of one line can be replicated. Write these out.");
    generated_.add(std::max(1.0, count), line.place);
    for (int copy = 0; copy < std::max(1.0, count); ++copy) {
      const Line& before = lines.back();
      line.fields = rule_;
      line.fields.resize(std::max(rule_.size(), before.fields.size()));
      bool copies_rest = false;
      for (std::size_t i = 0; i < before.fields.size(); ++i) {
        std::string& field = line.fields[i];
        copies_rest |= field == "==";
        if (copies_rest || field == "=")
          field = before.fields[i];
        else if (i > 0 && starts_with(field, "*"))
          field = format_number(before.number(i) + amount(field), 15);
      }
      for (std::string& field : line.fields)
        if (starts_with(field, "=")) field.clear();
      lines.push_back(line);
    }
  }

  IncludeCount includes_;
  GenerationCount generated_;
  std::vector<std::string> rule_;
};

/// The first letter of a mark does not count.
std::string name_of(const std::string& mark) { return mark.empty() ? "" : mark.substr(1); }

}  // namespace

double NastranCard::number(std::size_t field) const {
  std::string value = word(field);
  std::replace(value.begin(), value.end(), 'd', 'e');
  if (const std::size_t sign = value.find_first_of("+-", 1);
      sign != std::string::npos && value[sign - 1] != 'e')
    value.insert(sign, "e");
  const std::optional<double> result = value.empty() ? 0 : to_number(value);
  if (!result || std::abs(*result) > 1e15)
    throw InputError(
        place, "expected a number, not " + quoted(fields[field]) + ". Export the bulk data again.");
  return *result;
}

std::vector<NastranCard> read_nastran_cards(const std::string& bytes, const Path& path,
                                            FileMesh& mesh) {
  LineReader reader;
  reader.has_end |= !reader.append(bytes, path, 0);
  if (reader.has_bulk && !reader.has_end)
    mesh.add_fault(path,
                   "it has BEGIN BULK and no ENDDATA, so it is cut off. Export it again, or add "
                   "that line if it is whole.");
  if (!reader.superelement.empty())
    mesh.add_fault(reader.superelement,
                   "superelements and modules have numbers of their own. Export the model as one "
                   "bulk data section.");
  std::vector<Line>& lines = reader.lines;
  const auto continues = [&](std::size_t i) {
    const std::string& first = lines[i].fields[0];
    return i > 0 &&
           (first.empty() || is_mark(first) || is_data(first) || first == lines[i - 1].mark);
  };
  // A line whose mark no other has may stand anywhere.
  std::map<std::string, std::vector<std::size_t>> lines_named;
  std::set<std::string> awaited;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (is_mark(lines[i].fields[0])) lines_named[name_of(lines[i].fields[0])].push_back(i);
    if (!name_of(lines[i].mark).empty()) awaited.insert(name_of(lines[i].mark));
  }
  const auto is_placed = [&](const std::string& name) {
    return awaited.count(name) != 0 && lines_named[name].size() == 1;
  };
  std::vector<NastranCard> cards;
  std::vector<char> is_taken(lines.size());
  for (std::size_t first = 0; first < lines.size(); ++first) {
    if (continues(first)) continue;
    const std::string& name = lines[first].fields[0];
    auto& fields =
        cards.emplace_back(NastranCard{{name.substr(0, name.find('*'))}, lines[first].place})
            .fields;
    for (std::size_t i = first; i < lines.size() && std::exchange(is_taken[i], 1) == 0;) {
      const Line& line = lines[i];
      const bool follows_comma = i > first && is_data(line.fields[0]) && lines[i - 1].runs_on;
      fields.insert(fields.end(), line.fields.begin() + (follows_comma ? 0 : 1), line.fields.end());
      const bool has_next = i + 1 < lines.size() && continues(i + 1);
      if (!(line.runs_on && has_next && is_data(lines[i + 1].fields[0])))
        for (bool is_empty = line.fields.size() == 1;
             std::exchange(is_empty, false) || (fields.size() - 1) % n_data_fields(line) != 0;)
          fields.emplace_back();
      if (is_placed(name_of(line.mark)))
        i = lines_named[name_of(line.mark)][0];
      else if (has_next &&
               !(is_mark(lines[i + 1].fields[0]) && is_placed(name_of(lines[i + 1].fields[0]))))
        ++i;
    }
  }
  return cards;
}

}  // namespace fissura
