#ifdef FISSURA_WITH_GMSH
#include <gmsh.h>
#endif

#include <boost/algorithm/string/replace.hpp>
#include <utility>

#include "fissura/base/encoding.h"
#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/geo_text.h"
#include "fissura/mesh_files/gmsh_process.h"
#include "fissura/mesh_files/mesh_formats.h"

namespace fissura {
namespace {

/// A script and those that it includes, as Gmsh is to read them. Gmsh looks for the files that a
/// script names from its folder, so an edited one stands in a mirror of that, made of links.
class Scripts {
 public:
  Scripts(const MeshSource& source, int last_deletion)
      : source_(source), editor_(source.constants, last_deletion) {
    main_ = prepare(source.file, 0);
  }

  int n_deletions() const { return editor_.n_deletions; }

  /// The source, with those of its offered constants that the scripts declare, as they spell them.
  MeshSource with_offers() const {
    MeshSource source = source_;
    const std::set<std::string>& declared = editor_.use.declared;
    for (const auto& [name, value] : source_.offered_constants) {
      std::string spelled = name;
      for (const std::string& other : declared)
        if (declared.count(name) == 0 && lower_case(other) == lower_case(name) &&
            source_.offered_constants.count(other) == 0)
          spelled = other;
      if (declared.count(spelled) + editor_.use.assigned.count(name) == 0) continue;
      if (spelled != name) source.constants.erase(name);
      source.constants.emplace(spelled, value);
    }
    return source;
  }

  FileMesh mesh() {
    if (!before_computed_name_) check_constants();
    replace_file(scratch_.path / "constants.geo", assignments(source_.constants) + "\n");
    try {
      return mesh_in_gmsh(source_.file, source_.follows_curves, [&] { run(); });
    } catch (const Error& error) {
      std::string message = error.what();
      for (const auto& [copy, original] : originals_)
        boost::replace_all(message, copy.string(), original.string());
      throw Error(message, error.status());
    }
  }

 private:
  Path prepare(const Path& script, int depth) {
    const std::string bytes = read_input_file(script, source_.place, mesh_file_size_limit);
    if (depth > 0) includes_.add(script, bytes.size(), depth, source_.file);
    followed_.insert(std::filesystem::canonical(script));
    const std::string edited =
        editor_.edit(decode_text(bytes), script, [&](const std::optional<std::string>& name) {
          if (!name && !before_computed_name_) before_computed_name_ = editor_.use;
          const Path included = script.parent_path() / name.value_or("");
          // Gmsh reports a file that is missing, unless a condition skips it.
          if (!name || !std::filesystem::is_regular_file(included)) return name.value_or("");
          // A condition may keep a script that is included again from doing so for ever.
          const Path real = std::filesystem::canonical(included);
          if (editor_.is_under_condition() && !open_.insert(real).second) return *name;
          const Path prepared = prepare(included, depth + 1);
          open_.erase(real);
          return prepared == included ? *name : std::filesystem::absolute(prepared).string();
        });
    if (!editor_.read_back.empty()) refuse_reading_back(script, editor_.read_back);
    return edited == bytes ? script : write_copy(script, edited);
  }

  Path write_copy(const Path& script, const std::string& contents) {
    Path real;
    Path mirror = scratch_.path / "mirror";
    for (const Path& name :
         std::filesystem::canonical(std::filesystem::absolute(script).parent_path())) {
      real /= name;
      mirror /= name.relative_path();
      if (std::filesystem::is_symlink(mirror)) std::filesystem::remove(mirror);
      if (!std::filesystem::create_directory(mirror)) continue;
      std::error_code unlisted;
      for (const auto& entry : std::filesystem::directory_iterator(real, unlisted))
        std::filesystem::create_symlink(entry.path(), mirror / entry.path().filename());
    }
    Path copy = mirror / text(scratch_.path.filename().string(), "-", originals_.size(), ".geo");
    originals_[copy] = script;
    replace_file(copy, contents);
    followed_.insert(std::filesystem::canonical(copy));
    return copy;
  }

  [[noreturn]] void refuse_overwritten(const std::string& name, const std::string& place) const {
    throw InputError(
        source_.place,
        text("the constant ", quoted(name), " would be ignored, since ", place,
             " gives it a value of its own. Write DefineConstant[ ", name, " = ... ]; there.",
             source_.offered_constants.count(name) != 0
                 ? " If the two have nothing to do with each other, rename one."
                 : ""));
  }

  void check_constants() const {
    const ConstantUse& use = editor_.use;
    for (const auto& [name, value] : source_.constants) {
      if (use.overwritten.count(name) != 0) refuse_overwritten(name, use.overwritten.at(name));
      if (use.read.count(name) != 0) continue;
      if (use.declared.count(name) != 0)
        throw InputError(source_.place,
                         text(source_.file.string(), " declares the constant ", quoted(name),
                              ", but never uses it. Use it there, or do not set it."));
      throw InputError(source_.place,
                       source_.file.string() + " has no constant " + quoted(name) + ". " +
                           (use.declared.empty()
                                ? "Declare it there with DefineConstant[...]."
                                : suggestion(name, {use.declared.begin(), use.declared.end()})));
    }
  }

  /// In Gmsh's process.
  void run() {
    std::vector<std::string> messages;
#ifdef FISSURA_WITH_GMSH
    gmsh::open(scratch_.path / "constants.geo");
    gmsh::merge(main_);
    gmsh::logger::get(messages);
#endif
    for (const std::string& message : messages)
      if (const std::size_t at = message.find(overwritten_mark); at != std::string::npos) {
        const std::vector<std::string> words =
            split(message.substr(at + overwritten_mark.size()), ' ');
        refuse_overwritten(words[0], "line " + words.back() + " of the script");
      }
    if (!before_computed_name_) return;
    // Only Gmsh knows the files whose names are computed.
    check_gmsh_errors(source_.file);
    const std::set<std::string> read_later =
        std::exchange(editor_.use.read, before_computed_name_->read);
    for (const std::string& message : messages) {
      const std::vector<std::string> parts = split(message, '\'');
      if (parts.size() != 3 || parts[0] != "Info: Reading" ||
          Path(parts[1]).filename() == "constants.geo" ||
          lower_case(Path(parts[1]).extension().string()) == ".msh" ||
          !followed_.insert(std::filesystem::canonical(parts[1])).second)
        continue;
      const std::string script =
          decode_text(read_input_file(parts[1], source_.place, mesh_file_size_limit));
      editor_.use.asked_for.clear();
      editor_.edit(script, parts[1], [](const auto& name) { return name.value_or(""); });
      if (!editor_.read_back.empty()) refuse_reading_back(parts[1], editor_.read_back);
      if (const std::string last = script.substr(script.rfind('\n') + 1);
          std::count(last.begin(), last.end(), ';') > 1)
        throw InputError(parts[1],
                         "Gmsh drops statements from a last line that has no line end. Add one.");
      for (const auto& [name, value] : source_.constants)
        if (editor_.use.asked_for.count(name) != 0) refuse_overwritten(name, parts[1]);
    }
    editor_.use.read.insert(read_later.begin(), read_later.end());
    check_constants();
  }

  const MeshSource& source_;
  GeoEditor editor_;
  ScratchFolder scratch_;
  std::map<Path, Path> originals_;  ///< of the edited copies
  IncludeCount includes_;
  std::set<Path> open_;
  std::set<Path> followed_;
  std::optional<ConstantUse> before_computed_name_;
  Path main_;
};

}  // namespace

FileMesh mesh_geo_script(const MeshSource& given) {
  const MeshSource source =
      given.offered_constants.empty() ? given : Scripts(given, 0).with_offers();
  Scripts scripts(source, 0);
  FileMesh mesh = scripts.mesh();
  // A script that clears up at its end means the model that it had before.
  if (mesh.elements.empty() && scripts.n_deletions() > 0)
    return Scripts(source, scripts.n_deletions()).mesh();
  return mesh;
}

}  // namespace fissura
