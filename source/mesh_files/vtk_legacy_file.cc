#include <iterator>

#include "fissura/mesh_files/mesh_formats.h"
#include "fissura/mesh_files/scanner.h"
#include "fissura/mesh_files/vtk_grid.h"

namespace fissura {
namespace {

class LegacyParser {
 public:
  LegacyParser(std::string_view bytes, const std::string& source)
      : in_(bytes, source, "ParaView or the program that wrote it"), source_(source) {}

  VtkGrid parse() {
    if (!starts_with(lower_case(in_.line()), "# vtk datafile"))
      in_.fail(
          "this is not a legacy VTK file, which starts with '# vtk DataFile'. If it is XML, call "
          "it .vtu.");
    in_.line();
    is_binary_ = header()[0] == "binary";
    if (const std::string kind = header()[1]; lower_case(kind) != "unstructured_grid")
      in_.fail(
          "its data set is a " + quoted(kind) +
          ", and not an UNSTRUCTURED_GRID. In ParaView, apply Append Datasets and save again.");
    while (!in_.at_end() && read_section(header())) {
    }
    if (grid_.types.empty()) in_.damaged("CELL_TYPES is missing");
    return std::move(grid_);
  }

 private:
  using Words = std::vector<std::string>;

  /// At least four words of the next line, the first in lower case unless it is a name.
  Words header(bool starts_with_name = false) {
    while (in_.is_next("METADATA"))
      while (!in_.line().empty()) {
      }
    if (in_.at_end()) return Words(4);
    std::istringstream line(to_utf8(in_.line()));
    Words words{std::istream_iterator<std::string>(line), {}};
    words.resize(std::max<std::size_t>(words.size(), 4));
    if (!starts_with_name) words[0] = lower_case(words[0]);
    return words;
  }

  std::size_t count(const std::string& word) const {
    const double value = to_number(word).value_or(-1);
    if (value < 0 || value > 2e9) in_.damaged("expected a count, not " + quoted(word));
    return static_cast<std::size_t>(value);
  }

  Vector array(std::size_t n, const std::string& type, bool is_needed = true) {
    const VtkNumber number(type, source_);
    if (is_binary_)
      return number.decode(in_.raw(std::min<std::size_t>(n, 1e12) * number.size), true);
    Vector values;
    for (; n > 0 && is_needed; --n) values.push_back(in_.text_number());
    for (; n > 0; --n) in_.word();  // results may hold nan
    return values;
  }

  void read_data(const std::string& name, std::size_t width, std::size_t n,
                 const std::string& type) {
    const bool is_needed = width == 1 && holds_labels(name, VtkNumber(type, source_));
    Vector values = array(width * n, type, is_needed);
    if (is_needed) grid_.labels.push_back({name, is_of_cells_, std::move(values)});
  }

  void read_cells(const Words& words) {
    if (comes_next("OFFSETS")) {
      grid_.ends = array(count(words[1]), header()[1]);
      if (!grid_.ends.empty()) grid_.ends.erase(grid_.ends.begin());
      grid_.connectivity = array(count(words[2]), header()[1]);
      return;
    }
    // Before version 5.1 each cell starts with its number of points.
    double left = 0;
    for (const double value : array(count(words[2]), "int")) {
      if (left > 0) grid_.connectivity.push_back(value);
      if (left <= 0) grid_.ends.push_back(static_cast<double>(grid_.connectivity.size()) + value);
      left = left > 0 ? left - 1 : value;
    }
  }

  /// Binary data may start with bytes that look blank, so this looks at a copy.
  bool comes_next(std::string_view word) const { return Scanner(in_).is_next(word); }

  /// Returns false at results of a kind that it does not know.
  bool read_section(const Words& words) {
    const std::string& key = words[0];
    if (key == "points") {
      grid_.points = array(3 * count(words[1]), words[2]);
    } else if (key == "cells") {
      read_cells(words);
    } else if (key == "cell_types") {
      grid_.types = array(count(words[1]), "int");
    } else if (key == "cell_data" || key == "point_data") {
      is_of_cells_ = key == "cell_data";
      n_tuples_ = count(words[1]);
    } else if (key == "scalars") {
      if (comes_next("LOOKUP_TABLE")) header();
      read_data(words[1], words[3].empty() ? 1 : count(words[3]), n_tuples_, words[2]);
    } else if (key == "vectors" || key == "normals" || key == "tensors") {
      read_data(words[1], key == "tensors" ? 9 : 3, n_tuples_, words[2]);
    } else if (key == "field") {
      for (std::size_t n = count(words[2]); n > 0; --n) {
        const Words field = header(true);
        if (field[3] == "string" && !grid_.types.empty()) return false;
        read_data(field[0], count(field[1]), count(field[2]), field[3]);
      }
    } else {
      return false;
    }
    return true;
  }

  Scanner in_;
  std::string source_;
  bool is_binary_ = false;
  bool is_of_cells_ = false;
  std::size_t n_tuples_ = 0;
  VtkGrid grid_;
};

}  // namespace

FileMesh parse_legacy_vtk(const std::string& bytes, const std::string& source) {
  const bool is_binary = bytes.substr(0, 400).find("\nBINARY") != std::string::npos;
  return make_file_mesh(LegacyParser(is_binary ? bytes : decode_text(bytes), source).parse(),
                        source);
}

}  // namespace fissura
