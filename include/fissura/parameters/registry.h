// How a model makes itself known. Its source defines one constant,
//
//   const Registration<SplitKind> registration({"spectral", meaning, keys, read});
//
// and no other file names it. The idea is that of ASPECT's plugins. models/ has the kinds.
#pragma once

#include <algorithm>

#include "fissura/parameters/parameter_file.h"

namespace fissura {

/// `Kind` is a struct with a `name` and `keys`, and whatever else its users need.
template <typename Kind>
class Registration {
 public:
  static constexpr int last = 1000;

  /// Kinds stand in the order of their positions, and then of their names. That is the order of the
  /// choices, of the keys, and of the columns.
  explicit Registration(Kind kind, int position = last) {
    const std::pair<int, std::string> place = {position, kind.name};
    kinds().emplace(place, std::move(kind));
  }

  static std::vector<const Kind*> all() {
    std::vector<const Kind*> list;
    for (const auto& entry : kinds()) list.push_back(&entry.second);
    return list;
  }

  static Keys keys() {
    Keys list;
    for (const Kind* kind : all()) list.insert(list.end(), kind->keys.begin(), kind->keys.end());
    return list;
  }

 private:
  /// Made at its first use, since the order in which sources register is not defined.
  static auto& kinds() {
    static std::multimap<std::pair<int, std::string>, Kind> registered;
    return registered;
  }
};

/// Throws an InputError if the case sets one of `keys` that is not among `allowed`. `owner` is the
/// line that would make use of it.
void refuse_keys(const ParameterFile& parameters, const Keys& keys, const Keys& allowed,
                 const std::string& owner);

/// A key that picks one of the registered kinds, which also have a `meaning`. The first is the
/// default.
template <typename Kind>
struct Alternatives {
  std::string section;
  std::string name;
  std::string meaning;
  /// If not empty, the default is `automatic`, and this says what that picks.
  std::string automatic = {};

  /// This key, and those of all the kinds.
  Keys keys() const {
    std::vector<std::string> names;
    std::string sentences = meaning;
    if (!automatic.empty()) {
      names.emplace_back("automatic");
      sentences += " `automatic`: " + automatic;
    }
    for (const Kind* kind : Registration<Kind>::all()) {
      if (std::count(names.begin(), names.end(), kind->name) > 0)
        throw Error("two models are registered as '" + name + " = " + kind->name + "'");
      names.push_back(kind->name);
      sentences += " `" + kind->name + "`: " + kind->meaning;
    }
    Keys list = Registration<Kind>::keys();
    list.insert(list.begin(), choice_key(section, name, names, sentences));
    return list;
  }

  /// `automatic` has to be replaced before.
  const Kind& picked(const ParameterFile& parameters) const {
    const std::vector<const Kind*> kinds = Registration<Kind>::all();
    return **std::find_if(kinds.begin(), kinds.end(), [&](const Kind* kind) {
      return kind->name == parameters[section][name].value;
    });
  }

  /// A key of a kind that was not picked would be ignored, unless it is among `allowed`.
  void refuse_others(const ParameterFile& parameters, const Keys& allowed) const {
    for (const Kind* kind : Registration<Kind>::all())
      refuse_keys(parameters, kind->keys, allowed, name + " = " + kind->name);
  }
};

}  // namespace fissura
