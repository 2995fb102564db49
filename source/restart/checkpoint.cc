#include "fissura/restart/checkpoint.h"

#include <zlib.h>

#include <cstring>
#include <fstream>
#include <iomanip>

#include "fissura/base/log.h"
#include "fissura/base/text.h"
#include "fissura/output/results_folder.h"
#include "fissura/restart/migrations.h"

namespace fissura {
namespace {

const std::string signature = "fissura-checkpoint";

const std::array<std::string, 3> place_names = {"cell", "node", "point"};

struct Piece {
  std::uint64_t size = 0;
  std::uint64_t checksum = 0;
};

std::uint64_t crc(std::string_view bytes, std::uint64_t so_far = 0) {
  return crc32_z(so_far, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
}

Path piece_path(const Path& folder, std::size_t piece) {
  return folder / text("cells-", piece, ".bin");
}

Piece write_piece(const Path& path, const Snapshot& snapshot) {
  const std::size_t width = snapshot.rows.layout.width();
  OutputFile file(path);
  Piece piece;
  std::string chunk;
  for (std::size_t cell = 0; cell < snapshot.keys.size(); ++cell) {
    chunk.append(reinterpret_cast<const char*>(&snapshot.keys[cell]), sizeof(CellKey));
    chunk.append(reinterpret_cast<const char*>(&snapshot.rows.values[cell * width]),
                 width * sizeof(double));
    if (chunk.size() < 1 << 20 && cell + 1 < snapshot.keys.size()) continue;
    file.write(chunk);
    piece = {piece.size + chunk.size(), crc(chunk, piece.checksum)};
    chunk.clear();
  }
  file.sync();
  file.close();
  return piece;
}

std::string manifest_text(const RunRecord& record, const Snapshot& snapshot,
                          const std::vector<Piece>& pieces) {
  std::ostringstream out;
  out << std::setprecision(17) << signature << ' ' << checkpoint_version << '\n';
  out << "step " << record.step << ' ' << record.position.leg << ' ' << record.position.load << ' '
      << record.travel << '\n';
  out << "state " << snapshot.load << ' ' << snapshot.earlier_load << ' '
      << snapshot.extremes.largest_force << '\n';
  out << "energy " << snapshot.extremes.largest_energy << '\n';
  for (const int support : snapshot.extremes.idle_supports) out << "idle " << support << '\n';
  if (const std::optional<double> load = snapshot.extremes.gives_way_by)
    out << "bracket " << *load << '\n';
  const PhaseField::CrackMeasures& seeds = snapshot.seed_measures;
  out << "seeds " << seeds.energy << ' ' << seeds.area << ' ' << seeds.length << '\n';
  if (record.failure)
    out << "failure " << record.failure->load << ' ' << record.failure->stage << '\n';
  out << "began " << record.first_version << '\n';
  out << "vertices " << snapshot.rows.layout.n_vertices() << '\n';
  for (const StoredField& field : snapshot.rows.layout.fields())
    out << "field " << field.name << ' ' << place_names.at(static_cast<int>(field.place)) << ' '
        << field.n_components << '\n';
  for (const Piece& piece : pieces) out << "piece " << piece.size << ' ' << piece.checksum << '\n';
  for (const double end : record.leg_ends) out << "stage " << end << '\n';
  for (const auto& [key, value] : record.definition)
    out << "definition " << std::quoted(key) << ' ' << std::quoted(value) << '\n';
  for (const auto& [key, value] : record.choices)
    out << "choice " << std::quoted(key) << ' ' << std::quoted(value) << '\n';
  for (const Frame& frame : record.frames)
    out << "frame " << frame.step << ' ' << frame.time << ' ' << frame.file << '\n';
  for (const Warning& warning : record.warnings)
    out << "warning " << warning.kind << ' ' << std::quoted(warning.message) << '\n';
  for (const std::string& column : record.steps.columns)
    out << "column " << std::quoted(column) << '\n';
  out << "rows " << std::quoted(record.steps.rows) << '\n';
  return text(out.str(), "checksum ", crc(out.str()), '\n');
}

bool is_whole(const std::string& manifest) {
  const std::size_t end = manifest.rfind("checksum ");
  return end != std::string::npos &&
         manifest.substr(end) ==
             text("checksum ", crc(std::string_view(manifest).substr(0, end)), '\n');
}

std::vector<Piece> parse_manifest(const std::string& manifest, Checkpoint& checkpoint) {
  RunRecord& record = checkpoint.record;
  Snapshot& snapshot = checkpoint.snapshot;
  std::vector<Piece> pieces;
  std::istringstream in(manifest);
  std::string word;
  int version = 0;
  if (in >> word >> version; word != signature || version > checkpoint_version)
    throw InputError(checkpoint.folder,
                     text("this checkpoint has format ", version, ", and this Fissura reads up to ",
                          checkpoint_version, ". Use a newer one."));
  record.first_version = version;
  while (in >> word) {
    if (word == "began") in >> record.first_version;
    if (Failure failure{}; word == "failure" && in >> failure.load >> failure.stage)
      record.failure = failure;
    if (word == "energy") in >> snapshot.extremes.largest_energy;
    if (word == "bracket") in >> snapshot.extremes.gives_way_by.emplace();
    if (auto& seeds = snapshot.seed_measures; word == "seeds")
      in >> seeds.energy >> seeds.area >> seeds.length;
    if (word == "idle") in >> snapshot.extremes.idle_supports.emplace_back();
    if (word == "step")
      in >> record.step >> record.position.leg >> record.position.load >> record.travel;
    if (word == "state")
      in >> snapshot.load >> snapshot.earlier_load >> snapshot.extremes.largest_force;
    if (word == "layout") snapshot.rows.layout = read_unnamed_layout(in);
    if (int n = 0; word == "vertices" && in >> n) snapshot.rows.layout = RowLayout(n);
    if (word == "column") in >> std::quoted(record.steps.columns.emplace_back());
    if (word == "stage") in >> record.leg_ends.emplace_back();
    if (word == "rows") in >> std::quoted(record.steps.rows);
    if (word == "piece") {
      Piece& piece = pieces.emplace_back();
      in >> piece.size >> piece.checksum;
    } else if (word == "field") {
      StoredField field;
      in >> field.name >> word >> field.n_components;
      field.place = static_cast<Place>(std::find(place_names.begin(), place_names.end(), word) -
                                       place_names.begin());
      snapshot.rows.layout.add(field);
    } else if (word == "frame") {
      Frame& frame = record.frames.emplace_back();
      in >> frame.step >> frame.time >> frame.file;
    } else if (word == "warning") {
      Warning& warning = record.warnings.emplace_back();
      in >> warning.kind >> std::quoted(warning.message);
    } else if (word == "definition" || word == "choice") {
      auto& values = word == "choice" ? record.choices : record.definition;
      in >> std::quoted(word);
      in >> std::quoted(values[word]);
    }
  }
  upgrade(checkpoint, version);
  return pieces;
}

/// What one rank has read of a piece.
struct Stretch {
  std::size_t piece;
  Piece found;
};

/// Appends `n` records from the `first` on. What it returns falls short if the file does.
Piece read_records(const Path& path, std::uint64_t first, std::uint64_t n, std::size_t width,
                   std::vector<CellKey>& keys, Vector& rows) {
  const std::size_t record_size = sizeof(CellKey) + width * sizeof(double);
  std::ifstream file(path, std::ios::binary);
  file.seekg(static_cast<std::streamoff>(first * record_size));
  Piece found;
  for (std::string chunk; n > 0; n -= chunk.size() / record_size) {
    chunk.resize(std::min<std::uint64_t>(n, 4096) * record_size);
    if (!file.read(chunk.data(), static_cast<std::streamsize>(chunk.size()))) break;
    found = {found.size + chunk.size(), crc(chunk, found.checksum)};
    for (std::size_t at = 0; at < chunk.size(); at += record_size) {
      std::memcpy(&keys.emplace_back(), &chunk[at], sizeof(CellKey));
      rows.resize(rows.size() + width);
      std::memcpy(&rows[rows.size() - width], &chunk[at + sizeof(CellKey)], width * sizeof(double));
    }
  }
  return found;
}

/// Collective. Each rank reads an equal run of the records, once, and the checksums of the runs
/// are combined into those of the pieces. Returns nothing if a piece is damaged.
std::optional<StoredCells> read_cells(const Path& folder, const std::vector<Piece>& pieces,
                                      int width) {
  const std::size_t record_size = sizeof(CellKey) + width * sizeof(double);
  std::uint64_t n_records = 0;
  for (const Piece& piece : pieces) n_records += piece.size / record_size;
  const std::uint64_t first = n_records * mpi::rank() / mpi::size();
  const std::uint64_t last = n_records * (mpi::rank() + 1) / mpi::size();
  std::vector<CellKey> keys;
  Vector rows;
  std::vector<Stretch> stretches;
  for (std::uint64_t i = 0, start = 0, end = 0; i < pieces.size(); ++i, start = end) {
    end = start + pieces[i].size / record_size;
    const std::uint64_t from = std::max(first, start);
    const std::uint64_t to = std::min(last, end);
    const Path path = piece_path(folder, i);
    if (std::error_code code; from < to && std::filesystem::file_size(path, code) == pieces[i].size)
      stretches.push_back({i, read_records(path, from - start, to - from, width, keys, rows)});
  }
  std::vector<Piece> found(pieces.size());
  for (const auto& [i, part] : mpi::all_gather(stretches))
    found[i] = {found[i].size + part.size,
                crc32_combine(found[i].checksum, part.checksum, static_cast<z_off_t>(part.size))};
  for (std::size_t i = 0; i < pieces.size(); ++i)
    if (found[i].size != pieces[i].size || found[i].checksum != pieces[i].checksum) return {};
  return StoredCells(keys, rows, width);
}

}  // namespace

Path write_checkpoint(const Path& results, const RunRecord& record, const Snapshot& snapshot,
                      const Path& previous) {
  std::vector<Path> older;
  int number = 1;
  if (mpi::is_root()) older = checkpoint_folders(results);
  if (!older.empty())
    number = std::stoi(older.back().string().substr(older.back().string().size() - 6)) + 1;
  mpi::broadcast_value(number);
  Path folder = results / text("checkpoint-", std::setw(6), std::setfill('0'), number);
  try {
    mpi::on_root([&] { std::filesystem::create_directory(folder); });
    Piece piece;
    mpi::collectively([&] { piece = write_piece(piece_path(folder, mpi::rank()), snapshot); });
    const std::vector<Piece> pieces = mpi::all_gather(std::vector{piece});
    mpi::on_root([&] {
      replace_file(folder / "manifest.txt", manifest_text(record, snapshot, pieces), true);
      sync_path(results);
    });
  } catch (const Error&) {
    if (mpi::is_root()) remove_checkpoint(folder);
    throw;
  }
  for (const Path& old : older)
    if (old != previous) remove_checkpoint(old);
  return folder;
}

std::optional<Checkpoint> read_checkpoint(const Path& results) {
  std::vector<Path> folders;
  if (mpi::is_root()) folders = checkpoint_folders(results);
  for (; mpi::any(!folders.empty()); folders.resize(folders.empty() ? 0 : folders.size() - 1)) {
    std::string name = mpi::is_root() ? folders.back().string() : "";
    std::ostringstream contents;
    if (mpi::is_root()) contents << std::ifstream(folders.back() / "manifest.txt").rdbuf();
    std::string manifest = contents.str();
    mpi::broadcast(name);
    mpi::broadcast(manifest);
    Checkpoint checkpoint;
    checkpoint.folder = name;
    if (is_whole(manifest)) {
      const std::vector<Piece> pieces = parse_manifest(manifest, checkpoint);
      if (auto cells =
              read_cells(checkpoint.folder, pieces, checkpoint.snapshot.rows.layout.width())) {
        checkpoint.cells = std::move(*cells);
        return checkpoint;
      }
    }
    log::warning(name + " is damaged or unfinished, and is passed over.");
  }
  return {};
}

}  // namespace fissura
