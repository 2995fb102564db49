#include "fissura/output/mesh_report.h"

#include <algorithm>
#include <limits>

#include "fissura/adaptivity/forecast.h"
#include "fissura/base/log.h"
#include "fissura/base/machine.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

double resolution(const System& system, int cell) {
  return system.materials[cell].length_scale / system.mesh.sizes[cell];
}

/// The two-point flux is exact where the line between two centroids is normal to their face.
void describe_orthogonality(const Mesh& mesh) {
  double largest = 0;
  double sum = 0;
  double count = 0;
  for (const InteriorFace& face : mesh.faces) {
    if (face.side.cell >= mesh.cells.n_owned()) continue;
    if (face.n_others == 1 && face.others[0] >= mesh.cells.n_owned() &&
        mesh.cells.global(face.others[0]) < mesh.cells.global(face.side.cell))
      continue;
    Point line;
    for (int i = 0; i < face.n_others; ++i)
      line = line + mesh.centroids[face.others[i]] - mesh.centroids[face.side.cell];
    const Point normal = mesh.face_geometry(face.side).normal;
    const double angle =
        std::atan2(norm(cross(line, normal)), std::abs(dot(line, normal))) * 180 / pi;
    largest = std::max(largest, angle);
    sum += angle;
    ++count;
  }
  const double mean = mpi::sum(sum) / std::max(1.0, mpi::sum(count));
  const auto degrees = [](double angle) { return std::round(10 * angle) / 10; };
  log::line(text("Faces are off orthogonal by ", degrees(mean), " degrees on average, and by ",
                 degrees(mpi::max(largest)), " at most."));
}

/// What a position picks is easy to misjudge.
void describe_areas(const Simulation& simulation) {
  const Mesh& mesh = simulation.system().mesh;
  const auto area = [&](double value) {
    return text("an area of ", format_number(value, 6),
                mesh.dim == 2 && mesh.depth.at({1}) == 1 ? " per unit thickness" : "");
  };
  for (const Loads::Patch& patch : simulation.system().mechanics.loads().patches())
    if (const Location& location = patch.boundary->location; location.where)
      log::line(text("Boundary ", location.name, " is loaded on ",
                     patch.is_on_faces ? area(patch.measure) : text(patch.measure, " node(s)"),
                     "."));
  for (const MechanicalBoundary& boundary : simulation.problem().loading.boundaries) {
    const Expression& where = boundary.location.where;
    if (!where || boundary.tool ||
        !(is_set(boundary.displacement) || boundary.is_rigid || boundary.normal_displacement) ||
        !mpi::any(!partial_faces(where, mesh).empty()))
      continue;
    double held = 0;
    for (const CellFace& side : select_by_position(where, mesh).faces)
      if (side.cell < mesh.cells.n_owned())
        held += mesh.face_geometry(side).area * mesh.depth.at(mesh.face_geometry(side).centre);
    log::line(text("Note: Boundary ", boundary.location.name,
                   " ends within a face. Only nodes can be held, and they span ",
                   area(mpi::sum(held)), "."));
  }
}

/// Collective. What tells one face of a CAD part from the others.
std::string shape_of_faces(const Group& group, const Mesh& mesh, double extent) {
  std::array<Point, 3> sums;  // of the area, and of that times the position and the normal
  for (const CellFace side : select(group, mesh).faces) {
    if (side.cell >= mesh.cells.n_owned()) continue;
    const FaceGeometry face = mesh.face_geometry(side);
    const double area = face.area / (mesh.is_boundary(side) ? 1 : 2);
    sums = {sums[0] + Point(area, mesh.is_boundary(side) ? area : 0), sums[1] + area * face.centre,
            sums[2] + area * mesh.outward_normal(side)};
  }
  mpi::sum_in_place(sums[0].data(), 9);
  const double area = sums[0][0];
  if (!(area > 0)) return "";
  const auto rounded = [&](const Point& point, double scale) {
    std::vector<std::string> parts(mesh.dim);
    for (int d = 0; d < mesh.dim; ++d)
      parts[d] = format_number(std::abs(point[d]) < 1e-4 * scale ? 0 : point[d], 4);
    return "(" + join(parts, ", ") + ")";
  };
  const double flatness = norm(sums[2]) / area;
  return text(mesh.dim == 2 ? ", length " : ", area ", format_number(area, 4), ", centre ",
              rounded(1 / area * sums[1], extent),
              sums[0][1] == 0     ? ", inside the body"
              : flatness > 0.9999 ? ", normal " + rounded(unit(sums[2]), 1)
              : flatness > 0.05   ? ", curved, mean normal " + rounded(unit(sums[2]), 1)
                                  : ", curved all round");
}

}  // namespace

std::string what_would_fit(const Simulation& simulation) {
  const System& system = simulation.system();
  const double fitting = cells_that_fit(system.mesh.shape);
  const double needed = std::max(2 * fitting, cells_at_failure(system));
  // The cells of a band go with 1 / l, and in a solid with its square.
  const double longer =
      system.shortest_length_scale() * std::pow(needed / fitting, 1.0 / (system.mesh.dim - 1));
  return text("The memory holds about ", format_number(fitting, 2), " ",
              traits(system.mesh.shape).plural, ". 'Length scale = ", format_number(longer, 2),
              "' should fit. Or continue with --resume on about ",
              format_number(1e-9 * needed * bytes_per_cell(system.mesh.shape), 2), " GB.");
}

void describe_forecast(const Simulation& simulation) {
  const Shape shape = simulation.system().mesh.shape;
  const double n_cells = cells_at_failure(simulation.system());
  log::line(text("Forecast: roughly ", format_number(n_cells, 2),
                 " cells once a crack has crossed the body, and ",
                 format_number(1e-9 * n_cells * bytes_per_cell(shape), 2), " GB of memory, of the ",
                 format_number(1e-9 * mpi::size() * memory_per_rank(), 3), " GB here."));
  if (n_cells > cells_that_fit(shape))
    log::line("The peak load may come sooner. " + what_would_fit(simulation));
}

void describe_mesh(const Simulation& simulation, bool in_full) {
  const System& system = simulation.system();
  const Mesh& mesh = system.mesh;
  double coarsest = infinity;
  double finest = 0;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    coarsest = std::min(coarsest, resolution(system, cell));
    finest = std::max(finest, resolution(system, cell));
  }
  log::line(text("Mesh: ", mesh.cells.n_global(), " ", traits(mesh.shape).plural,
                 ", with l/h from ", format_number(mpi::min(coarsest), 3), " to ",
                 format_number(mpi::max(finest), 3), "."));
  log::line(text("Unknowns: ", mesh.dim * mesh.nodes.n_global(), " for the displacement, ",
                 system.phase_field.space().partition->n_global(), " for the phase field."));
  describe_areas(simulation);
  if (const Problem& problem = simulation.problem();
      problem.elasticity.describe && problem.material && problem.material->uniform &&
      problem.material->uniform->is_breakable)
    log::line(problem.elasticity.describe(*problem.material->uniform));
  if (!in_full) return;
  describe_orthogonality(mesh);
  const CoarseMesh& coarse = simulation.coarse_mesh();
  log::line(coarse.groups.empty() ? "Groups: none." : "Groups:");
  for (const Group& group : coarse.groups) {
    if (group.reference_point) {
      log::line(text("  ", group.title(), ": the reference point of ",
                     coarse.groups.at(group.reference_point->coupled_group).title()));
      continue;
    }
    const char* const kind = group.dim == mesh.dim       ? "cells"
                             : group.dim == mesh.dim - 1 ? "faces"
                             : group.dim == 1            ? "edges"
                                                         : "points";
    log::line(text("  ", group.title(),
                   group.name.empty() || group.number.empty() ? "" : " (" + group.number + ")",
                   ": ", group.n_elements, " ", kind,
                   group.dim == mesh.dim - 1 ? shape_of_faces(group, mesh, coarse.extent) : ""));
  }
}

}  // namespace fissura
