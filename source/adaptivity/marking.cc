#include "fissura/adaptivity/marking.h"

#include <limits>
#include <utility>

#include "fissura/base/text.h"
#include "fissura/mechanics/contact.h"
#include "fissura/mesh/notches.h"

namespace fissura {
namespace {

/// A modulus that changes by this share from a cell's centre to its corner makes the cell up to
/// 0.5% too stiff. Where damage comes near, StressRefinement asks for less.
constexpr double tolerated_contrast = 0.15;

/// Collective. With inertia, the size that makes the body 100 cells long. A stout solid gets about
/// 30,000 cells instead.
double size_for_waves(const Mesh& mesh, double extent) {
  const double volume = mpi::sum(
      std::accumulate(mesh.volumes.begin(), mesh.volumes.begin() + mesh.cells.n_owned(), 0.0));
  return std::max(extent / 100, mesh.dim == 3 ? std::cbrt(volume / 30000) : 0);
}

void check_levels(const Problem& problem, const CoarseMesh& coarse, double shortest_length) {
  constexpr int deepest_level = 18;  // what deal.II, p4est and a cell's key all allow
  if (coarse.longest_edge * problem.adaptive_cells_per_length_scale / shortest_length >
      1 << deepest_level)
    throw InputError(problem.adaptivity_place, text("this needs over ", deepest_level,
                                                    " levels of refinement. Check the units of the "
                                                    "length scale, or start from a finer mesh."));
}

/// The owned cells at which a tool first touches, unless that is on whole faces.
std::vector<int> cells_at_tool(const Contact& contact, const Mesh& mesh) {
  std::vector<char> is_first(mesh.nodes.n_local());
  for (const Contact::Node& near : contact.nodes)
    is_first[near.node] = static_cast<char>(contact.is_first(near));
  std::vector<int> cells;
  for (int cell = 0; !contact.conforms && cell < mesh.cells.n_owned(); ++cell) {
    // A roller may fit between the nodes of a coarse face.
    bool is_near = contact.tool.radius > 0 && mesh.topology[cell].boundary_faces != 0 &&
                   contact.distance(mesh.centroids[cell]) < mesh.sizes[cell];
    for (int a = 0; a < mesh.nodes_per_cell; ++a) is_near |= is_first[mesh.node(cell, a)] != 0;
    if (is_near) cells.push_back(cell);
  }
  return cells;
}

Marks mark(const Mesh& mesh, Forest::PartTest is_too_large) {
  const int n = mesh.cells.n_owned();
  std::vector<char> flags(n);
#pragma omp parallel for
  for (int cell = 0; cell < n; ++cell)
    flags[cell] = static_cast<char>(is_too_large(cell, mesh.centroids[cell], mesh.sizes[cell]));
  return {std::move(flags), std::move(is_too_large)};
}

}  // namespace

Flagger Marking::within(const std::vector<std::shared_ptr<const RefinementZone>>& zones) const {
  return [this, zones](const Mesh& mesh) {
    return mark(mesh, [zones, lengths = materials_.length_scales(mesh)](
                          int cell, const Point& centre, double size) {
      return std::any_of(zones.begin(), zones.end(), [&](const auto& zone) {
        return zone->is_too_large(centre, size, lengths[cell]);
      });
    });
  };
}

Flagger Marking::around(const std::vector<Point>& points) const {
  const int dim = coarse_.dim();
  return within({std::make_shared<RefinementZone>(
      points, RefinementZone::around_cracks(problem_.adaptive_cells_per_length_scale, dim), dim)});
}

Flagger Marking::at_start() const {
  if (!problem_.is_adaptive()) return around({});
  const double resolution = problem_.adaptive_cells_per_length_scale;
  const int dim = coarse_.dim();
  const double length = materials_.shortest_length_scale();
  check_levels(problem_, coarse_, length);

  // In a solid, a blunt edge is dear, and waits until its stress asks for cells.
  std::vector<Notch> notches;
  std::copy_if(coarse_.notches.begin(), coarse_.notches.end(), std::back_inserter(notches),
               [&](const Notch& notch) { return dim == 2 || notch.is_narrow(length); });
  std::vector<Point> seeds = notch_points(notches, length / 2);
  std::vector<std::shared_ptr<const RefinementZone>> zones;
  // With inertia, cells that are finer than those of the crack would shorten every time step.
  if (coarse_.shape == Shape::triangle && !problem_.loading.has_inertia &&
      problem_.phase_field.discretization == Discretization::finite_volume)
    zones.push_back(std::make_shared<RefinementZone>(
        seeds, RefinementZone::around_tips_of_triangles(resolution), dim));
  for (const Crack& crack : problem_.phase_field.initial_cracks.cracks)
    for (const Point& point : crack.samples(length / 2)) seeds.push_back(point);
  zones.push_back(
      std::make_shared<RefinementZone>(seeds, RefinementZone::around_cracks(resolution, dim), dim));

  return [this, flag = within(zones)](const Mesh& mesh) {
    Marks marks = flag(mesh);
    const Vector lengths = materials_.length_scales(mesh);
    const auto is_coarse = [&](int cell) {
      return cell < mesh.cells.n_owned() &&
             is_larger(mesh.sizes[cell], problem_.finest_size(lengths[cell]));
    };
    // Without inertia the cells wait for a load; see StressRefinement.
    if (problem_.loading.has_inertia) {
      const std::vector<MaterialMap::Contrast> contrasts = materials_.contrasts(mesh, is_coarse);
      const double largest = size_for_waves(mesh, coarse_.extent);
      for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
        if (contrasts[cell].largest > tolerated_contrast ||
            (is_coarse(cell) && mesh.sizes[cell] > largest))
          marks.flags[cell] = 1;
    }
    for (const MechanicalBoundary& boundary : problem_.loading.boundaries) {
      bool has_coarse_end = false;
      if (boundary.location.where)
        for (const PartialFace& part : partial_faces(boundary.location.where, mesh, is_coarse)) {
          marks.flags[part.side.cell] = 1;
          has_coarse_end = true;
        }
      // Until its ends are fine, a narrow punch may have no face to press on.
      if (!boundary.tool || mpi::any(has_coarse_end)) continue;
      for (const int cell : cells_at_tool(Contact(boundary, coarse_, mesh), mesh))
        if (is_coarse(cell)) marks.flags[cell] = 1;
    }
    return marks;
  };
}

Flagger Marking::down_to(Vector sizes) {
  return [sizes = std::move(sizes), is_done = false](const Mesh& mesh) mutable {
    if (std::exchange(is_done, true)) return Marks();
    Marks marks = mark(mesh, [sizes](int cell, const Point& /*centre*/, double size) {
      return is_larger(size, sizes[cell]);
    });
    // After one level the error is estimated anew. Only bisection needs several splits for that.
    if (!traits(mesh.shape).is_simplex()) marks.is_too_large = nullptr;
    return marks;
  };
}

}  // namespace fissura
