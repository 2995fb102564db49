#include <zlib.h>

#include <boost/beast/core/detail/base64.hpp>

#include "fissura/mesh_files/mesh_formats.h"
#include "fissura/mesh_files/scanner.h"
#include "fissura/mesh_files/vtk_grid.h"
#include "fissura/mesh_files/xml.h"

namespace fissura {
namespace {

using Tree = Xml;

/// A header and its data may be encoded together or apart, and lines may be broken.
std::string from_base64(std::string_view letters) {
  namespace base64 = boost::beast::detail::base64;
  std::string packed;
  std::copy_if(letters.begin(), letters.end(), std::back_inserter(packed),
               [](unsigned char c) { return std::isspace(c) == 0; });
  std::string bytes(packed.size() + 3, '\0');
  std::size_t size = 0;
  for (std::size_t at = 0; at < packed.size();
       at = packed.find_first_not_of('=', packed.find('=', at)))
    size += base64::decode(&bytes[size], &packed[at], packed.size() - at).first;
  bytes.resize(size);
  return bytes;
}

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
    document_ = parse_xml(markup, source);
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
            attribute(element, "type") != "Bit" && attribute(element, "type") != "String") {
          const std::string name = attribute(element, "Name");
          const bool is_label = holds_labels(name, VtkNumber(attribute(element, "type"), source_));
          if (is_label || kind == "CellData")
            grid.labels.push_back({name, kind == "CellData", array(element), is_label});
        }
    // Fissura's own files have the nodes between two ranks twice.
    for (const auto& [tag, element] :
         is_result(piece) && piece.count("PointData") != 0 ? piece.get_child("PointData") : piece)
      if (attribute(element, "Name") == "displacement") grid.displacements = array(element);
    return grid;
  }

 private:
  static bool is_result(const Tree& piece) {
    for (const auto& [kind, arrays] : piece)
      for (const auto& [tag, element] : arrays)
        if (attribute(element, "Name") == "phase_field") return true;
    return false;
  }

  const Tree& file() const { return document_.get_child("VTKFile"); }
  bool is_big_endian() const { return attribute(file(), "byte_order") == "BigEndian"; }

  Vector array(const Tree& element) const {
    const std::string format = attribute(element, "format");
    if (format == "ascii") return numbers_in(element);
    const double offset = to_number(trim(attribute(element, "offset", "0"))).value_or(-1);
    if (offset < 0 || offset > static_cast<double>(appended_.size()))
      errors_.damaged("an array starts beyond the end");
    const bool is_appended = format == "appended";
    std::string_view stream =
        is_appended ? appended_.substr(static_cast<std::size_t>(offset)) : element.data();
    const std::string decoded = is_appended && is_raw_ ? "" : from_base64(stream);
    if (!(is_appended && is_raw_)) stream = decoded;
    return VtkNumber(attribute(element, "type"), source_).decode(unpack(stream), is_big_endian());
  }

  std::string unpack(std::string_view stream) const {
    const auto take = [&](double count) {
      if (!(count >= 0 && count <= static_cast<double>(stream.size())))
        errors_.damaged("an array ends early");
      const std::string_view taken = stream.substr(0, static_cast<std::size_t>(count));
      stream.remove_prefix(taken.size());
      return taken;
    };
    const VtkNumber header(attribute(file(), "header_type", "UInt32"), source_);
    const auto sizes = [&](double n) {
      return header.decode(take(n * static_cast<double>(header.size)), is_big_endian());
    };
    const std::string compressor = attribute(file(), "compressor");
    if (compressor.empty()) return std::string(take(sizes(1)[0]));
    if (compressor != "vtkZLibDataCompressor")
      throw InputError(source_, "it is packed by " + quoted(compressor) +
                                    ". Save it with the compressor ZLib, or with none.");
    const Vector layout = sizes(3);  // the blocks, their size, and that of the last
    check_array_size(std::max(0.0, layout[0] - 1) * layout[1] / 4 + layout[2] / 4, source_);
    std::string bytes;
    for (const double packed_size : sizes(layout[0])) {
      const std::string_view packed = take(packed_size);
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
