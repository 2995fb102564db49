// XML through Boost.PropertyTree, for VTK's files and XDMF.
#pragma once

#include <boost/property_tree/ptree.hpp>

#include "fissura/base/vector.h"

namespace fissura {

using Xml = boost::property_tree::ptree;

/// Throws an InputError if the tags are nested too deep, and a ptree_error if it is no XML.
Xml parse_xml(const std::string& markup, const std::string& source);

inline std::string attribute(const Xml& element, const std::string& name,
                             const std::string& usual = "") {
  return element.get("<xmlattr>." + name, usual);
}

/// Those of an element's text. Throws a ptree_error if it has anything else.
Vector numbers_in(const Xml& element);

}  // namespace fissura
