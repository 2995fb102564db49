// Puts the constants of a case into the text of a Gmsh script, and tells which of them the script
// uses.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>

// A script is written for Gmsh's own window or command line. To run under Fissura, with the
// constants of a case, a few of its statements have to change. Its lines keep their numbers.

namespace fissura {

/// What the scripts read so far do with the constants of a case.
struct ConstantUse {
  std::set<std::string> declared;  ///< all that they offer, set by the case or not
  std::set<std::string> assigned;  ///< all that they give a plain value
  std::set<std::string> read;
  std::set<std::string> asked_for;  ///< by DefineNumber or the like, which only an edit overrules
  /// The place of a statement that replaces a constant's value before anything has read it.
  std::map<std::string, std::string> overwritten;
};

/// What Gmsh reports, followed by the name and the line, if a statement under a condition does so.
inline constexpr std::string_view overwritten_mark = "overwritten constant ";

std::string assignments(const std::map<std::string, double>& constants);

class GeoEditor {
 public:
  /// Gets the name of an included script, or nothing if that is computed. Returns the name to
  /// include in its place.
  using Includer = std::function<std::string(const std::optional<std::string>& name)>;

  /// The script ends at its `last_deletion`-th Delete All, counted from 1.
  explicit GeoEditor(std::map<std::string, double> constants, int last_deletion = 0)
      : constants_(std::move(constants)), last_deletion_(last_deletion) {}

  /// The text as Gmsh should get it: with a last line end, without Exit, and with the constants in
  /// place of DefineNumber and GetValue, and set again after Delete All.
  std::string edit(const std::string& script, const std::string& file, const Includer& include);

  ConstantUse use;
  int n_deletions = 0;
  std::string read_back;  ///< the name of a file that a script prints to, and then includes

  bool is_under_condition() const { return conditions_ > 0; }

 private:
  std::map<std::string, double> constants_;
  int last_deletion_;
  std::set<std::string> printed_;
  int n_exits_ = 0;
  int conditions_ = 0;  ///< the If, For and Macro that are open
};

}  // namespace fissura
