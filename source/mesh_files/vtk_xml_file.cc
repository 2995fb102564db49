#include <zlib.h>

#include <boost/property_tree/ptree.hpp>
#include <boost/property_tree/xml_parser.hpp>

#include "fissura/mesh_files/mesh_formats.h"
#include "fissura/mesh_files/scanner.h"
#include "fissura/mesh_files/vtk_grid.h"

namespace fissura {
namespace {

using Tree = boost::property_tree::ptree;

std::string attribute(const Tree& element, const std::string& name, const std::string& usual = "") {
  return element.get("<xmlattr>." + name, usual);
}

/// The bytes of a binary array. A header and its data may be encoded together or apart.
class ByteStream {
 public:
  ByteStream(std::string_view bytes, bool is_base64, const Scanner& errors)
      : rest_(bytes), is_base64_(is_base64), errors_(errors) {}

  std::string take(double count) {
    if (!(count >= 0 && count <= static_cast<double>(rest_.size() + ready_.size())))
      errors_.damaged("an array ends early");
    const auto size = static_cast<std::size_t>(count);
    while (ready_.size() < size) {
      if (rest_.empty()) errors_.damaged("an array ends early");
      if (is_base64_) decode(rest_[0]);
      if (!is_base64_) ready_ += rest_[0];
      rest_.remove_prefix(1);
    }
    std::string bytes = ready_.substr(0, size);
    ready_.erase(0, size);
    return bytes;
  }

 private:
  void decode(char letter) {
    constexpr std::string_view letters =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    if (letter == '=') n_bits_ = 0;
    const std::size_t value = letters.find(letter);
    if (value == std::string_view::npos) return;
    bits_ = bits_ << 6U | value;
    n_bits_ += 6;
    if (n_bits_ >= 8) ready_ += static_cast<char>(bits_ >> (n_bits_ -= 8));
  }

  std::string_view rest_;
  bool is_base64_;
  const Scanner& errors_;
  std::string ready_;
  std::size_t bits_ = 0;
  unsigned n_bits_ = 0;
};

class XmlParser {
 public:
  XmlParser(std::string_view bytes, const std::string& source)
      : errors_(bytes, source, "ParaView or the program that wrote it"), source_(source) {
    // Appended data need not be XML.
    const std::size_t appended = bytes.find("<AppendedData");
    std::string markup = decode_text(bytes.substr(0, appended));
    if (appended != std::string_view::npos) {
      const std::size_t start = bytes.find('_', appended);
      if (start == std::string_view::npos) errors_.damaged("the appended data are missing");
      is_raw_ = bytes.substr(appended, start - appended).find("raw") != std::string_view::npos;
      appended_ = bytes.substr(start + 1);
      markup += "</VTKFile>";
    }
    std::istringstream stream(markup);
    boost::property_tree::read_xml(stream, document_);
  }

  VtkGrid parse() const {
    if (const std::string kind = attribute(file(), "type"); kind != "UnstructuredGrid")
      throw InputError(
          source_,
          "it holds a " + quoted(kind) +
              ", and not an UnstructuredGrid. In ParaView, apply Append Datasets and save again.");
    const Tree& content = file().get_child("UnstructuredGrid");
    if (content.count("Piece") > 1)
      throw InputError(source_,
                       "it is in several pieces. In ParaView, apply Clean to Grid and save again.");
    const Tree& piece = content.get_child("Piece");
    VtkGrid grid;
    grid.points = array(piece.get_child("Points.DataArray"));
    for (const auto& [tag, element] : piece.get_child("Cells")) {
      const std::string name = attribute(element, "Name");
      if (name == "connectivity") grid.connectivity = array(element);
      if (name == "offsets") grid.ends = array(element);
      if (name == "types") grid.types = array(element);
    }
    if (static_cast<double>(grid.types.size()) !=
        to_number(trim(attribute(piece, "NumberOfCells"))))
      errors_.damaged("some cells are missing");
    for (const auto& [kind, arrays] : piece)
      for (const auto& [tag, element] : arrays)
        if ((kind == "CellData" || kind == "PointData") && tag == "DataArray" &&
            attribute(element, "NumberOfComponents", "1") == "1" &&
            attribute(element, "type") != "Bit" && attribute(element, "type") != "String" &&
            holds_labels(attribute(element, "Name"),
                         VtkNumber(attribute(element, "type"), source_)))
          grid.labels.push_back({attribute(element, "Name"), kind == "CellData", array(element)});
    return grid;
  }

 private:
  const Tree& file() const { return document_.get_child("VTKFile"); }
  bool is_big_endian() const { return attribute(file(), "byte_order") == "BigEndian"; }

  Vector array(const Tree& element) const {
    const std::string format = attribute(element, "format");
    if (format == "ascii") {
      Vector values;
      for (std::istringstream words(element.data()); !(words >> std::ws).eof();)
        if (!(words >> values.emplace_back())) errors_.damaged("an array holds more than numbers");
      return values;
    }
    const double offset = to_number(trim(attribute(element, "offset", "0"))).value_or(-1);
    if (offset < 0 || offset > static_cast<double>(appended_.size()))
      errors_.damaged("an array starts beyond the end");
    ByteStream stream =
        format == "appended"
            ? ByteStream(appended_.substr(static_cast<std::size_t>(offset)), !is_raw_, errors_)
            : ByteStream(element.data(), true, errors_);
    return VtkNumber(attribute(element, "type"), source_).decode(unpack(stream), is_big_endian());
  }

  std::string unpack(ByteStream& stream) const {
    const VtkNumber header(attribute(file(), "header_type", "UInt32"), source_);
    const auto sizes = [&](double n) {
      return header.decode(stream.take(n * static_cast<double>(header.size)), is_big_endian());
    };
    const std::string compressor = attribute(file(), "compressor");
    if (compressor.empty()) return stream.take(sizes(1)[0]);
    if (compressor != "vtkZLibDataCompressor")
      throw InputError(source_, "it is packed by " + quoted(compressor) +
                                    ". Save it with the compressor ZLib, or with none.");
    const Vector layout = sizes(3);  // the blocks, their size, and that of the last
    std::string bytes;
    for (const double packed_size : sizes(layout[0])) {
      const std::string packed = stream.take(packed_size);
      constexpr double best_ratio = 1040;  // of zlib
      auto size = static_cast<uLongf>(std::clamp(layout[1], 0.0, best_ratio * packed_size));
      const std::size_t start = bytes.size();
      bytes.resize(start + size);
      if (uncompress(reinterpret_cast<Bytef*>(&bytes[start]), &size,
                     reinterpret_cast<const Bytef*>(packed.data()), packed.size()) != Z_OK)
        errors_.damaged("an array cannot be unpacked");
      bytes.resize(start + size);
    }
    return bytes;
  }

  Scanner errors_;
  std::string source_;
  Tree document_;
  std::string_view appended_;
  bool is_raw_ = false;
};

}  // namespace

FileMesh parse_vtu(const std::string& bytes, const std::string& source) try {
  return make_file_mesh(XmlParser(bytes, source).parse(), source);
} catch (const boost::property_tree::ptree_error& error) {
  throw InputError(source, text("this is not a whole VTK XML file (", to_utf8(error.what()),
                                "). Save it again; if it is in the legacy format, call it .vtk."));
}

}  // namespace fissura
