#include "fissura/output/field_series.h"

#include <iomanip>

#include "fissura/base/text.h"
#include "fissura/mechanics/stress.h"
#include "fissura/output/results_folder.h"

namespace fissura {
namespace {

std::vector<VtuField> collect_fields(const Simulation& simulation, const VtuPiece& piece) {
  const System& system = simulation.system();
  const Mesh& mesh = system.mesh;
  const PhaseField& phase_field = system.phase_field;
  const int n = mesh.cells.n_owned();
  const Vector stress = cell_stresses(system.mechanics, mesh, phase_field.degradation());
  std::vector<float> history(n);
  std::vector<float> von_mises(n);
  for (int cell = 0; cell < n; ++cell) {
    history[cell] = static_cast<float>(
        std::max(phase_field.history()[cell], system.mechanics.driving_energy()[cell]));
    double sum = 0;
    for (int i = 0; i < 3; ++i)
      sum += std::pow(stress[6 * cell + i] - stress[6 * cell + (i + 1) % 3], 2) / 2 +
             3 * std::pow(stress[6 * cell + 3 + i], 2);
    von_mises[cell] = static_cast<float>(std::sqrt(sum));
  }
  const bool is_nodal = phase_field.space().width > 1;
  const Vector& phi = phase_field.values();
  return {{"stress", 6, false, {stress.begin(), stress.end()}},
          {"displacement", 3, true,
           piece.at_points(mesh, system.mechanics.displacement(), mesh.dim, 3)},
          {"phase_field", 1, is_nodal,
           is_nodal ? piece.at_points(mesh, phi, 1, 1)
                    : std::vector<float>(phi.begin(), phi.begin() + n)},
          {"history", 1, false, history},
          {"von_mises_stress", 1, false, von_mises}};
}

}  // namespace

std::vector<Path> field_files(const Path& folder) {
  return entries_matching(folder / "fields", R"(step-\d{6,9}(-\d+)?\.p?vtu(\.partial)?)");
}

FieldSeries::FieldSeries(Path folder, std::vector<Frame> earlier, int last_step,
                         std::int64_t cells_per_file)
    : folder_(std::move(folder)), frames_(std::move(earlier)), cells_per_file_(cells_per_file) {
  mpi::on_root([&] {
    write_index();
    std::filesystem::create_directories(folder_ / "fields");
    for (const Path& file : field_files(folder_))
      if (std::stoi(file.filename().string().substr(5)) > last_step) std::filesystem::remove(file);
  });
}

void FieldSeries::write(const Simulation& simulation, int step, double time) {
  if (!frames_.empty() && frames_.back().step == step) return;
  const Mesh& mesh = simulation.system().mesh;
  // Meshes only grow.
  if (mesh.cells.n_global() != n_cells_of_piece_) piece_.emplace(mesh, cells_per_file_);
  n_cells_of_piece_ = mesh.cells.n_global();

  const std::vector<VtuField> fields = collect_fields(simulation, *piece_);
  const std::string stem = text("step-", std::setw(6), std::setfill('0'), step);
  const bool is_whole = mpi::size() == 1;
  std::vector<std::string> pieces(piece_->n_files());
  for (std::size_t i = 0; i < pieces.size(); ++i)
    pieces[i] = is_whole ? stem + ".vtu" : text(stem, "-", i, ".vtu");
  piece_->write(folder_ / "fields" / pieces[piece_->file()], fields);
  frames_.push_back({step, time, "fields/" + stem + (is_whole ? ".vtu" : ".pvtu")});
  mpi::on_root([&] {
    if (!is_whole) replace_file(folder_ / frames_.back().file, pvtu_document(fields, pieces));
    write_index();
  });
}

void FieldSeries::write_index() const {
  std::string index =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (const Frame& frame : frames_)
    index += "<DataSet timestep=\"" + format_number(frame.time, 12) + "\" file=\"" + frame.file +
             "\"/>\n";
  replace_file(folder_ / "solution.pvd", index + "</Collection>\n</VTKFile>\n");
}

}  // namespace fissura
