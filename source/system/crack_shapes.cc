#include "fissura/system/crack_shapes.h"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <map>

#include "fissura/base/tensor.h"
#include "fissura/geometry/box_tree.h"
#include "fissura/geometry/thinning.h"
#include "fissura/material/principal_frame.h"

namespace fissura {
namespace {

// In spacings.
constexpr double widest_gap = 2.5;
/// The points within this distance of a site give the crack's plane there.
constexpr double site_view = 3;
/// At a front, their mean lies about 1.3 behind the site.
constexpr double least_lopsidedness = 0.5;

class Cloud {
 public:
  explicit Cloud(std::vector<Point> list) : points(std::move(list)), tree_(boxes(points)) {}

  std::vector<int> within(const Point& place, double radius) const {
    std::vector<int> found = tree_.meeting({place, radius});
    const auto is_far = [&](int i) { return norm(points[i] - place) > radius; };
    found.erase(std::remove_if(found.begin(), found.end(), is_far), found.end());
    return found;
  }

  std::vector<Point> points;

 private:
  static std::vector<BoundingBox> boxes(const std::vector<Point>& points) {
    std::vector<BoundingBox> list;
    list.reserve(points.size());
    for (const Point& point : points) list.emplace_back(point, 0);
    return list;
  }

  BoxTree tree_;
};

/// A piece of a crack's plane, around one of the thinned points.
struct Facet {
  Point centre;
  Point normal;
  std::vector<CrackPoint> points;  ///< those in view
  std::vector<int> neighbours;     ///< the other facets in view

  Point in_plane(const Point& vector) const { return vector - dot(vector, normal) * normal; }
  /// How far the crack goes from the centre in a direction, within a strip.
  double extent(const Point& direction, double half_width = HUGE_VAL) const {
    double furthest = 0;
    for (const auto& [position, reach] : points)
      if (std::abs(dot(position - centre, cross(direction, normal))) < half_width)
        furthest = std::max(furthest, dot(position - centre, direction) + reach);
    return furthest;
  }
};

/// By least squares.
void fit_plane(Facet& facet, int dim) {
  Point mean;
  for (const CrackPoint& point : facet.points) mean = mean + point.position;
  mean = 1 / static_cast<double>(facet.points.size()) * mean;
  Symmetric<3> spread{};
  for (const CrackPoint& point : facet.points)
    for (int i = 0; i < dim; ++i)
      for (int j = i; j < dim; ++j)
        spread[component<3>(i, j)] += (point.position[i] - mean[i]) * (point.position[j] - mean[j]);
  const double size = spread[0] + spread[1] + spread[2];
  for (double& entry : spread) entry /= size > 0 ? size : 1;
  if (dim == 2) spread[2] = 2;
  facet.normal = PrincipalFrame(spread).directions[2];
  facet.centre = facet.centre + dot(mean - facet.centre, facet.normal) * facet.normal;
}

/// The part of the facet's plane that is nearer to it than to any other, and within the crack. In
/// 2D that is a strip of unit width.
double size_of(const Facet& facet, const std::vector<Facet>& all, const Point& first,
               bool is_at_border, int dim, double spacing) {
  const Point second = cross(facet.normal, first);
  const double half_width = dim == 2 ? 0.5 : site_view * spacing;
  std::vector<Point> polygon;
  for (const auto& [a, b] : {std::pair{-1, -1}, {1, -1}, {1, 1}, {-1, 1}})
    polygon.push_back(a * site_view * spacing * first + b * half_width * second);
  std::vector<Point> kept;
  const auto cut = [&](const Point& direction, double distance) {
    kept.clear();
    for (std::size_t i = 0; i < polygon.size(); ++i) {
      const Point& from = polygon[i];
      const Point& to = polygon[(i + 1) % polygon.size()];
      const double a = dot(from, direction) - distance;
      const double b = dot(to, direction) - distance;
      if (a <= 0) kept.push_back(from);
      if ((a <= 0) != (b <= 0)) kept.push_back(from + a / (a - b) * (to - from));
    }
    polygon.swap(kept);
  };
  for (const int other : facet.neighbours) {
    const Point arm = all[other].centre - facet.centre;
    const Point along = facet.in_plane(arm);
    if (norm(along) > 0.05 * spacing + 0.5 * norm(arm - along))
      cut(unit(along), norm(along) / 2);
    else if (norm(arm) < spacing && &all[other] < &facet)
      return 0;  // the other has the same place
  }
  for (int k = 0, n = dim == 2 ? 2 : is_at_border ? 64 : 0; k < n; ++k) {
    const Point direction = std::cos(2 * pi * k / n) * first + std::sin(2 * pi * k / n) * second;
    cut(direction, facet.extent(direction));
  }
  double area = 0;
  for (std::size_t i = 0; i < polygon.size(); ++i)
    area += dot(cross(polygon[i], polygon[(i + 1) % polygon.size()]), facet.normal) / 2;
  return std::abs(area);
}

/// From the mean of the facets in view to this one.
Point lopsidedness(const Facet& facet, const std::vector<Facet>& all) {
  Point sum;
  for (const int other : facet.neighbours) sum = sum + facet.centre - all[other].centre;
  return 1.0 / static_cast<double>(1 + facet.neighbours.size()) * facet.in_plane(sum);
}

/// Without what is due to the body's surface cutting the crack off.
Point along_walls(Point offset, const Facet& facet, const std::vector<Wall>& walls,
                  double spacing) {
  for (const auto& [centre, normal, radius] : walls) {
    const Point arm = centre - facet.centre;
    const double distance = dot(arm, normal);
    const Point across = facet.in_plane(normal);
    if (distance < -spacing || distance > site_view * spacing || norm(across) < 0.3 ||
        norm(arm - distance * normal) > radius + spacing || dot(offset, across) <= 0)
      continue;
    if (distance / norm(across) < facet.extent(unit(across), spacing) + spacing)
      offset = offset - dot(offset, unit(across)) * unit(across);
  }
  return offset;
}

using Candidates = std::multimap<double, CrackTip, std::greater<>>;

/// On the parabola that fits the front nearby, since a single facet turns by ten degrees and more.
CrackTip smoothed(const CrackTip& tip, const Candidates& front, double view) {
  Tensor squares;
  Point heights;
  for (const auto& entry : front) {
    const CrackTip& other = entry.second;
    const Point arm = 1 / view * (other.position - tip.position);
    if (norm(arm) > 1 || dot(other.ahead, tip.ahead) < 0.5) continue;
    const double s = dot(arm, tip.axis());
    const Point powers(1, s, s * s);
    for (int i = 0; i < 3; ++i) squares[i] = squares[i] + powers[i] * powers;
    heights = heights + dot(arm, tip.ahead) * powers;
  }
  const double determinant = dot(squares[0], cofactor(squares)[0]);
  if (squares[0][0] < 6 || determinant < 1e-5 * std::pow(squares[0][0], 3)) return tip;
  const Point fit = 1 / determinant * times(cofactor(squares), heights);
  return {tip.position + view * fit[0] * tip.ahead, unit(tip.ahead - fit[1] * tip.axis()),
          tip.normal};
}

/// Those that stand out most come first, and keep the others at a distance.
std::vector<CrackTip> spaced_tips(const Candidates& candidates, double distance) {
  std::vector<CrackTip> tips;
  for (const auto& entry : candidates) {
    const CrackTip& tip = entry.second;
    if (std::none_of(tips.begin(), tips.end(), [&](const CrackTip& other) {
          return norm(other.position - tip.position) < distance && dot(other.ahead, tip.ahead) > 0;
        }))
      tips.push_back(tip);
  }
  std::sort(tips.begin(), tips.end(), [](const CrackTip& a, const CrackTip& b) {
    return dot(a.position - b.position, {1, 0.01, 0.0001}) < 0;
  });
  return tips;
}

}  // namespace

std::vector<CrackShape> find_crack_shapes(std::vector<CrackPoint> points,
                                          const std::vector<Wall>& walls, int dim, double spacing) {
  std::sort(points.begin(), points.end(),
            [](const CrackPoint& a, const CrackPoint& b) { return a.position < b.position; });
  std::vector<Point> positions(points.size());
  std::transform(points.begin(), points.end(), positions.begin(),
                 std::mem_fn(&CrackPoint::position));
  const Cloud sites(thinned(positions, spacing));
  const Cloud cloud(std::move(positions));
  const int n = static_cast<int>(sites.points.size());
  boost::disjoint_sets_with_storage<> cracks(n);
  for (int site = 0; site < n; ++site)
    for (const int other : sites.within(sites.points[site], widest_gap * spacing))
      cracks.union_set(site, other);

  const auto take_points = [&](Facet& facet, int site) {
    for (const int i : cloud.within(sites.points[site], site_view * spacing))
      facet.points.push_back(points[i]);
  };
  std::vector<Facet> facets(n);
  for (int site = 0; site < n; ++site) {
    Facet facet{sites.points[site], {}, {}, {}};
    take_points(facet, site);
    fit_plane(facet, dim);
    facets[site] = {facet.centre, facet.normal, {}, {}};
    for (const int other : sites.within(sites.points[site], site_view * spacing))
      if (other != site && cracks.find_set(other) == cracks.find_set(site))
        facets[site].neighbours.push_back(other);
  }

  std::map<std::size_t, CrackShape> shapes;
  std::map<std::size_t, Candidates> candidates;
  for (int site = 0; site < n; ++site) {
    Facet& facet = facets[site];
    take_points(facet, site);
    const Point offset = lopsidedness(facet, facets);
    const Point first = dim == 2                       ? cross(facet.normal, {0, 0, 1})
                        : norm(offset) > 0.1 * spacing ? unit(offset)
                                                       : perpendicular(facet.normal);
    CrackShape& shape = shapes[cracks.find_set(site)];
    shape.size +=
        size_of(facet, facets, first, norm(offset) > least_lopsidedness * spacing, dim, spacing);
    shape.sites.push_back(facet.centre);
    if (const Point onward = norm(offset) > least_lopsidedness * spacing
                                 ? along_walls(offset, facet, walls, spacing)
                                 : Point();
        norm(onward) > least_lopsidedness * spacing) {
      const Point ahead = unit(onward);
      const Point normal = dim == 2 ? cross({0, 0, 1}, ahead)
                                    : std::copysign(1.0, dot(facet.normal, oblique)) * facet.normal;
      if (facet.extent(ahead) < 1.5 * spacing)
        candidates[cracks.find_set(site)].emplace(
            norm(onward),
            CrackTip{facet.centre + facet.extent(ahead, spacing) * ahead, ahead, normal});
    }
    facet.points = {};
  }
  std::vector<CrackShape> list;
  for (auto& [crack, shape] : shapes) {
    shape.tips = spaced_tips(candidates[crack],
                             std::max(2 * spacing, dim == 3 ? std::sqrt(shape.size) / 10 : 0));
    for (CrackTip& tip : shape.tips)
      if (dim == 3) tip = smoothed(tip, candidates[crack], 10 * spacing);
    list.push_back(std::move(shape));
  }
  return list;
}

}  // namespace fissura
