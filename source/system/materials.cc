#include "fissura/system/materials.h"

#include <limits>

#include "fissura/base/text.h"

namespace fissura {
namespace {

/// A lattice with `n` points along each edge. It keeps just inside the cell, so that a region that
/// ends at a face stays out.
std::vector<Point> samples(const Mesh& mesh, int cell, int n) {
  const Corners corners = mesh.corners(cell);
  const bool is_simplex = traits(mesh.shape).is_simplex();
  const int n_points = mesh.dim == 2 ? n * n : n * n * n;
  std::vector<Point> points;
  for (int k = 0; k < n_points; ++k) {
    const std::array index = {k % n, k / n % n, k / n / n};
    if (is_simplex && index[0] + index[1] + index[2] >= n) continue;
    const Point place = 1.0 / (n - 1) * Point(index[0], index[1], index[2]);
    Point position = corners.points[0];
    for (int v = 1; v < corners.count; ++v) {
      double share = is_simplex ? place[v - 1] : 1;
      for (int d = 0; d < mesh.dim && !is_simplex; ++d)
        share *= (v >> d & 1) != 0 ? place[d] : 1 - place[d];
      position = position + share * (corners.points[v] - corners.points[0]);
    }
    points.push_back(0.998 * position + 0.002 * mesh.centroids[cell]);
  }
  return points;
}

int membership_of(const Mesh& mesh, int cell) { return mesh.topology[cell].origin.membership; }

}  // namespace

MaterialMap::MaterialMap(const Problem& problem, const CoarseMesh& coarse)
    : problem_(problem),
      coarse_(coarse),
      region_of_membership_(coarse.in_membership.size(), -1),
      varies_(problem.material && !problem.material->uniform) {
  for (int i = 0; i < static_cast<int>(problem.regions.size()); ++i) {
    const auto& [region, material] = problem.regions[i];
    varies_ |= region.where || !material.uniform;
    if (region.where) continue;
    for (const int membership : memberships_of(region, coarse))
      region_of_membership_[membership] = i;
  }
}

int MaterialMap::region_at(int membership, const Point& position) const {
  const int grouped = region_of_membership_[membership];
  for (int i = static_cast<int>(problem_.regions.size()) - 1; varies_ && i > grouped; --i)
    if (const Expression& where = problem_.regions[i].region.where;
        where && where(coarse_.site(membership, position), 0) != 0)
      return i;
  return grouped;
}

FormulaPoint MaterialMap::site(const Mesh& mesh, int cell, const Point& position) const {
  return coarse_.site(membership_of(mesh, cell), position);
}

const MaterialField& MaterialMap::field(int region, const Point& position) const {
  if (region >= 0) return problem_.regions[region].material;
  if (!problem_.material)
    throw InputError(
        problem_.place,
        text("the cell at ", position,
             " has no material. Complete 'subsection Material', "
             "which holds outside the named regions.",
             problem_.mesh.pixel_size[0] > 0 ? " If that phase is empty, name its value in 'Pores'."
                                             : ""));
  return *problem_.material;
}

double MaterialMap::shortest_length_scale() const {
  double length = std::numeric_limits<double>::infinity();
  for (const RegionMaterial& entry : problem_.regions)
    if (entry.material.uniform) length = std::min(length, entry.material.uniform->length_scale);
  if (problem_.material && problem_.material->uniform)
    length = std::min(length, problem_.material->uniform->length_scale);
  for (int i = 0; i < static_cast<int>(coarse_.in_membership.size()); ++i) {
    const FormulaPoint centre = coarse_.site(i, coarse_.in_membership[i]);
    if (const MaterialField& material = field(region_at(i, centre), centre); !material.uniform)
      length = std::min(length, material.length_scale(centre));
  }
  return length;
}

CellMaterials MaterialMap::on(const Mesh& mesh) const {
  CellMaterials materials;
  std::vector<int> kinds(problem_.regions.size() + 1, -1);
  if (problem_.material && problem_.material->uniform) {
    kinds[0] = 0;
    materials.kinds.push_back(*problem_.material->uniform);
  }
  mpi::collectively([&] {
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
      const Point& centre = mesh.centroids[cell];
      const int region = region_at(membership_of(mesh, cell), centre);
      const MaterialField& material = field(region, centre);
      int& kind = kinds[region + 1];
      if (kind < 0 || !material.uniform) {
        kind = static_cast<int>(materials.kinds.size());
        materials.kinds.push_back(material.uniform ? *material.uniform
                                                   : material.at(site(mesh, cell, centre)));
      }
      materials.kind_of_cell.push_back(kind);
    }
  });
  return materials;
}

Vector MaterialMap::length_scales(const Mesh& mesh) const {
  Vector lengths(mesh.cells.n_local());
  mpi::collectively([&] {
    for (int cell = 0; cell < mesh.cells.n_local(); ++cell) {
      const Point& centre = mesh.centroids[cell];
      const MaterialField& material = field(region_at(membership_of(mesh, cell), centre), centre);
      lengths[cell] = material.uniform ? material.uniform->length_scale
                                       : material.length_scale(site(mesh, cell, centre));
    }
  });
  return lengths;
}

int MaterialMap::n_samples(const Mesh& mesh, int cell) const {
  // Along an edge, in 2D and 3D. A layer that is thinner than their spacing may be missed.
  constexpr std::array<double, 2> most = {64, 12};
  const bool has_layers = std::any_of(
      problem_.regions.begin(), problem_.regions.end(),
      [](const RegionMaterial& entry) { return static_cast<bool>(entry.region.where); });
  const double share = std::min(1.0, mesh.sizes[cell] / coarse_.longest_edge);
  return 2 + (has_layers ? static_cast<int>(share * most[mesh.dim - 2]) : share > 0.2 ? 2 : 0);
}

std::vector<MaterialMap::Contrast> MaterialMap::contrasts(
    const Mesh& mesh, const std::function<bool(int)>& is_wanted) const {
  const auto modulus = [](const MaterialField& material, const FormulaPoint& point) {
    return material.uniform ? material.uniform->young_modulus : material.young_modulus(point);
  };
  const auto contrast_in = [&](int cell) {
    const FormulaPoint centre = site(mesh, cell, mesh.centroids[cell]);
    const int region = region_at(membership_of(mesh, cell), centre);
    const MaterialField& material = field(region, centre);
    const Vector central = material.uniform ? Vector() : material.levels(centre);
    const double central_modulus = modulus(material, centre);
    const std::vector<Point> points = samples(mesh, cell, n_samples(mesh, cell));
    Contrast contrast;
    std::array<double, 2> means{};  // of the modulus and of its inverse: Voigt's and Reuss's bounds
    for (const Point& sample : points) {
      const FormulaPoint point = site(mesh, cell, sample);
      const int other = region_at(membership_of(mesh, cell), point);
      const MaterialField& there = field(other, point);
      const double ratio = modulus(there, point) / central_modulus;
      means[0] += (ratio - 1) / static_cast<double>(points.size());
      means[1] += (1 / ratio - 1) / static_cast<double>(points.size());
      contrast.may_break |= there.is_breakable;
      double sum = other == region ? 0 : HUGE_VAL;
      const Vector levels = material.uniform || other != region ? Vector() : material.levels(point);
      for (std::size_t i = 0; i < levels.size(); ++i) sum += std::abs(levels[i] - central[i]);
      contrast.largest = std::max(contrast.largest, sum);
    }
    contrast.stiffness = std::max(std::abs(means[0]), std::abs(means[1]));
    return contrast;
  };
  std::vector<Contrast> result(mesh.cells.n_owned());
  if (!varies_) return result;
  mpi::collectively([&] {
    for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
      if (is_wanted(cell)) result[cell] = contrast_in(cell);
  });
  return result;
}

std::pair<int, Material> MaterialMap::at(const Mesh& mesh, int cell, const Point& position) const {
  const int region = region_at(membership_of(mesh, cell), position);
  const MaterialField& material = field(region, position);
  return {region, material.uniform ? *material.uniform : material.at(site(mesh, cell, position))};
}

std::vector<std::vector<MaterialMap::Site>> MaterialMap::sites(const Mesh& mesh,
                                                               std::size_t n) const {
  // Those that come first in a scrambled order, which no sharing of the cells changes.
  const auto rank = [](const Point& position) { return std::sin(1e5 * norm(position + oblique)); };
  std::vector<std::map<double, Site>> found(problem_.regions.size());
  const auto keep = [&](std::map<double, Site>& list, const Site& site) {
    list.emplace(rank(site.position), site);
    if (list.size() > n) list.erase(std::prev(list.end()));
  };
  mpi::collectively([&] {
    for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
      std::vector<Point> points =
          samples(mesh, cell, varies_ && problem_.is_adaptive() ? n_samples(mesh, cell) : 0);
      points.push_back(mesh.centroids[cell]);
      for (const Point& point : points) {
        const int region = region_at(membership_of(mesh, cell), point);
        if (region < 0 || !problem_.regions[region].material.is_breakable ||
            (found[region].size() == n && rank(point) > found[region].rbegin()->first))
          continue;
        const Material material = at(mesh, cell, point).second;
        keep(found[region], {point, material.critical_energy_release_rate, material.length_scale});
      }
    }
  });
  std::vector<std::vector<Site>> lists;
  for (std::map<double, Site>& list : found) {
    for (const auto& [order, site] :
         mpi::all_gather(std::vector<std::pair<double, Site>>(list.begin(), list.end())))
      keep(list, site);
    lists.emplace_back();
    for (const auto& [order, site] : list) lists.back().push_back(site);
  }
  return lists;
}

void MaterialMap::check(const Mesh& mesh) const {
  if (!varies_) return;
  Vector counts(problem_.regions.size());
  mpi::collectively([&] {
    for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
      for (std::size_t i = 0; i < counts.size(); ++i) {
        const Expression& where = problem_.regions[i].region.where;
        if (counts[i] > 0) continue;
        // Refinement will find what the samples do.
        std::vector<Point> points =
            samples(mesh, cell, problem_.is_adaptive() ? n_samples(mesh, cell) : 0);
        points.push_back(mesh.centroids[cell]);
        counts[i] = !where || std::any_of(points.begin(), points.end(),
                                          [&](const Point& point) {
                                            return where(site(mesh, cell, point), 0) != 0;
                                          })
                        ? 1
                        : 0;
      }
      for (const Point& corner : samples(mesh, cell, 2))
        if (const int region = region_at(membership_of(mesh, cell), corner);
            (region >= 0 || problem_.material) && !field(region, corner).uniform)
          field(region, corner).at(site(mesh, cell, corner));
    }
  });
  mpi::sum_in_place(counts.data(), counts.size());
  for (std::size_t i = 0; i < counts.size(); ++i)
    if (counts[i] == 0)
      throw InputError(problem_.regions[i].region.where.place(),
                       "it holds at the centre of no cell. Check its numbers, or refine the mesh.");
}

}  // namespace fissura
