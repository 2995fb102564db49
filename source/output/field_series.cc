#include "fissura/output/field_series.h"

#include <iomanip>

#include "fissura/base/text.h"
#include "fissura/output/results_folder.h"

namespace fissura {
namespace {

std::vector<VtuField> collect_fields(const System& system, Measurements& measurements,
                                     const VtuPiece& piece) {
  const Mesh& mesh = system.mesh;
  std::vector<VtuField> fields;
  for (const auto& [field, values, complete] : system.stored_fields()) {
    if (!field.is_shown) continue;
    const int width = field.n_components;
    if (field.place != Place::node) {
      const int n_points = width_of(field, mesh) / width;
      std::vector<float> means(static_cast<std::size_t>(width) * mesh.cells.n_owned());
      for (std::size_t k = 0; k < means.size() * n_points; ++k)
        means[k / width / n_points * width + k % width] +=
            static_cast<float>((*values)[k] / n_points);
      fields.push_back({field.name, width, false, std::move(means)});
    } else {
      const int padded = width == 2 ? 3 : width;  // ParaView's vectors have three components
      fields.push_back({field.name, padded, true, piece.at_points(mesh, *values, width, padded)});
    }
    // The paper's finite elements have no bounds, and overshoot at single nodes.
    if (field.name == "phase_field")
      for (auto& value : fields.back().values) value = value < 0 ? 0 : value > 1 ? 1 : value;
  }
  for (const auto& physics : system.physics)
    for (const auto& [name, values] : physics->shown())
      fields.push_back({name, 1, false, {values.begin(), values.begin() + mesh.cells.n_owned()}});
  for (const auto& [name, n_components, values] : measurements.fields())
    fields.push_back({name, n_components, false, {values.begin(), values.end()}});
  return fields;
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

void FieldSeries::write(const System& system, Measurements& measurements, int step, double time) {
  if (!frames_.empty() && frames_.back().step == step) return;
  const Mesh& mesh = system.mesh;
  // Meshes only grow.
  if (mesh.cells.n_global() != n_cells_of_piece_) piece_.emplace(mesh, cells_per_file_);
  n_cells_of_piece_ = mesh.cells.n_global();

  const std::vector<VtuField> fields = collect_fields(system, measurements, *piece_);
  const std::string stem = text("step-", std::setw(6), std::setfill('0'), step);
  // The index names a single file directly: ParaView 5.11's Threshold may crash after any .pvtu.
  const bool is_whole = piece_->n_files() == 1;
  std::vector<std::string> pieces(piece_->n_files());
  for (std::size_t i = 0; i < pieces.size(); ++i)
    pieces[i] = is_whole ? stem + ".vtu" : text(stem, "-", i, ".vtu");
  piece_->write(folder_ / "fields" / pieces[piece_->file()], fields);
  frames_.push_back({step, time, "fields/" + stem + (is_whole ? ".vtu" : ".pvtu")});
  mpi::on_root([&] {
    if (!is_whole)
      replace_file(folder_ / "fields" / (stem + ".pvtu"), pvtu_document(fields, pieces));
    // Writing a long index anew for every frame would take time with the square of their number.
    if (100 * (frames_.size() - n_indexed_) >= frames_.size()) write_index();
  });
}

void FieldSeries::complete_index() {
  mpi::on_root([&] {
    if (n_indexed_ < frames_.size()) write_index();
  });
}

void FieldSeries::write_index() {
  n_indexed_ = frames_.size();
  std::string index =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (const Frame& frame : frames_)
    index += "<DataSet timestep=\"" + format_number(frame.time, 12) + "\" file=\"" + frame.file +
             "\"/>\n";
  replace_file(folder_ / "solution.pvd", index + "</Collection>\n</VTKFile>\n");
}

}  // namespace fissura
