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
    while (!in_.at_end()) read_section(header());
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
    if (width == 1 && type != "bit" && type.find("string") == std::string::npos &&
        (is_of_cells_ || holds_labels(name, VtkNumber(type, source_))))
      grid_.labels.push_back(
          {name, is_of_cells_, array(n, type), holds_labels(name, VtkNumber(type, source_))});
    else
      skip(width * n, type);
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

  void read_section(const Words& words) {
    static const std::map<std::string, std::size_t> widths = {
        {"vectors", 3},    {"normals", 3},      {"tensors", 9},   {"tensors6", 6},
        {"global_ids", 1}, {"pedigree_ids", 1}, {"edge_flags", 1}};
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
    } else if (widths.count(key) != 0) {
      skip(widths.at(key) * n_tuples_, words[2]);
    } else if (key == "texture_coordinates") {
      skip(count(words[2]) * n_tuples_, words[3]);
    } else if (key == "color_scalars" || key == "lookup_table") {
      skip(count(words[2]) * (key == "lookup_table" ? 4 : n_tuples_), "unsigned_char");
    } else if (key == "field") {
      for (std::size_t n = count(words[2]); n > 0; --n)
        if (const Words field = header(true); field[0] != "NULL_ARRAY")
          read_data(field[0], count(field[1]), count(field[2]), field[3]);
    } else if (!key.empty()) {
      in_.damaged(quoted(key) + " is no section of an unstructured grid");
    }
  }

  void skip(std::size_t n, const std::string& type) {
    const bool is_text = type.find("string") != std::string::npos;
    if (!is_text) {
      array(type == "bit" && is_binary_ ? (n + 7) / 8 : n, type == "bit" ? "char" : type, false);
      return;
    }
    for (; n > 0; --n) {
      if (!is_binary_) {
        if (Scanner(in_).at_end()) return;
        in_.line();
        continue;
      }
      // The first two bits tell how many bytes the length has.
      const auto first = static_cast<unsigned char>(in_.raw(1)[0]);
      std::size_t length = first & 0x3FU;
      for (const unsigned char byte : in_.raw((8U >> (first >> 6U)) - 1))
        length = length << 8U | byte;
      in_.raw(length);
    }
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
