#include "fissura/parameters/reference.h"

#include <utility>

#include "fissura/base/text.h"
#include "fissura/parameters/features.h"

namespace fissura {
namespace {

using Type = Key::Type;
using Names = SectionKind::Names;

std::string comment(const std::string& sentence, const std::string& indent) {
  std::string lines;
  std::string line;
  for (const std::string& word : split(sentence, ' ')) {
    if (line.size() + word.size() > 90) lines += text(indent, "#", std::exchange(line, ""), "\n");
    line += " " + word;
  }
  return lines + indent + "#" + line + "\n";
}

std::string kind_of_value(const Key& key, const std::string& quote) {
  if (key.type == Type::choice) return quote + join(key.choices, quote + ", " + quote) + quote;
  return key.type == Type::number    ? "a number"
         : key.type == Type::count   ? "a whole number"
         : key.type == Type::formula ? "a formula"
                                     : "text";
}

const std::string syntax =
    "Paths are relative to the .prm file. The dimension comes from the mesh. Use any consistent "
    "units. Formulas are in x, y, z and the "
    "load parameter t, with pi, + - * / ^, comparisons, && and ||, and functions such as sqrt, "
    "exp, sin, atan2, min, max and if(a, b, c).";

}  // namespace

std::string parameter_template(const ParameterTable& table) {
  std::string page = comment("Every parameter of Fissura, at its default. " + syntax, "");
  for (const SectionKind& section : table) {
    page += "\n" + comment(section.meaning, "") + "subsection " + section.name +
            (section.names == Names::always ? " NAME\n" : "\n");
    for (const Key& key : section.keys)
      page +=
          comment(key.meaning +
                      (key.type == Type::choice ? " One of: " + kind_of_value(key, "") + "." : ""),
                  "  ") +
          (key.may_be_picked ? "  # " : "  ") +
          trim("set " + key.name + " = " + key.default_value) + "\n";
    page += "end\n";
  }
  return page;
}

std::string parameter_reference(const ParameterTable& table) {
  std::string page =
      "# Parameters\n\n`fissura --print-reference` writes this page, and `fissura "
      "--print-parameters` a template.\n\n"
      "A case has the syntax of deal.II's ParameterHandler: `subsection NAME`, `set Key = value` "
      "and `end`, with `#` for comments, "
      "`\\` to continue a line, and `include FILE`. Letter case matters only in file names. " +
      syntax + "\n";
  for (const SectionKind& section : table) {
    page += "\n## " + section.name + (section.names == Names::always ? " NAME" : "") + "\n\n" +
            section.meaning + "\n";
    if (!section.keys.empty())
      page += "\n| key | value | default | meaning |\n| --- | --- | --- | --- |\n";
    for (const Key& key : section.keys)
      page += "| `" + key.name + "` | " + kind_of_value(key, "`") + " | " +
              (key.default_value.empty() ? "" : "`" + key.default_value + "`") + " | " +
              key.meaning + " |\n";
  }
  return page +
         "\n## What does not combine\n\nAll other features work together. A case that has one of "
         "these pairs is refused before any solving. So is a key that the run would ignore, unless "
         "it is a property of a material.\n\n" +
         table_of_pairs();
}

}  // namespace fissura
