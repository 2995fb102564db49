// A cell for each pixel of a segmented image. Pixels hold together by their sides, and never by a
// corner, which would be a hinge.
#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <iomanip>

#include "fissura/base/text.h"
#include "fissura/mesh_files/image.h"
#include "fissura/mesh_files/mesh_formats.h"

namespace fissura {
namespace {

/// With more, and most of them nowhere two pixels thick, the image has shades and no phases.
constexpr std::size_t most_thin_phases = 12;
constexpr std::size_t most_phases = 65536;

/// The image with y upwards, so that it stands as a viewer shows it.
class Pixels {
 public:
  Pixels(Image image, const MeshSource& source)
      : size(image.size),
        dim(size[2] > 1 ? 3 : 2),
        values(std::move(image.values)),
        source_(source) {
    for (std::ptrdiff_t z = 0, row = size[0]; z < size[2]; ++z)
      for (std::ptrdiff_t y = 0; y < size[1] / 2; ++y) {
        const auto first = values.begin() + (z * size[1] + y) * row;
        std::swap_ranges(first, first + row, first + (size[1] - 1 - 2 * y) * row);
      }
    if (image.is_coloured) number_colours();
    for (const double pore : source.pores) {
      if (std::count(values.begin(), values.end(), pore) == 0)
        throw InputError(source.place, text("no pixel has the value ", pore,
                                            " of 'Pores'. The image has: ", shares(), "."));
      std::replace(values.begin(), values.end(), pore, std::nan(""));
    }
    drop_loose_ones();
  }

  int n() const { return static_cast<int>(values.size()); }
  bool is_solid(int pixel) const { return pixel >= 0 && !std::isnan(values[pixel]); }
  int index(int pixel, int axis) const { return pixel / stride(axis) % size[axis]; }
  /// Across a face of deal.II's number. It is -1 beyond the image, unless that `wraps`.
  int neighbour(int pixel, int face, bool wraps = false) const {
    const int axis = face / 2;
    const int next = index(pixel, axis) + (face % 2 == 0 ? -1 : 1);
    if (!wraps && (next < 0 || next == size[axis])) return -1;
    return pixel + ((next + size[axis]) % size[axis] - index(pixel, axis)) * stride(axis);
  }

  std::map<double, int> counts() const {
    std::map<double, int> found;
    for (const double value : values)
      if (!std::isnan(value)) ++found[value];
    return found;
  }

  std::string shares() const {
    constexpr std::size_t most_listed = 12;
    std::vector<std::string> items;
    for (const auto& [value, count] : counts())
      if (items.size() <= most_listed)
        items.push_back(
            items.size() == most_listed
                ? "and more"
                : text("phase_", value, " ", format_number(100.0 * count / n(), 3), "%"));
    return join(items, ", ");
  }

  bool is_segmented() const {
    const std::map<double, int> phases = counts();
    std::set<double> thick;
    for (int pixel = 0; pixel < n(); ++pixel) {
      bool is_inside = is_solid(pixel);
      for (int face = 0; face < 4; ++face)
        is_inside &= values[neighbour(pixel, face, true)] == values[pixel];
      if (is_inside) thick.insert(values[pixel]);
    }
    const auto is_whole = [](const auto& one) { return one.first == std::floor(one.first); };
    return std::all_of(phases.begin(), phases.end(), is_whole) && phases.size() <= most_phases &&
           phases.size() - thick.size() <= std::max(most_thin_phases, phases.size() / 2);
  }

  std::array<int, 3> size;
  int dim;
  std::vector<double> values;
  std::vector<std::string> notes;

 private:
  int stride(int axis) const { return axis == 0 ? 1 : axis == 1 ? size[0] : size[0] * size[1]; }

  void number_colours() {
    std::map<double, int> numbers = counts();
    std::vector<std::string> items;
    int next = 0;
    for (auto& [colour, number] : numbers)
      if ((number = next++) < 12)
        items.push_back(text("phase_", number, " is #", std::hex, std::setw(6), std::setfill('0'),
                             std::llround(colour)));
    for (double& value : values)
      if (!std::isnan(value)) value = numbers[value];
    notes.push_back(
        "The image has colours, which are numbered in their order: " + join(items, ", ") + ".");
  }

  void drop_loose_ones() {
    boost::disjoint_sets_with_storage<> pieces(n());
    for (int pixel = 0; pixel < n(); ++pixel)
      for (int face = 1; face < 2 * dim && is_solid(pixel); face += 2)
        if (const int other = neighbour(pixel, face, source_.is_periodic); is_solid(other))
          pieces.union_set(pixel, other);
    std::vector<int> sizes(n());
    for (int pixel = 0; pixel < n(); ++pixel)
      sizes[pieces.find_set(pixel)] += is_solid(pixel) ? 1 : 0;
    const auto body =
        static_cast<int>(std::max_element(sizes.begin(), sizes.end()) - sizes.begin());
    if (sizes[body] == 0)
      throw InputError(source_.place, "all pixels are pores or transparent. Check 'Pores'.");
    int n_dropped = 0;
    for (int pixel = 0; pixel < n(); ++pixel)
      if (is_solid(pixel) && pieces.find_set(pixel) != body) {
        values[pixel] = std::nan("");
        ++n_dropped;
      }
    if (n_dropped > 0)
      notes.push_back(text("Dropped ", n_dropped, " pixel(s), ",
                           format_number(100.0 * n_dropped / (n_dropped + sizes[body]), 2),
                           "% of the solid, which are loose or touch the body only by a corner",
                           dim == 3 ? " or an edge." : "."));
  }

  const MeshSource& source_;
};

/// Each pixel's label is its number.
void add_cells(const Pixels& pixels, const Point& pixel_size, FileMesh& mesh) {
  const std::size_t n_corners = 1U << pixels.dim;
  boost::disjoint_sets_with_storage<> corners(n_corners * pixels.n());
  for (int pixel = 0; pixel < pixels.n(); ++pixel)
    for (int axis = 0; axis < pixels.dim && pixels.is_solid(pixel); ++axis)
      if (const int other = pixels.neighbour(pixel, 2 * axis + 1); pixels.is_solid(other))
        for (std::size_t v = 0; v < n_corners; ++v)
          if ((v >> axis & 1U) != 0)
            corners.union_set(n_corners * pixel + v, n_corners * other + (v ^ 1U << axis));
  std::vector<int> node_of(n_corners * pixels.n(), -1);
  for (int pixel = 0; pixel < pixels.n(); ++pixel) {
    if (!pixels.is_solid(pixel)) continue;
    Element& cell = mesh.elements.emplace_back(
        Element{pixels.dim == 2 ? Shape::quadrilateral : Shape::hexahedron, {}, pixel});
    for (std::size_t v = 0; v < n_corners; ++v) {
      int& node = node_of[corners.find_set(n_corners * pixel + v)];
      if (node < 0) {
        node = static_cast<int>(mesh.nodes.size());
        Point& position = mesh.nodes.emplace_back();
        for (int d = 0; d < pixels.dim; ++d)
          position[d] = pixel_size[d] * (pixels.index(pixel, d) + static_cast<int>(v >> d & 1U));
      }
      cell.corners[v] = node;
    }
  }
}

void add_pixel_groups(const Pixels& pixels, bool has_phases, FileMesh& mesh) {
  std::map<double, FileMesh::Group> phases;
  std::vector<FileMesh::Group> sides;
  for (const char* name : {"left", "right", "bottom", "top", "back", "front", "pores"})
    sides.push_back({name, "", {}, {}});
  for (int cell = 0, n_cells = static_cast<int>(mesh.elements.size()); cell < n_cells; ++cell) {
    const auto pixel = static_cast<int>(mesh.elements[cell].label);
    if (has_phases) phases[pixels.values[pixel]].elements.push_back(cell);
    for (int face = 0; face < 2 * pixels.dim; ++face)
      if (const int other = pixels.neighbour(pixel, face); !pixels.is_solid(other))
        sides[other < 0 ? face : 6].elements.push_back(mesh.add_face(cell, face));
  }
  for (auto& [value, group] : phases) {
    group.name = "phase_" + format_number(value, 15);
    mesh.groups.push_back(std::move(group));
  }
  for (FileMesh::Group& side : sides)
    if (!side.elements.empty()) mesh.groups.push_back(std::move(side));
}

}  // namespace

bool is_image(const Path& file) {
  const std::string extension = lower_case(file.extension().string());
  return extension == ".png" || extension == ".tif" || extension == ".tiff";
}

FileMesh mesh_image(const MeshSource& source) {
  const Pixels pixels(read_image(source.file, source.place), source);
  const bool has_phases = pixels.is_segmented();
  if (!has_phases && source.arrays.empty())
    throw InputError(source.file,
                     text("it has ", pixels.counts().size(),
                          " shades, and so is not segmented. Give each phase one whole number, "
                          "with no smoothing. Or write the material in terms of 'array(pixel)'."));
  FileMesh mesh;
  mesh.source = source.file;
  add_cells(pixels, source.pixel_size, mesh);
  add_pixel_groups(pixels, has_phases, mesh);
  mesh.arrays["pixel"] = pixels.values;
  mesh.notes = pixels.notes;
  mesh.notes.push_back(text("The image has ", pixels.size[0], " x ", pixels.size[1],
                            pixels.dim == 3 ? text(" x ", pixels.size[2]) : "", " pixels",
                            has_phases ? ": " + pixels.shares() : "", "."));
  return mesh;
}

}  // namespace fissura
