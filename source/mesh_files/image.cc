#include "fissura/mesh_files/image.h"

#ifdef FISSURA_WITH_IMAGES
#include <png.h>
#include <tiffio.h>
#endif

#include <algorithm>
#include <cmath>
#include <cstring>
#include <memory>

#include "fissura/base/error.h"
#include "fissura/base/machine.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/file_mesh.h"

namespace fissura {
namespace {

#ifdef FISSURA_WITH_IMAGES
using Colour = std::array<double, 3>;

[[noreturn]] void refuse_image(const std::string& file, const std::string& cause) {
  throw InputError(file, cause + ". Save the image again, as a plain PNG or TIFF file.");
}

/// Collects the slices.
class Stack {
 public:
  void begin_slice(std::uint32_t width, std::uint32_t height, const Path& file) {
    constexpr double bytes_per_pixel = 1500;  // the least that a cell takes
    const double n_pixels = (image_.size[2] + 1.0) * width * height;
    if (const double limit = std::min(2e8, memory_of_process() / bytes_per_pixel); n_pixels > limit)
      throw InputError(file, text("it makes at least ", format_number(n_pixels, 3),
                                  " cells, and the memory holds at most ", format_number(limit, 2),
                                  ". Crop the image, or scale it down without smoothing."));
    const std::array size = {static_cast<int>(width), static_cast<int>(height), image_.size[2] + 1};
    if (size[2] > 1 && (size[0] != image_.size[0] || size[1] != image_.size[1]))
      throw InputError(file, text("slice ", size[2], " has ", width, " x ", height,
                                  " pixels, and those before it ", image_.size[0], " x ",
                                  image_.size[1], ". Give all slices one size."));
    image_.size = size;
    first_ = pixels_.size();
    pixels_.resize(first_ + std::size_t{width} * height);
  }

  /// From the samples of a pixel: an index or a grey level, or else three colours, and then any
  /// alpha.
  void set(std::size_t x, std::size_t y, const std::array<double, 4>& samples, int n_samples,
           const std::vector<Colour>& palette) {
    Pixel& pixel = pixels_[first_ + y * image_.size[0] + x];
    if (n_samples % 2 == 0 && samples[n_samples - 1] == 0) return;
    const auto index = static_cast<std::size_t>(palette.empty() ? 0 : samples[0]);
    const Colour colour = index < palette.size() ? palette[index]
                          : n_samples >= 3       ? Colour{samples[0], samples[1], samples[2]}
                                                 : Colour{samples[0], samples[0], samples[0]};
    const bool is_grey =
        !(colour[0] != colour[1] || colour[0] != colour[2]) || std::isnan(colour[0]);
    has_colours_ |= !is_grey;
    image_.is_coloured |= !is_grey && palette.empty();
    pixel = {colour[0],
             palette.empty() ? 65536 * colour[0] + 256 * colour[1] + colour[2] : samples[0]};
  }

  Image take() {
    image_.values.reserve(pixels_.size());
    for (const Pixel& pixel : pixels_)
      image_.values.push_back(has_colours_ ? pixel.code : pixel.grey);
    return std::move(image_);
  }

 private:
  struct Pixel {
    double grey = NAN;
    double code = NAN;
  };
  Image image_;
  std::vector<Pixel> pixels_;
  std::size_t first_ = 0;
  bool has_colours_ = false;
};

void read_png(const Path& file, const std::string& place, Stack& stack) {
  struct Reader {
    std::string name;
    std::string bytes;
    std::size_t done = 0;
    png_structp png = nullptr;
    png_infop info = nullptr;
    ~Reader() { png_destroy_read_struct(&png, &info, nullptr); }
  } reader{file, read_input_file(file, place, mesh_file_size_limit)};
  png_struct* const png = reader.png = png_create_read_struct(
      PNG_LIBPNG_VER_STRING, &reader,
      [](png_structp from, png_const_charp message) {
        refuse_image(static_cast<Reader*>(png_get_error_ptr(from))->name,
                     text("libpng cannot read it: ", message));
      },
      [](png_structp /*from*/, png_const_charp /*warning*/) {});
  png_info* const info = reader.info = png_create_info_struct(png);
  png_set_read_fn(png, &reader, [](png_structp from, png_bytep target, std::size_t n) {
    Reader& own = *static_cast<Reader*>(png_get_io_ptr(from));
    if (own.done + n > own.bytes.size()) png_error(from, "it is cut off");
    std::memcpy(target, &own.bytes[own.done], n);
    own.done += n;
  });
  png_read_info(png, info);
  const std::size_t width = png_get_image_width(png, info);
  const std::size_t height = png_get_image_height(png, info);
  stack.begin_slice(width, height, file);
  std::vector<Colour> palette;
  png_colorp entries = nullptr;
  png_bytep alphas = nullptr;
  int n_entries = 0;
  int n_alphas = 0;
  if (png_get_color_type(png, info) == PNG_COLOR_TYPE_PALETTE) {
    png_get_PLTE(png, info, &entries, &n_entries);
    png_get_tRNS(png, info, &alphas, &n_alphas, nullptr);
  }
  palette.reserve(n_entries);
  for (int i = 0; i < n_entries; ++i)
    palette.push_back({1.0 * entries[i].red, 1.0 * entries[i].green, 1.0 * entries[i].blue});
  png_set_packing(png);
  png_set_interlace_handling(png);
  png_read_update_info(png, info);
  const std::size_t n_samples = png_get_channels(png, info);
  const std::size_t n_bytes = png_get_bit_depth(png, info) / 8;
  std::vector<png_byte> bytes(width * height * n_samples * n_bytes);
  std::vector<png_bytep> rows(height);
  for (std::size_t y = 0; y < height; ++y) rows[y] = &bytes[y * width * n_samples * n_bytes];
  png_read_image(png, rows.data());
  for (std::size_t pixel = 0; pixel < width * height; ++pixel) {
    std::array<double, 4> samples{};
    for (std::size_t k = 0; k < n_samples * n_bytes; ++k)
      samples[k / n_bytes] = 256 * samples[k / n_bytes] + bytes[pixel * n_samples * n_bytes + k];
    if (alphas == nullptr || samples[0] >= n_alphas || alphas[bytes[pixel]] != 0)
      stack.set(pixel % width, pixel / width, samples, static_cast<int>(n_samples), palette);
  }
}

double tiff_sample(const unsigned char* row, std::size_t index, int bits, int format) {
  const auto as = [&](auto value) {
    std::memcpy(&value, row + index * sizeof(value), sizeof(value));
    return static_cast<double>(value);
  };
  if (format == SAMPLEFORMAT_IEEEFP) return bits == 32 ? as(0.0F) : as(0.0);
  if (bits < 8) return row[index * bits / 8] >> (8 - bits - index * bits % 8) & ((1U << bits) - 1);
  const double value = bits == 8    ? as(std::uint8_t())
                       : bits == 16 ? as(std::uint16_t())
                       : bits == 32 ? as(std::uint32_t())
                                    : as(std::uint64_t());
  const double range = std::ldexp(1.0, bits);
  return format == SAMPLEFORMAT_INT && value >= range / 2 ? value - range : value;
}

void read_tiff_page(TIFF* tiff, const Path& file, Stack& stack) {
  const auto field = [&](std::uint32_t tag, auto value) {
    TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
  };
  if ((field(TIFFTAG_SUBFILETYPE, 0U) & FILETYPE_REDUCEDIMAGE) != 0) return;
  const std::uint32_t width = field(TIFFTAG_IMAGEWIDTH, 0U);
  const std::uint32_t height = field(TIFFTAG_IMAGELENGTH, 0U);
  const int bits = field(TIFFTAG_BITSPERSAMPLE, std::uint16_t());
  const int n_samples = field(TIFFTAG_SAMPLESPERPIXEL, std::uint16_t());
  const int format = field(TIFFTAG_SAMPLEFORMAT, std::uint16_t());
  if (n_samples < 1 || n_samples > 4 || bits < 1 || 64 % bits != 0 ||
      (format == SAMPLEFORMAT_IEEEFP && bits < 32) ||
      field(TIFFTAG_PHOTOMETRIC, std::uint16_t()) > PHOTOMETRIC_PALETTE ||
      (n_samples > 1 && field(TIFFTAG_PLANARCONFIG, std::uint16_t()) != PLANARCONFIG_CONTIG))
    refuse_image(file, "its pixels are neither grey levels nor red, green and blue side by side");
  stack.begin_slice(width, height, file);
  std::vector<Colour> palette;
  if (std::array<std::uint16_t*, 3> maps{};
      bits <= 16 && TIFFGetField(tiff, TIFFTAG_COLORMAP, maps.data(), &maps[1], &maps[2]) != 0)
    for (int i = 0; i < 1 << bits; ++i)
      palette.push_back(
          {1.0 * (maps[0][i] >> 8U), 1.0 * (maps[1][i] >> 8U), 1.0 * (maps[2][i] >> 8U)});

  const bool is_tiled = TIFFIsTiled(tiff) != 0;
  const std::uint32_t across = is_tiled ? field(TIFFTAG_TILEWIDTH, 1U) : width;
  const std::uint32_t down = is_tiled ? field(TIFFTAG_TILELENGTH, 1U) : 1;
  const std::size_t row_size = is_tiled ? TIFFTileRowSize(tiff) : TIFFScanlineSize(tiff);
  check_array_size(static_cast<double>(row_size) * down, file);
  std::vector<unsigned char> block(row_size * down);
  for (std::uint32_t top = 0; top < height; top += down)
    for (std::uint32_t left = 0; left < width; left += across) {
      if (block.empty() || (is_tiled ? TIFFReadTile(tiff, block.data(), left, top, 0, 0)
                                     : TIFFReadScanline(tiff, block.data(), top, 0)) < 0)
        refuse_image(file, "libtiff finds it cut off or damaged");
      for (std::size_t y = 0; y < std::min(down, height - top); ++y)
        for (std::size_t x = 0; x < std::min(across, width - left); ++x) {
          std::array<double, 4> samples{};
          for (int k = 0; k < n_samples; ++k)
            samples[k] = tiff_sample(&block[y * row_size], x * n_samples + k, bits, format);
          stack.set(left + x, top + y, samples, n_samples, palette);
        }
    }
}

void read_tiff(const Path& file, const std::string& place, Stack& stack) {
  check_input_file(file, place, mesh_file_size_limit);
  TIFFSetErrorHandler(nullptr);
  TIFFSetWarningHandler(nullptr);
  const std::unique_ptr<TIFF, void (*)(TIFF*)> tiff(TIFFOpen(file.c_str(), "r"), TIFFClose);
  if (!tiff) refuse_image(file, "libtiff cannot open it");
  for (read_tiff_page(tiff.get(), file, stack); TIFFLastDirectory(tiff.get()) == 0;) {
    if (TIFFReadDirectory(tiff.get()) == 0) refuse_image(file, "its last slices are cut off");
    read_tiff_page(tiff.get(), file, stack);
  }
}

/// In the order of their numbers, so that 10 comes after 9.
std::vector<Path> slices_named(const Path& pattern, const std::string& place) {
  const std::vector<std::string> parts = split(pattern.filename().string(), '*');
  if (parts.size() != 2) return {pattern};
  std::vector<Path> files;
  std::error_code missing;
  for (const auto& entry : std::filesystem::directory_iterator(
           std::filesystem::absolute(pattern).parent_path(), missing))
    if (const std::string name = entry.path().filename().string();
        name[0] != '.' && name.size() >= parts[0].size() + parts[1].size() &&
        starts_with(name, parts[0]) && name.substr(name.size() - parts[1].size()) == parts[1])
      files.push_back(entry.path());
  if (files.empty())
    throw InputError(place, "no file is named like " + quoted(pattern.string()) +
                                ". Paths are relative to the case.");
  std::sort(files.begin(), files.end(), [](const Path& a, const Path& b) {
    return std::pair(a.string().size(), a) < std::pair(b.string().size(), b);
  });
  return files;
}
#endif

}  // namespace

Image read_image([[maybe_unused]] const Path& file, const std::string& place) {
#ifdef FISSURA_WITH_IMAGES
  Stack stack;
  for (const Path& slice : slices_named(file, place))
    (lower_case(slice.extension().string()) == ".png" ? read_png : read_tiff)(slice, place, stack);
  Image image = stack.take();
  if (image.values.empty()) refuse_image(file, "it has no pixels");
  return image;
#else
  throw InputError(place,
                   "this Fissura was built without libpng and libtiff, and so reads no "
                   "images. Install both, and build it again.");
#endif
}

}  // namespace fissura
