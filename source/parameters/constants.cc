#include "fissura/parameters/constants.h"

#include <algorithm>

#include "fissura/base/text.h"
#include "fissura/parameters/formula_text.h"

namespace fissura {
namespace {

constexpr std::size_t most_constants = 1000;

bool is_reserved(const std::string& name) {
  static const std::set<std::string> words = {
      "x", "y", "z", "t", "p", "pi", "_pi", "_e", "to", "start", "hold", "free", "automatic"};
  return words.count(name) != 0;
}

/// The length of what parts two numbers of a list here, or 0.
std::size_t separator_at(const std::string& list, std::size_t i) {
  if (std::string_view(",:;=").find(list[i]) != std::string_view::npos) return 1;
  return canonical("a" + list.substr(i, 4) + "b") == "a to b" ? 4 : 0;
}

}  // namespace

void Constants::set(const std::string& name, const Entry& entry, bool is_override) {
  const auto is_letter = [](unsigned char c) { return std::isalnum(c) != 0 || c == '_'; };
  require(!name.empty() && std::isdigit(static_cast<unsigned char>(name[0])) == 0 &&
              std::all_of(name.begin(), name.end(), is_letter),
          entry,
          "the name of a constant is one word of letters, digits and underscores, as in "
          "'notch_depth'.");
  require(!is_reserved(name), entry, "formulas use this name already. Choose another.");
  require(static_cast<bool>(entry), entry, "this constant has no value. Give it a number.");
  Constant* const earlier = find(name, list_.size());
  if (earlier != nullptr && (is_override || earlier->name == name)) {
    *earlier = {earlier->name, entry, is_override};
    return;
  }
  require(list_.size() < most_constants, entry,
          text("a case has at most ", most_constants, " constants."));
  list_.push_back({name, entry, is_override});
}

Constants::Constant* Constants::find(const std::string& name, std::size_t n) {
  std::vector<Constant*> alike;
  for (std::size_t i = 0; i < n; ++i) {
    if (list_[i].name == name) return &list_[i];
    if (lower_case(list_[i].name) == lower_case(name)) alike.push_back(&list_[i]);
  }
  return alike.size() == 1 && !is_reserved(lower_case(name)) ? alike[0] : nullptr;
}

std::string Constants::substituted(const std::string& formula, const Entry& entry, std::size_t n) {
  return replace_names(formula, [&](const std::string& name) -> std::optional<std::string> {
    if (Constant* const constant = find(name, n)) {
      constant->is_used = true;
      return "(" + number_text(constant->value) + ")";
    }
    if (is_reserved(lower_case(name)) || list_.empty()) return {};
    require(find(name, list_.size()) == nullptr, entry,
            quoted(name) + " has no value yet. Set it further up.");
    std::vector<std::string> known;
    for (const Constant& constant : list_) known.push_back(constant.name);
    throw InputError(entry.place, "there is no constant " + quoted(name) +
                                      ", and numbers take no units. " + suggestion(name, known));
  });
}

void Constants::evaluate() {
  for (std::size_t i = 0; i < list_.size(); ++i) {
    const Entry& entry = list_[i].entry;
    list_[i].value = parse_number(worked_out(substituted(entry.value, entry, i)), entry.place);
  }
}

std::string Constants::in(const Key& key, const Entry& entry) {
  using Type = Key::Type;
  const std::string& value = entry.value;
  if (key.type == Type::names || key.type == Type::path || key.type == Type::choice) return value;
  const std::size_t n = list_.size();
  if (key.type != Type::text) {
    const std::string formula = substituted(value, entry, n);
    return key.type == Type::formula && formula == value ? value : worked_out(formula);
  }
  std::string list;
  int depth = 0;
  for (std::size_t start = 0, i = 0; i <= value.size(); ++i) {
    depth += static_cast<int>(value[i] == '(') - static_cast<int>(value[i] == ')');
    const std::size_t length = i == value.size() ? 1 : depth == 0 ? separator_at(value, i) : 0;
    if (length == 0) continue;
    const std::string item = value.substr(start, i - start);
    const bool is_label = key.section == "Mesh" && value[i] == '=';
    const std::string replaced = is_label ? item : substituted(item, entry, n);
    const std::string number = worked_out(trim(replaced));
    // A formula of a material stays as it is unless it has constants, since checkpoints compare it.
    const bool stays = number == trim(replaced) || (key.section == "Material" && replaced == item);
    list += (stays ? replaced : " " + number) + value.substr(i, length);
    i = (start = i + length) - 1;
  }
  return trim(list);
}

}  // namespace fissura
