#include "fissura/parameters/registry.h"

#include "fissura/base/text.h"

namespace fissura {

void refuse_keys(const ParameterFile& parameters, const Keys& keys, const Keys& allowed,
                 const std::string& owner) {
  for (const Key& key : keys) {
    const auto is_same = [&](const Key& other) {
      return other.section == key.section && other.name == key.name;
    };
    if (std::any_of(allowed.begin(), allowed.end(), is_same)) continue;
    for (const Section& section : parameters.sections())
      if (section.kind->name == key.section)
        require(!section.sets(key), section[key.name],
                "only '" + owner + "' takes this key. Set that, or remove this line.");
  }
}

}  // namespace fissura
