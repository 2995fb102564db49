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

/// `limits` are the most cells in 2D and in 3D.
WholeMesh read_whole_mesh(const MeshSource& source, const std::array<double, 2>& limits,
                          std::vector<std::string>& notes) {
  const auto check_size = [&](double n_coarse, int dim) {
    const double n_cells = n_coarse * std::pow(2.0, dim * source.global_refinements);
    if (n_cells > limits[dim - 2] || n_coarse > 2e8)
      throw InputError(
          source.place,
          text("the mesh would have ", n_cells, " cells, and the memory holds at most ",
               format_number(limits[dim - 2], 2),
               ". Use fewer cells or global refinements, or more nodes."));
  };
  FileMesh file;
  if (source.file.empty()) {
    check_size(
        std::accumulate(source.box_cells.begin(), source.box_cells.end(), 1.0, std::multiplies<>()),
        static_cast<int>(source.box_cells.size()));
    file = make_box(source.box_lower, source.box_upper, source.box_cells);
  } else {
    file = read_mesh_file(source);
    std::array<double, 4> counts{};
    for (const Element& element : file.elements) ++counts[element.dim()];
    const int dim = counts[3] > 0 ? 3 : 2;
    check_size(counts[dim], dim);
  }
  return make_whole_mesh(std::move(file), source.global_refinements, notes);
}

/// A run goes on with the mesh that an earlier release made of its file, even if that was misread.
WholeMesh read_as_before(MeshSource source, const std::array<double, 2>& limits,
                         std::vector<std::string>& notes) {
  std::optional<WholeMesh> mesh;
  std::exception_ptr refusal;
  try {
    mesh = read_whole_mesh(source, limits, notes);
    if (mesh->fingerprint() == source.earlier_fingerprint) return std::move(*mesh);
  } catch (const InputError&) {
    refusal = std::current_exception();
  }
  source.is_literal = true;
  try {
    std::vector<std::string> literal_notes;
    if (WholeMesh literal = read_whole_mesh(source, limits, literal_notes);
        literal.fingerprint() == source.earlier_fingerprint) {
      log::warning("an earlier Fissura began this run, and passed over part of " +
                   source.file.string() +
                   " or of its constants. The run goes on with that mesh. For the mesh that the "
                   "file means, start again.");
      notes = std::move(literal_notes);
      return literal;
    }
  } catch (const InputError&) {
    // What the present reading gives or says is the better message.
  }
  if (refusal) std::rethrow_exception(refusal);
  return std::move(*mesh);
}

}  // namespace

double cell_limit(int dim) {
  constexpr double most_per_rank = 2e7;  // local indices have 32 bits
  return mpi::size() * std::min(most_per_rank, memory_per_rank() / (dim == 2 ? 1500 : 2500));
}

CoarseMesh load_coarse_mesh(const MeshSource& source, bool is_adaptive) {
  const std::array<double, 2> limits = {cell_limit(2), cell_limit(3)};
  WholeMesh mesh;
  mpi::on_root([&] {
    std::vector<std::string> notes;
    mesh = source.earlier_fingerprint.empty() ? read_whole_mesh(source, limits, notes)
                                              : read_as_before(source, limits, notes);
    for (const std::string& note : notes) log::line("Note: " + note);
  });
  CoarseMesh coarse = share_out(std::move(mesh), is_adaptive);
  release_free_memory();
  return coarse;
}

}  // namespace fissura
