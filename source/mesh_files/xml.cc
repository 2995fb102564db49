#include "fissura/mesh_files/xml.h"

#include <boost/property_tree/xml_parser.hpp>

#include "fissura/base/error.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

/// The parser calls itself for each level, and has no limit of its own.
void check_nesting(std::string_view markup, const std::string& source) {
  constexpr int deepest = 100;
  int depth = 0;
  for (std::size_t at = markup.find('<'); at < markup.size() - 1; at = markup.find('<', at)) {
    const std::string_view tag = markup.substr(at);
    if (tag[1] == '!' || tag[1] == '?') {
      at = markup.find(starts_with(tag, "<!--")  ? "-->"
                       : starts_with(tag, "<![") ? "]]>"
                       : tag[1] == '?'           ? "?>"
                                                 : ">",
                       at);
      continue;
    }
    while ((at = markup.find_first_of("\"'>", at + 1)) < markup.size() && markup[at] != '>')
      if ((at = markup.find(markup[at], at + 1)) == std::string_view::npos) return;
    if (at >= markup.size()) return;
    depth = std::max(0, depth + (tag[1] == '/' ? -1 : markup[at - 1] == '/' ? 0 : 1));
    if (depth > deepest)
      throw InputError(source, text("its tags are nested past the limit of ", deepest,
                                    " deep, which no mesh needs. Save it again."));
  }
}

}  // namespace

Xml parse_xml(const std::string& markup, const std::string& source) {
  check_nesting(markup, source);
  std::istringstream stream(markup);
  Xml document;
  boost::property_tree::read_xml(stream, document);
  return document;
}

Vector numbers_in(const Xml& element) {
  Vector values;
  for (std::istringstream words(element.data()); !(words >> std::ws).eof();)
    if (!(words >> values.emplace_back()))
      throw boost::property_tree::ptree_error("an array holds more than numbers");
  return values;
}

}  // namespace fissura
