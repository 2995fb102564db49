#include "fissura/adaptivity/refinement_zone.h"

#define BOOST_ALLOW_DEPRECATED_HEADERS  // Boost.Geometry includes one itself
#include <boost/geometry/algorithms/comparable_distance.hpp>
#include <boost/geometry/algorithms/distance.hpp>
#include <boost/geometry/geometries/register/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

BOOST_GEOMETRY_REGISTER_POINT_3D(fissura::Point, double, boost::geometry::cs::cartesian, at(0),
                                 at(1), at(2))

namespace fissura {
namespace {

namespace index = boost::geometry::index;

/// In a solid, a smaller phase field is smooth enough for cells of twice the finest size.
constexpr double slight_damage = 0.1;
/// With more cells, a whole surface is near its strength. It then waits for a place to stand out.
constexpr int dear_solid = 350000;
/// Cells that are nearly at the onset of damage go along, or they would each cost a new mesh soon
/// after. They are taken from the first of these shares of it, or in a solid from the first that
/// yields so many of all cells.
constexpr std::array<double, 4> shares_to_go_along = {0.8, 0.7, 0.6, 0.5};
constexpr double worthwhile_share = 0.001;

}  // namespace

struct RefinementZone::Index {
  index::rtree<Point, index::quadratic<16>> tree;
};

RefinementZone::Grading RefinementZone::around_cracks(double cells_per_length_scale, int dim) {
  // A wide margin saves rebuilding the mesh, and slow growth keeps the body from being too stiff.
  // In 3D both cost too many cells, and the band itself has to do. A margin of 1 would add a third,
  // and move the peak by 0.1%.
  return {cells_per_length_scale, dim == 2 ? 2.5 : 0, dim == 2 ? 0.15 : 0.6};
}

RefinementZone::Grading RefinementZone::around_tips_of_triangles(double cells_per_length_scale) {
  // Bisection keeps the few wide angles that the coarse cells have at a notch. At l/h = 2 the peak
  // load of a notched square then scatters by 1.5% from one coarse mesh to the next, and at 4 by
  // 0.5%.
  return {std::max(4.0, cells_per_length_scale), 1, 0.3};
}

RefinementZone::RefinementZone(const std::vector<Point>& points, Grading grading, int dim)
    : index_(std::make_unique<Index>(Index{{points.begin(), points.end()}})),
      grading_(grading),
      dim_(dim) {}

RefinementZone::~RefinementZone() = default;

bool RefinementZone::is_too_large(const Point& centre, double size, double length_scale) const {
  if (index_->tree.empty()) return false;
  const double finest = length_scale / grading_.cells_per_length_scale;
  if (!is_larger(size, finest)) return false;
  Point nearest;
  index_->tree.query(index::nearest(centre, 1), &nearest);
  const double distance =
      norm(nearest - centre) - size * std::sqrt(dim_) / 2 - grading_.margin * length_scale;
  return is_larger(size, finest + grading_.growth * std::max(0.0, distance));
}

std::vector<Point> unresolved_damage(const System& system, const Problem& problem) {
  const Mesh& mesh = system.mesh;
  std::vector<std::pair<int, double>> nearly_due;  // cells, and their share of the onset's damage
  bool has_begun = false;
  const double coarseness = mesh.cells.n_global() > dear_solid ? 8 : 2;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    if (system.phase_field.cell_values()[cell] == 0) continue;
    const DamageOnset& onset = system.onset(cell);
    const double finest = problem.finest_size(system.materials[cell]);
    if (!is_larger(mesh.sizes[cell], finest)) continue;
    double share = (1 - system.phase_field.degradation()[cell]) / (1 - onset.degradation);
    if (mesh.dim == 3 && onset.elastic_limit > 0 &&
        !is_larger(mesh.sizes[cell], coarseness * finest))
      share = std::min(share, system.phase_field.cell_values()[cell] / slight_damage);
    has_begun |= share > 1;
    if (mesh.dim == 3 && onset.elastic_limit > 0) share *= 2;
    if (share >= shares_to_go_along.back()) nearly_due.emplace_back(cell, share);
  }
  if (!mpi::any(has_begun)) return {};
  std::vector<Point> points;
  for (const double least : shares_to_go_along) {
    points.clear();
    for (const auto& [cell, share] : nearly_due)
      if (share >= least) points.push_back(mesh.centroids[cell]);
    if (mesh.dim == 2 || mpi::sum(static_cast<double>(points.size())) >
                             worthwhile_share * static_cast<double>(mesh.cells.n_global()))
      break;
  }
  return mpi::all_gather(points);
}

}  // namespace fissura
