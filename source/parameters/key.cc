#include "fissura/parameters/key.h"

#include <algorithm>

#include "fissura/base/error.h"

namespace fissura {

Key choice_key(const std::string& section, const std::string& name,
               const std::vector<std::string>& choices, const std::string& meaning) {
  return {section, name, Key::Type::choice, choices.at(0), meaning, choices};
}

Keys vector_keys(const std::string& section, const std::string& name, const std::string& meaning) {
  const auto along = [&](const char* axis, const std::string& sentence) {
    return Key{section, name + " " + axis, Key::Type::formula, "", sentence};
  };
  return {along("x", meaning), along("y", "The same along y."),
          along("z", "The same along z, in 3D.")
              .only_in(3, ", and has no z component. Remove this line.")};
}

ParameterTable make_table(ParameterTable sections, const std::vector<Keys>& lists) {
  for (const Keys& keys : lists)
    for (const Key& key : keys) {
      const auto home = std::find_if(sections.begin(), sections.end(), [&](const auto& section) {
        return section.name == key.section;
      });
      if (home == sections.end())
        throw Error("the key '" + key.name + "' is declared for the subsection '" + key.section +
                    "', which does not exist");
      const auto twin = std::find_if(home->keys.begin(), home->keys.end(),
                                     [&](const Key& other) { return other.name == key.name; });
      if (twin == home->keys.end())
        home->keys.push_back(key);
      else if (twin->type != key.type || twin->default_value != key.default_value)
        throw Error("the key '" + key.name + "' is declared twice, in different ways");
    }
  return sections;
}

}  // namespace fissura
