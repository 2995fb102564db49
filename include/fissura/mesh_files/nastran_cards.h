// The syntax of Nastran's bulk data: short, long and free fields, continuation and replication.
#pragma once

#include "fissura/mesh_files/file_mesh.h"

namespace fissura {

struct NastranCard {
  std::vector<std::string> fields;  ///< the name, and then the data of all its lines, in lower case
  std::string place;

  std::string word(std::size_t field) const { return field < fields.size() ? fields[field] : ""; }
  /// Blank is zero, and the E of an exponent may be left out, as in 1.5-3.
  double number(std::size_t field) const;
  std::int64_t label(std::size_t field) const { return std::llround(number(field)); }
};

/// With included files in their place. A deck that is cut off is a fault of the mesh.
std::vector<NastranCard> read_nastran_cards(const std::string& bytes, const Path& path,
                                            FileMesh& mesh);

}  // namespace fissura
