#include "fissura/mesh_files/geo_text.h"

#include <algorithm>

#include "fissura/base/text.h"

namespace fissura {
namespace {

bool is_letter(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

/// The words, strings and signs of a script, without its comments.
std::vector<std::string_view> tokens_of(std::string_view script) {
  std::vector<std::string_view> tokens;
  for (std::size_t at = 0, end = 0; at < script.size(); at = end) {
    const auto after = [&](std::string_view closing, std::size_t skipped) {
      return std::min(script.find(closing, at + skipped), script.size() - closing.size()) +
             closing.size();
    };
    const std::string_view two = script.substr(at, 2);
    end = at + 1;
    if (two == "//" || two == "/*") {
      end = after(two == "//" ? "\n" : "*/", 2);
      continue;
    }
    if (two[0] == '"' || two[0] == '\'') end = after(two.substr(0, 1), 1);
    if (two == "==") ++end;
    while (is_letter(two[0]) && end < script.size() && is_letter(script[end])) ++end;
    if (std::isspace(static_cast<unsigned char>(two[0])) == 0)
      tokens.push_back(script.substr(at, end - at));
  }
  return tokens;
}

bool is_one_of(std::string_view token, std::initializer_list<std::string_view> words) {
  return std::find(words.begin(), words.end(), token) != words.end();
}

/// A script's tokens, and its text with replacements that are made from first to last.
class Text {
 public:
  explicit Text(const std::string& script) : script_(script), tokens_(tokens_of(script)) {}

  int size() const { return static_cast<int>(tokens_.size()); }
  std::string_view operator[](int i) const { return i >= 0 && i < size() ? tokens_[i] : ";"; }
  int line(int i) const {
    return 1 + static_cast<int>(std::count(script_.data(), tokens_[i].data(), '\n'));
  }

  int end_of_statement(int i) const {
    while ((*this)[i] != ";") ++i;
    return std::min(i, size() - 1);
  }
  std::string rest_of_statement(int i) const {
    std::string joined;
    for (; (*this)[i] != ";"; ++i) joined += (*this)[i];
    return joined;
  }
  int closing_bracket(int i) const {
    for (int depth = 0; i + 1 < size(); ++i)
      if ((depth += change_of_depth(i)) <= 0) break;
    return std::min(i, size() - 1);
  }
  int change_of_depth(int i) const {
    return static_cast<int>(is_one_of((*this)[i], {"(", "[", "{"})) -
           static_cast<int>(is_one_of((*this)[i], {")", "]", "}"}));
  }

  void replace(int first, int last, const std::string& replacement) {
    const std::size_t begin = tokens_[first].data() - script_.data();
    const std::size_t end = tokens_[last].data() + tokens_[last].size() - script_.data();
    if (begin < copied_) return;
    result_ += script_.substr(copied_, begin - copied_) + replacement;
    result_.append(std::count(script_.data() + begin, script_.data() + end, '\n'), '\n');
    copied_ = end;
  }
  void insert_before(int i, const std::string& addition) {
    const std::size_t begin = i < size() ? tokens_[i].data() - script_.data() : 0;
    if (begin == 0 || begin < copied_) return;
    result_ += script_.substr(copied_, begin - copied_) + addition;
    copied_ = begin;
  }
  std::string result() const { return result_ + script_.substr(copied_); }

 private:
  const std::string& script_;
  std::vector<std::string_view> tokens_;
  std::string result_;
  std::size_t copied_ = 0;
};

/// The tokens that name what DefineConstant, at token i, declares.
void find_declarations(const Text& text, int i, std::set<int>& declarations) {
  const int last = text.closing_bracket(i + 1);
  for (int k = i + 1, depth = 0; k < last; ++k)
    if ((depth += text.change_of_depth(k)) == 1 && is_letter(text[k + 1][0]) &&
        (k == i + 1 || text[k] == "," || text[k + 2] == "="))  // Gmsh needs no commas
      declarations.insert(k + 1);
}

}  // namespace

std::string assignments(const std::map<std::string, double>& constants) {
  std::string lines;
  for (const auto& [name, value] : constants)
    lines += name + " = " + format_number(value, 17) + "; ";
  return lines;
}

std::string GeoEditor::edit(const std::string& script, const std::string& file,
                            const Includer& include) {
  // Gmsh runs only the first statement of a last line that has no end.
  const std::string whole = script.empty() || script.back() != '\n' ? script + '\n' : script;
  Text text(whole);
  std::set<int> declarations;
  for (int i = 0; i < text.size(); ++i) {
    const std::string word(text[i]);
    if (!is_letter(word[0]) || text[i - 1] == ".") continue;
    conditions_ += static_cast<int>(is_one_of(word, {"If", "For", "Macro", "Function"})) -
                   static_cast<int>(is_one_of(word, {"EndIf", "EndFor", "Return"}));
    const bool is_asked_for =
        text[i + 1] == "=" && is_one_of(text[i + 2], {"DefineNumber", "GetValue", "GetNumber"});
    const bool deletes_model =
        word == "NewModel" || (word == "Delete" && is_one_of(text[i + 1], {"All", "Model"}));
    if (text[i + 1] == "=" && text[i + 2] != "=") use.assigned.insert(word);
    if (word == "Printf") {
      int k = text.closing_bracket(i + 1) + 1;
      while (text[k] == ">") ++k;
      if (text[k - 1] == ">") printed_.insert(text.rest_of_statement(k));
    } else if (word == "DefineConstant") {
      find_declarations(text, i, declarations);
    } else if (word == "Exit" || (deletes_model && ++n_deletions == last_deletion_)) {
      ++n_exits_;
      text.replace(i, text.end_of_statement(i), "fissura_exit = 1; Abort;");
    } else if (deletes_model || (word == "Delete" && text[i + 1] == "Variables")) {
      const int end = text.end_of_statement(i);
      if (!constants_.empty()) text.replace(end, end, "; " + assignments(constants_));
    } else if (word == "Include" || word == "Merge") {
      const bool is_literal = text[i + 1].size() > 2 && text[i + 1][0] == '"' && text[i + 2] == ";";
      const std::string name(is_literal ? text[i + 1].substr(1, text[i + 1].size() - 2) : "");
      if (const std::string file_name = text.rest_of_statement(i + 1);
          printed_.count(file_name) != 0)
        read_back = file_name;
      if (!is_literal) include({});
      const int n_exits_before = n_exits_;
      if (is_literal && (word == "Include" || lower_case(name).find(".geo") != std::string::npos))
        text.replace(i + 1, i + 1, '"' + include(name) + '"');
      // Abort ends only the file that it stands in.
      if (n_exits_ > n_exits_before)
        text.insert_before(i + 3, "If (Exists(fissura_exit)) Abort; EndIf ");
    } else if (declarations.count(i) != 0 || text[i - 2] == "Exists" || is_asked_for) {
      use.declared.insert(word);
      if (is_asked_for) use.asked_for.insert(word);
      if (is_asked_for && constants_.count(word) != 0)
        text.replace(i + 2, text.closing_bracket(i + 3),
                     "(" + format_number(constants_.at(word), 17) + ")");
    } else if (constants_.count(word) != 0 && use.read.count(word) == 0) {
      bool is_read = text[i + 1] != "=" && text[i - 1] != "Delete";
      for (int k = i + 1; k < text.end_of_statement(i); ++k) is_read |= text[k] == word;
      const std::string place = file + ":" + std::to_string(text.line(i));
      if (is_read)
        use.read.insert(word);
      else if (conditions_ <= 0 || text[i - 1] == "Delete")
        use.overwritten.emplace(word, place);
      else
        text.replace(
            i, i,
            fissura::text("Error(\"", overwritten_mark, word, " ", text.line(i), "\"); ", word));
    }
  }
  return text.result();
}

}  // namespace fissura
