// The named numbers of `subsection Constants`. They are put into the text of the case, so that no
// reader of a key knows of them.
#pragma once

#include "fissura/parameters/section.h"

namespace fissura {

class Constants {
 public:
  struct Constant {
    std::string name;
    Entry entry;
    bool is_override;  ///< of the command line
    double value = 0;
    bool is_used = false;  ///< by the case itself
  };

  /// It replaces an earlier one of that name. Throws an InputError for a name that cannot be one.
  void set(const std::string& name, const Entry& entry, bool is_override);
  /// Each may use those before it.
  void evaluate();
  /// Gives the value with numbers in place of the constants.
  std::string in(const Key& key, const Entry& entry);

  const std::vector<Constant>& all() const { return list_; }

 private:
  /// Among the first `n`. Names that differ in their letter case alone have to be written exactly.
  Constant* find(const std::string& name, std::size_t n);
  std::string substituted(const std::string& formula, const Entry& entry, std::size_t n);

  std::vector<Constant> list_;
};

}  // namespace fissura
