// The pixels of a PNG or a TIFF file, as libpng and libtiff read them.
#pragma once

#include <array>
#include <vector>

#include "fissura/base/file.h"

namespace fissura {

struct Image {
  std::array<int, 3> size{};  ///< in pixels: across, down, and the slices
  /// Slice after slice, from the top row down: the grey level, the index in a coloured palette, or
  /// else the colour as 0xRRGGBB. It is not a number where the image is transparent.
  std::vector<double> values;
  bool is_coloured = false;
};

/// A `*` in the file's name stands for the numbers of a stack's slices. Throws an InputError.
Image read_image(const Path& file, const std::string& place);

}  // namespace fissura
