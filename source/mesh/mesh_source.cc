#include "fissura/mesh/mesh_source.h"

#include <algorithm>

#include "fissura/base/error.h"
#include "fissura/base/log.h"
#include "fissura/base/machine.h"
#include "fissura/base/mpi.h"
#include "fissura/base/text.h"
#include "fissura/mesh/mesh_formats.h"

namespace fissura {
namespace {

void broadcast(CoarseMesh& mesh) {
  mpi::broadcast_value(mesh.shape);
  mpi::broadcast(mesh.vertices);
  mpi::broadcast(mesh.cells);
  mpi::broadcast(mesh.why_groups_are_empty);
  mpi::broadcast(mesh.bent_cells);
  mpi::broadcast(mesh.bent_cell_of);
  std::size_t n_groups = mesh.groups.size();
  mpi::broadcast_value(n_groups);
  mesh.groups.resize(n_groups);
  for (Group& group : mesh.groups) {
    mpi::broadcast(group.name);
    mpi::broadcast(group.number);
    mpi::broadcast_value(group.dim);
    mpi::broadcast_value(group.n_elements);
    mpi::broadcast(group.pieces);
  }
}

}  // namespace

double cell_limit(int dim) {
  constexpr double most_per_rank = 2e7;  // local indices have 32 bits
  return mpi::size() * std::min(most_per_rank, memory_per_rank() / (dim == 2 ? 1500 : 2500));
}

CoarseMesh load_coarse_mesh(const MeshSource& source) {
  const std::array<double, 2> limits = {cell_limit(2), cell_limit(3)};
  const auto check_size = [&](double n_coarse, int dim) {
    const double n_cells = n_coarse * std::pow(2.0, dim * source.global_refinements);
    if (n_cells > limits[dim - 2] || n_coarse > 2e8)
      throw InputError(
          source.place,
          text("the mesh would have ", n_cells, " cells, and the memory holds at most ",
               format_number(limits[dim - 2], 2),
               ". Use fewer cells or global refinements, or more nodes."));
  };
  CoarseMesh mesh;
  mpi::on_root([&] {
    FileMesh file;
    if (source.file.empty()) {
      check_size(std::accumulate(source.box_cells.begin(), source.box_cells.end(), 1.0,
                                 std::multiplies<>()),
                 static_cast<int>(source.box_cells.size()));
      file = make_box(source.box_lower, source.box_upper, source.box_cells);
    } else {
      file = read_mesh_file(source);
      std::array<double, 4> counts{};
      for (const Element& element : file.elements) ++counts[element.dim()];
      const int dim = counts[3] > 0 ? 3 : 2;
      check_size(counts[dim], dim);
    }
    std::vector<std::string> notes;
    mesh = make_coarse_mesh(std::move(file), source.global_refinements, notes);
    for (const std::string& note : notes) log::line("Note: " + note);
  });
  broadcast(mesh);
  return mesh;
}

}  // namespace fissura
