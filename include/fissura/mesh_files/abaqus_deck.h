// The syntax of an Abaqus input deck. abaqus_model.h gives its blocks their meaning.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "fissura/base/file.h"

namespace fissura {

/// A keyword line of an Abaqus deck with its data lines.
struct AbaqusBlock {
  struct Line {
    std::string text;
    int number;
  };

  std::string keyword;                            ///< in lower case, without the star and blanks
  std::map<std::string, std::string> parameters;  ///< their names likewise
  std::vector<Line> lines;
  std::string file;
  int line_number = 0;

  bool has(const std::string& name) const { return parameters.count(name) != 0; }
  std::string operator[](const std::string& name) const {
    return has(name) ? parameters.at(name) : "";
  }
};

/// Splits a deck into its blocks, without comments and with included files in their place.
/// The keywords and parameters that describe a mesh are spelt out.
std::vector<AbaqusBlock> read_abaqus_blocks(const std::string& bytes, const Path& path);

/// The fields of a line, without quotes, and without the empty one after a final comma.
std::vector<std::string> abaqus_fields(const std::string& line);

}  // namespace fissura
