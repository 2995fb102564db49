// The declaration of a .prm key. The code that reads a key also declares it, and the declarations
// alone drive the checks of spelling and type, the template, and doc/parameters.md.
#pragma once

#include <string>
#include <vector>

namespace fissura {

struct Key {
  /// A text has numbers or formulas, and so may use the constants. Names do not.
  enum class Type { text, names, path, number, count, formula, choice };
  /// Of a physics's keys in subsection Material.
  enum class Range { positive, from_zero, share, any };

  std::string section;
  std::string name;
  Type type;
  std::string default_value;  ///< empty if the key may be left unset
  std::string meaning;        ///< for doc/parameters.md
  std::vector<std::string> choices = {};
  int dim = 0;  ///< if not 0, a mesh of another dimension refuses the key
  std::string cure_in_other_dim = {};
  bool may_change_on_resume = false;
  bool is_optional = false;  ///< of a law's keys in subsection Material
  bool may_be_picked = false;
  Range range = Range::positive;
  std::string rival = {};  ///< the key that a stage clears when it sets this one, and the reverse

  /// `cure` follows "the mesh is two-dimensional", and so starts with its punctuation.
  Key only_in(int dimension, const std::string& cure) const {
    Key key = *this;
    key.dim = dimension;
    key.cure_in_other_dim = cure;
    return key;
  }
  Key optional() const {
    Key key = *this;
    key.is_optional = true;
    return key;
  }
  Key within(Range allowed) const {
    Key key = *this;
    key.range = allowed;
    return key;
  }

  Key in_place_of(const Key& other) const {
    Key key = *this;
    key.rival = other.name;
    return key;
  }

  /// For a key whose default the program may replace, unless the case gives it.
  Key picked_unless_given() const {
    Key key = *this;
    key.may_be_picked = true;
    return key;
  }

  /// For a key on which no stored field depends.
  Key free_on_resume() const {
    Key key = *this;
    key.may_change_on_resume = true;
    return key;
  }
};

using Keys = std::vector<Key>;

/// The first choice is the default.
Key choice_key(const std::string& section, const std::string& name,
               const std::vector<std::string>& choices, const std::string& meaning);
/// Three formulas: `name` x, y and z. `meaning` is that of the first.
Keys vector_keys(const std::string& section, const std::string& name, const std::string& meaning);

struct SectionKind {
  /// Whether a section has a NAME, as in `subsection Boundary top`.
  enum class Names { never, optional, always };

  std::string name;
  Names names;
  std::string meaning;
  Keys keys = {};
};

using ParameterTable = std::vector<SectionKind>;

/// Deals the keys out to their sections. Several models may declare the same key.
ParameterTable make_table(ParameterTable sections, const std::vector<Keys>& lists);

}  // namespace fissura
