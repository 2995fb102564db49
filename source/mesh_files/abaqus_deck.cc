#include "fissura/mesh_files/abaqus_deck.h"

#include <algorithm>

#include "fissura/base/encoding.h"
#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/file_mesh.h"

namespace fissura {
namespace {

/// The keywords that bear on the mesh, each with the parameters that we look at.
const std::map<std::string, std::vector<std::string>> keywords = {
    {"assembly", {}},
    {"contact", {}},
    {"contactpair", {"tied", "adjust", "interaction", "type"}},
    {"coupling", {"constraintname", "refnode", "surface", "influenceradius", "orientation"}},
    {"distributing", {}},
    {"distributingcoupling", {"elset"}},
    {"elcopy", {"elementshift", "oldset", "shiftnodes", "newset", "reflect"}},
    {"element", {"type", "elset", "input"}},
    {"elgen", {"elset"}},
    {"elset", {"elset", "generate", "instance", "internal", "unsorted"}},
    {"endassembly", {}},
    {"endinstance", {}},
    {"endpart", {}},
    {"equation", {"input"}},
    {"include", {"input"}},
    {"instance", {"name", "part"}},
    {"kinematic", {}},
    {"kinematiccoupling", {"refnode", "orientation"}},
    {"mpc", {"input", "user"}},
    {"ncopy", {}},
    {"nfill", {"nset", "bias", "singular", "twostep"}},
    {"ngen", {"nset", "line", "system"}},
    {"nmap", {}},
    {"node", {"nset", "system", "input"}},
    {"nset", {"nset", "elset", "generate", "instance", "internal", "unsorted"}},
    {"part", {"name"}},
    {"rigidbody",
     {"refnode", "elset", "tienset", "pinnset", "position", "analyticalsurface", "nset",
      "rotnode"}},
    {"solidsection", {"elset", "material"}},
    {"surface", {"name", "type", "combine", "crop", "internal", "trim"}},
    {"system", {}},
    {"tie", {"name", "positiontolerance", "tiednset", "cyclicsymmetry", "type", "adjust"}},
    {"userelement", {"type", "nodes", "unsymm", "linear"}}};

std::string squeezed(const std::string& word) {
  std::string result = canonical(word);
  result.erase(std::remove(result.begin(), result.end(), ' '), result.end());
  return result;
}

/// Abaqus takes any start of a word that is not the start of another.
std::string spelt_out(const std::string& word, const std::vector<std::string>& words) {
  const auto fits = [&](const std::string& full) { return starts_with(full, word); };
  const bool is_unique = !word.empty() && std::count_if(words.begin(), words.end(), fits) == 1;
  return is_unique ? *std::find_if(words.begin(), words.end(), fits) : word;
}

class BlockReader {
 public:
  explicit BlockReader(const Path& deck) : job_folder_(deck.parent_path()) {}

  void append(const std::string& bytes, const Path& path, int depth) {
    std::vector<std::string> lines = split(decode_text(bytes), '\n');
    const auto is_void = [&](std::size_t i) {
      return lines[i].empty() || starts_with(lines[i], "**");
    };
    for (std::size_t i = 0; i < lines.size(); ++i) {
      if (is_void(i)) continue;
      std::string line = std::move(lines[i]);
      const int number = static_cast<int>(i) + 1;
      if (line[0] != '*') {
        if (!blocks.empty()) blocks.back().lines.push_back({std::move(line), number});
        continue;
      }
      for (std::size_t next = i + 1; line.back() == ',' && next < lines.size(); ++next) {
        if (is_void(next)) continue;
        if (!continues(line, lines[next])) break;
        line += lines[i = next];
      }
      AbaqusBlock block = keyword_line(line);
      block.file = path;
      block.line_number = number;
      const std::string input = keywords.count(block.keyword) != 0 ? block["input"] : "";
      if (block.keyword != "include") blocks.push_back(std::move(block));
      if (input.empty()) continue;
      const std::string place = text(path.string(), ":", number);
      const Path included = locate(input, path.parent_path());
      if (!std::filesystem::is_regular_file(included, ignored_))
        throw InputError(
            place,
            "the deck includes " + quoted(input) +
                ", which is neither in the job's folder nor beside this file. Copy it there.");
      const std::string contents = read_input_file(included, place, mesh_file_size_limit);
      includes_.add(included, contents.size(), depth + 1, place);
      append(contents, included, depth + 1);
    }
  }

  std::vector<AbaqusBlock> blocks;

 private:
  static AbaqusBlock keyword_line(const std::string& line) {
    const std::vector<std::string> fields = abaqus_fields(line);
    AbaqusBlock block;
    block.keyword = squeezed(fields[0].substr(1));
    std::vector<std::string> names;
    names.reserve(keywords.size());
    for (const auto& entry : keywords) names.push_back(entry.first);
    // A shorter start would also be that of a keyword which we pass over.
    if (block.keyword.size() >= 3) block.keyword = spelt_out(block.keyword, names);
    const auto known = keywords.find(block.keyword);
    for (std::size_t i = 1; i < fields.size(); ++i) {
      const std::size_t equals = fields[i].find('=');
      const std::string name = squeezed(fields[i].substr(0, equals));
      block.parameters[known == keywords.end() ? name : spelt_out(name, known->second)] =
          equals == std::string::npos ? "" : trim(fields[i].substr(equals + 1));
    }
    return block;
  }

  /// Programs also end a keyword line with a comma when data follow.
  static bool continues(const std::string& line, const std::string& next) {
    if (next[0] == '*') return false;
    if (next.find('=') != std::string::npos) return true;
    const auto known = keywords.find(keyword_line(line).keyword);
    const std::string word = squeezed(abaqus_fields(next)[0]);
    return known != keywords.end() && word.size() >= 3 &&
           std::any_of(known->second.begin(), known->second.end(),
                       [&](const std::string& name) { return starts_with(name, word); });
  }

  /// Abaqus looks from the job's folder. A deck from Windows has its own slashes and letter case.
  Path locate(std::string name, const Path& own_folder) {
    for (const Path& folder : {job_folder_, own_folder})
      if (std::filesystem::exists(folder / name, ignored_)) return folder / name;
    std::replace(name.begin(), name.end(), '\\', '/');
    for (const Path& relative : {Path(name), Path(name).filename()})
      for (const Path& folder : {job_folder_, own_folder})
        for (const auto& entry :
             std::filesystem::directory_iterator((folder / "." / relative).parent_path(), ignored_))
          if (lower_case(entry.path().filename().string()) ==
              lower_case(relative.filename().string()))
            return entry.path();
    return {};
  }

  Path job_folder_;
  IncludeCount includes_;
  std::error_code ignored_;
};

}  // namespace

std::vector<std::string> abaqus_fields(const std::string& line) {
  std::vector<std::string> fields(1);
  bool in_quotes = false;
  for (const char c : line) {
    if (c == '"')
      in_quotes = !in_quotes;
    else if (c == ',' && !in_quotes)
      fields.emplace_back();
    else
      fields.back() += c;
  }
  for (std::string& field : fields) field = trim(field);
  while (fields.size() > 1 && fields.back().empty()) fields.pop_back();
  return fields;
}

std::vector<AbaqusBlock> read_abaqus_blocks(const std::string& bytes, const Path& path) {
  BlockReader reader(path);
  reader.append(bytes, path, 0);
  return std::move(reader.blocks);
}

}  // namespace fissura
