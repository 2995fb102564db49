#include "fissura/output/vtu.h"

#include <boost/predef/other/endian.h>

#include "fissura/base/text.h"
#include "fissura/output/packed_array.h"

namespace fissura {
namespace {

std::string attributes(const char* type, const std::string& name, int n_components) {
  return text(" type=\"", type, "\" Name=\"", name, "\"",
              n_components > 1 ? text(" NumberOfComponents=\"", n_components, "\"") : "");
}

std::string opening(const std::string& type) {
  return text("<?xml version=\"1.0\"?>\n<VTKFile type=\"", type, R"(" version="1.0" byte_order=")",
              BOOST_ENDIAN_BIG_BYTE ? "BigEndian" : "LittleEndian",
              "\" header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\">\n<", type, ">\n");
}

std::string closing(const std::string& type) { return "</" + type + ">\n</VTKFile>\n"; }

/// Collective. The sum of a count over the team's ranks before this one, and over all of them.
std::array<int, 2> start_and_total(int count, Team team) {
  const std::vector<int> counts = mpi::all_gather(std::vector{count});
  const auto up_to = [&](int end) {
    return std::accumulate(counts.begin() + team.first, counts.begin() + end, 0);
  };
  return {up_to(mpi::rank()), up_to(team.last + 1)};
}

}  // namespace

VtuPiece::VtuPiece(const Mesh& mesh, std::int64_t cells_per_file) {
  const int n_cells = mesh.cells.n_owned();
  const bool is_simplex = traits(mesh.shape).is_simplex();
  std::vector<int> point_of_node(mesh.nodes.n_local(), -1);
  Vector coordinates;
  std::vector<std::int32_t> connectivity;
  std::vector<std::int32_t> offsets;
  for (int cell = 0; cell < n_cells; ++cell) {
    for (int corner = 0; corner < mesh.nodes_per_cell; ++corner) {
      const int v =
          is_simplex ? corner : corner ^ (corner >> 1 & 1);  // VTK goes round a quadrilateral
      const int node = mesh.vertex(cell, v);
      if (point_of_node[node] < 0) {
        point_of_node[node] = static_cast<int>(places_.size());
        places_.push_back(cell * mesh.nodes_per_cell + v);
        coordinates.insert(coordinates.end(), mesh.positions[node].begin(),
                           mesh.positions[node].end());
      }
      connectivity.push_back(point_of_node[node]);
    }
    offsets.push_back(static_cast<int>(connectivity.size()));
  }
  const std::uint8_t vtk_type = mesh.dim == 2 ? (is_simplex ? 5 : 9) : (is_simplex ? 10 : 12);

  const std::vector<Team> teams = form_teams(n_cells, cells_per_file);
  n_files_ = static_cast<int>(teams.size());
  while (teams[file_].last < mpi::rank()) ++file_;
  team_ = teams[file_];
  const auto [first_point, all_points] = start_and_total(static_cast<int>(places_.size()), team_);
  const auto [first_cell, all_cells] = start_and_total(n_cells, team_);
  for (std::int32_t& point : connectivity) point += first_point;
  for (std::int32_t& offset : offsets) offset += first_cell * mesh.nodes_per_cell;
  const std::vector types(n_cells, vtk_type);
  geometry_ = pack_arrays({array_part(attributes("Float64", "position", 3), coordinates),
                           array_part(attributes("Int32", "connectivity", 1), connectivity),
                           array_part(attributes("Int32", "offsets", 1), offsets),
                           array_part(attributes("UInt8", "types", 1), types)},
                          team_);
  if (mpi::rank() != team_.first) return;
  geometry_[0].insert(0, text(opening("UnstructuredGrid"), "<Piece NumberOfPoints=\"", all_points,
                              "\" NumberOfCells=\"", all_cells, "\">\n<Points>\n"));
  geometry_[1].insert(0, "</Points>\n<Cells>\n");
}

std::vector<float> VtuPiece::at_points(const Mesh& mesh, const Vector& field, int width,
                                       int n_components) const {
  std::vector<float> values(places_.size() * n_components);
  for (std::size_t point = 0; point < places_.size(); ++point) {
    const int cell = places_[point] / mesh.nodes_per_cell;
    for (int a = 0; a < mesh.nodes_per_cell; ++a) {
      const double share =
          mesh.shape_value_at_vertex(cell, places_[point] % mesh.nodes_per_cell, a);
      for (int i = 0; i < width; ++i)
        values[point * n_components + i] +=
            static_cast<float>(share * field[width * mesh.node(cell, a) + i]);
    }
  }
  return values;
}

void VtuPiece::write(const Path& path, const std::vector<VtuField>& fields) const {
  std::vector<ArrayPart> parts;
  parts.reserve(fields.size());
  for (const VtuField& field : fields)
    parts.push_back(
        array_part(attributes("Float32", field.name, field.n_components), field.values));
  std::vector<std::string> arrays = pack_arrays(parts, team_);
  std::vector<std::string> passages = geometry_;
  const auto end_with = [&](const std::string& tags) {
    if (mpi::rank() == team_.last) passages.back() += tags;
  };
  for (const bool is_nodal : {true, false}) {
    end_with(is_nodal ? "</Cells>\n<PointData>\n" : "</PointData>\n<CellData>\n");
    for (std::size_t i = 0; i < fields.size(); ++i)
      if (fields[i].is_nodal == is_nodal) passages.push_back(std::move(arrays[i]));
  }
  end_with("</CellData>\n</Piece>\n" + closing("UnstructuredGrid"));
  replace_joint_file(path, team_, passages);
}

std::string pvtu_document(const std::vector<VtuField>& fields,
                          const std::vector<std::string>& pieces) {
  std::string nodal;
  std::string cellwise;
  for (const VtuField& field : fields)
    (field.is_nodal ? nodal : cellwise) +=
        "<PDataArray" + attributes("Float32", field.name, field.n_components) + "/>\n";
  std::string content = "<PPoints><PDataArray" + attributes("Float64", "position", 3) +
                        "/></PPoints>\n<PPointData>\n" + nodal + "</PPointData>\n<PCellData>\n" +
                        cellwise + "</PCellData>\n";
  for (const std::string& piece : pieces) content += "<Piece Source=\"" + piece + "\"/>\n";
  return opening("PUnstructuredGrid") + content + closing("PUnstructuredGrid");
}

}  // namespace fissura
