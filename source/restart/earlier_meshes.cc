// The releases that wrote formats 1 to 3 applied no tie, link or plane of a mesh file, and refused
// none of its faults. The first of them also misread some scripts and decks. The stored fields
// belong to the cells that they made, so these are made again.
#ifdef FISSURA_WITH_GMSH
#include <gmsh.h>
#endif

#include "fissura/base/encoding.h"
#include "fissura/base/log.h"
#include "fissura/base/text.h"
#include "fissura/mesh_files/abaqus_deck.h"
#include "fissura/mesh_files/connections.h"
#include "fissura/mesh_files/geo_text.h"
#include "fissura/mesh_files/gmsh_process.h"
#include "fissura/mesh_files/mesh_formats.h"
#include "fissura/restart/migrations.h"
#include "fissura/restart/resume.h"

namespace fissura {
namespace {

/// Without its shortened keywords, and with each include taken from beside the file that names it.
std::string literal_deck(const Path& path, IncludeCount& includes, int depth) {
  const std::string bytes = read_input_file(path, path, mesh_file_size_limit);
  includes.add(path, bytes.size(), depth, path);
  std::string deck;
  for (std::string& line : split(decode_text(bytes), '\n')) {
    if (starts_with(line, "*") && !starts_with(line, "**")) {
      const std::vector<std::string> fields = abaqus_fields(line);
      const std::vector<AbaqusBlock> read = read_abaqus_blocks(fields[0], path);
      if (lower_case(fields[0]) == "*include")
        line = literal_deck(path.parent_path() / split(fields.back(), '=').back(), includes,
                            depth + 1);
      else if (read.empty() || read[0].keyword.size() >= normal_form(fields[0]).size())
        line = "*Passed over";
    }
    deck += line + '\n';
  }
  return deck;
}

FileMesh read_literally(const MeshSource& source) {
  if (IncludeCount includes; lower_case(source.file.extension().string()) == ".inp")
    return parse_abaqus(literal_deck(source.file, includes, 0), source.file);
  const ScratchFolder scratch;
  replace_file(scratch.path / "constants.geo", assignments(source.constants) + "\n");
  return mesh_in_gmsh(source.file, source.follows_curves, [&] {
#ifdef FISSURA_WITH_GMSH
    gmsh::open(scratch.path / "constants.geo");
    gmsh::merge(source.file);
#endif
  });
}

WholeMesh without_connections(FileMesh file, const MeshSource& source) {
  mark_reference_points(file);
  const std::size_t n_sets = file.groups.size();
  for (const FileMesh::Link& link : file.links) file.groups.push_back(link.members);
  file.links.clear();
  file.ties.clear();
  file.equations.clear();
  file.struts.clear();
  file.fault.reset();
  std::vector<std::string> notes;
  WholeMesh mesh = make_whole_mesh(std::move(file), source.global_refinements, notes);
  mesh.fault.reset();
  for (std::size_t i = 0; i < mesh.groups.size(); ++i) {
    mesh.groups[i].lack.clear();
    if (i < n_sets && !mesh.groups[i].pieces.empty()) mesh.groups[i].reference_point.reset();
  }
  mesh.fingerprint = fingerprint_of(mesh, n_sets);
  return mesh;
}

WholeMesh read_as_before(const MeshSource& source, const std::string& fingerprint) {
  const std::string extension = lower_case(source.file.extension().string());
  const bool is_script = starts_with(extension, ".geo");
  // Those releases also missed or misplaced some groups, and the fields need only the cells.
  const bool may_have_other_groups = !is_script && extension != ".msh";
  const auto has_the_cells = [&](const WholeMesh& mesh) {
    return starts_with(mesh.fingerprint,
                       fingerprint.substr(0, may_have_other_groups ? fingerprint.find("checksum")
                                                                   : std::string::npos));
  };
  std::optional<WholeMesh> mesh;
  std::exception_ptr refusal;
  bool is_literal = false;
  for (const auto read : {read_mesh_file, read_literally}) try {
      WholeMesh found = without_connections(read(source), source);
      if (!mesh || has_the_cells(found)) {
        mesh = std::move(found);
        is_literal = read == read_literally;
      }
      if (has_the_cells(*mesh) || !(is_script || extension == ".inp")) break;
    } catch (const Error&) {
      if (!refusal) refusal = std::current_exception();  // today's message is the better one
    }
  if (!mesh || (is_literal && !has_the_cells(*mesh))) std::rethrow_exception(refusal);
  if (!has_the_cells(*mesh)) return std::move(*mesh);  // which check_continues refuses
  if (is_literal)
    log::warning("an earlier Fissura began this run, and passed over part of " +
                 source.file.string() +
                 " or of its constants. The run goes on with that mesh. For the mesh that the file "
                 "means, start again.");
  if (std::exchange(mesh->fingerprint, fingerprint) != fingerprint)
    log::warning("an earlier Fissura began this run, and read other groups or nodes from " +
                 source.file.string() +
                 ". The run goes on with those that the file has now. If that changes a support, "
                 "or if the file has changed, start again.");
  return std::move(*mesh);
}

}  // namespace

void keep_mesh(const RunRecord& record, MeshSource& source) {
  if (record.first_version == 1) source.follows_curves = false;
  if (record.first_version <= 3 && !source.file.empty())
    source.read_instead = [fingerprint = record.definition.at(mesh_key)](const MeshSource& given) {
      return read_as_before(given, fingerprint);
    };
}

}  // namespace fissura
