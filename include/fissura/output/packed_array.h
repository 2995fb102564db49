// One compressed array of a .vtu file, of which each rank encodes its own part.
#pragma once

#include "fissura/output/joint_file.h"

// VTK stores an array as one zlib stream in base64, and wants its blocks to be of equal size. So
// that each rank can compress its own part, the parts are made to be pieces of one stream: each
// ends on a byte and on a whole group of base64, and their checksums are combined (RFC 1950, 1951).

namespace fissura {

/// This rank's part of an array.
struct ArrayPart {
  std::string attributes;  ///< of the DataArray element
  std::string_view bytes;
  bool is_float = false;
};

template <typename T>
ArrayPart array_part(std::string attributes, const std::vector<T>& values) {
  return {std::move(attributes),
          {reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T)},
          std::is_same_v<T, float>};
}

/// Collective. A passage for each array. A team's passages, in the order of its ranks, make the
/// DataArray element.
std::vector<std::string> pack_arrays(const std::vector<ArrayPart>& parts, Team team);

}  // namespace fissura
