#include "fissura/output/checkpoint.h"

#include <zlib.h>

#include <cstring>
#include <fstream>
#include <iomanip>

#include "fissura/base/log.h"
#include "fissura/base/text.h"
#include "fissura/output/results_folder.h"

namespace fissura {
namespace {

const std::string signature = "fissura-checkpoint";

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

/// Calls `action` with the file's bytes, `chunk_size` at a time.
template <typename Action>
void stream_file(const Path& path, std::size_t chunk_size, const Action& action) {
  std::ifstream file(path, std::ios::binary);
  std::string chunk(chunk_size, '\0');
  while (file.read(chunk.data(), static_cast<std::streamsize>(chunk_size)).gcount() > 0)
    action(std::string_view(chunk.data(), file.gcount()));
}

Piece write_piece(const Path& path, const Snapshot& snapshot) {
  const std::size_t width = snapshot.rows.width();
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
  out << "step " << record.step << ' ' << record.position.stage << ' ' << record.position.load
      << ' ' << record.travel << '\n';
  out << "state " << snapshot.load << ' ' << snapshot.earlier_load << ' ' << snapshot.largest_force
      << '\n';
  out << "energy " << snapshot.largest_energy << '\n';
  for (const int support : snapshot.idle_supports) out << "idle " << support << '\n';
  out << "began " << record.first_version << '\n';
  out << "layout " << snapshot.rows.n_cell_fields << ' ' << snapshot.rows.n_vertex_fields << ' '
      << snapshot.rows.n_vertices << '\n';
  for (const Piece& piece : pieces) out << "piece " << piece.size << ' ' << piece.checksum << '\n';
  for (const double end : record.stage_ends) out << "stage " << end << '\n';
  for (const auto& [key, value] : record.definition)
    out << "definition " << std::quoted(key) << ' ' << std::quoted(value) << '\n';
  for (const Frame& frame : record.frames)
    out << "frame " << frame.step << ' ' << frame.time << ' ' << frame.file << '\n';
  for (const Warning& warning : record.warnings)
    out << "warning " << warning.kind << ' ' << std::quoted(warning.message) << '\n';
  out << "rows " << std::quoted(record.step_rows) << '\n';
  return text(out.str(), "checksum ", crc(out.str()), '\n');
}

bool is_whole(const std::string& manifest) {
  const std::size_t end = manifest.rfind("checksum ");
  return end != std::string::npos &&
         manifest.substr(end) ==
             text("checksum ", crc(std::string_view(manifest).substr(0, end)), '\n');
}

/// Adds what format 1 does not say.
void upgrade_format_1(Checkpoint& checkpoint) {
  checkpoint.record.definition["Model/Flux"] = "two-point";  // there was no other
  constexpr std::size_t elastic_energy = 5;                  // its column
  double& largest = checkpoint.snapshot.largest_energy;
  for (const std::string& row : split(checkpoint.record.step_rows, '\n'))
    if (const std::vector<std::string> fields = split(row, ','); fields.size() > elastic_energy)
      largest = std::max(largest, to_number(fields[elastic_energy]).value_or(0));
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
    if (word == "energy") in >> snapshot.largest_energy;
    if (word == "idle") in >> snapshot.idle_supports.emplace_back();
    if (word == "step")
      in >> record.step >> record.position.stage >> record.position.load >> record.travel;
    if (word == "state") in >> snapshot.load >> snapshot.earlier_load >> snapshot.largest_force;
    if (word == "layout")
      in >> snapshot.rows.n_cell_fields >> snapshot.rows.n_vertex_fields >>
          snapshot.rows.n_vertices;
    if (word == "stage") in >> record.stage_ends.emplace_back();
    if (word == "rows") in >> std::quoted(record.step_rows);
    if (word == "piece") {
      Piece& piece = pieces.emplace_back();
      in >> piece.size >> piece.checksum;
    } else if (word == "frame") {
      Frame& frame = record.frames.emplace_back();
      in >> frame.step >> frame.time >> frame.file;
    } else if (word == "warning") {
      Warning& warning = record.warnings.emplace_back();
      in >> warning.kind >> std::quoted(warning.message);
    } else if (word == "definition") {
      in >> std::quoted(word);
      in >> std::quoted(record.definition[word]);
    }
  }
  if (version == 1) upgrade_format_1(checkpoint);
  return pieces;
}

/// Collective: the ranks share out the pieces.
bool are_whole(const Path& folder, const std::vector<Piece>& pieces) {
  bool is_damaged = false;
  for (std::size_t i = mpi::rank(); i < pieces.size(); i += mpi::size()) {
    Piece found;
    stream_file(piece_path(folder, i), 1 << 20, [&](std::string_view bytes) {
      found = {found.size + bytes.size(), crc(bytes, found.checksum)};
    });
    is_damaged |= found.size != pieces[i].size || found.checksum != pieces[i].checksum;
  }
  return !mpi::any(is_damaged);
}

StoredCells stored_cells(const Path& folder, std::size_t n_pieces, std::size_t width) {
  return [=](const auto& action) {
    const std::size_t record_size = sizeof(CellKey) + width * sizeof(double);
    CellKey key{};
    Vector row(width);
    for (std::size_t i = 0; i < n_pieces; ++i)
      stream_file(piece_path(folder, i), 4096 * record_size, [&](std::string_view bytes) {
        for (; bytes.size() >= record_size; bytes.remove_prefix(record_size)) {
          std::memcpy(&key, bytes.data(), sizeof(key));
          std::memcpy(row.data(), bytes.data() + sizeof(key), width * sizeof(double));
          action(key, row.data());
        }
      });
  };
}

}  // namespace

std::vector<Path> checkpoint_folders(const Path& results) {
  return entries_matching(results, R"(checkpoint-\d{6})");
}

void remove_checkpoint(const Path& folder) {
  std::error_code ignored;  // the folder stays if it holds a user's files
  std::filesystem::remove(folder / "manifest.txt", ignored);
  for (const Path& file : entries_matching(folder, R"(cells-\d+\.bin|manifest\.txt\.partial)"))
    std::filesystem::remove(file, ignored);
  std::filesystem::remove(folder, ignored);
}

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
    std::string manifest;
    if (mpi::is_root())
      stream_file(folders.back() / "manifest.txt", 1 << 16,
                  [&](std::string_view bytes) { manifest += bytes; });
    mpi::broadcast(name);
    mpi::broadcast(manifest);
    Checkpoint checkpoint;
    checkpoint.folder = name;
    if (is_whole(manifest))
      if (const std::vector<Piece> pieces = parse_manifest(manifest, checkpoint);
          are_whole(checkpoint.folder, pieces)) {
        checkpoint.cells =
            stored_cells(checkpoint.folder, pieces.size(), checkpoint.snapshot.rows.width());
        return checkpoint;
      }
    log::warning(name + " is damaged or unfinished, and is passed over.");
  }
  return {};
}

}  // namespace fissura
