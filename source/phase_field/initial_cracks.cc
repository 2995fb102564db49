#include "fissura/phase_field/initial_cracks.h"

#include <algorithm>
#include <limits>

#include "fissura/base/error.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

/// Twice the signed area of a triangle in the x-y plane.
double turn(const Point& a, const Point& b, const Point& c) { return cross(b - a, c - a)[2]; }

bool segments_cross(const Point& a, const Point& b, const Point& c, const Point& d) {
  return turn(a, b, c) * turn(a, b, d) < 0 && turn(c, d, a) * turn(c, d, b) < 0;
}

bool encloses(const std::vector<Point>& polygon, const Point& point) {
  bool inside = false;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Point& a = polygon[i];
    const Point& b = polygon[(i + 1) % polygon.size()];
    if ((a[1] > point[1]) != (b[1] > point[1]) && (turn(a, b, point) > 0) == (b[1] > a[1]))
      inside = !inside;
  }
  return inside;
}

/// A crack in its own axes: x and y lie in it, and z is normal.
class CrackFrame {
 public:
  /// The crack moves by about `nudge` in a direction that no mesh has, and its rim draws in by a
  /// few times that. It then meets no vertex and lies on no face, on any number of ranks.
  CrackFrame(const Crack& crack, double nudge) : is_segment_(crack.corners.size() == 2) {
    for (const Point& corner : crack.corners)
      origin_ = origin_ + (1.0 / static_cast<double>(crack.corners.size())) * corner;
    axes_[2] = crack.normal();
    axes_[0] = is_segment_ ? unit(crack.corners[1] - crack.corners[0]) : perpendicular(axes_[2]);
    axes_[1] = cross(axes_[2], axes_[0]);
    for (const Point& corner : crack.corners) radius_ = std::max(radius_, norm(corner - origin_));
    for (const Point& corner : crack.corners)
      outline_.push_back((1 - 100 * nudge / radius_) * to_local(corner));
    origin_ = origin_ + nudge * Point(oblique[0], oblique[1], is_segment_ ? 0 : oblique[2]);
  }

  Point to_local(const Point& p) const {
    return {dot(p - origin_, axes_[0]), dot(p - origin_, axes_[1]), dot(p - origin_, axes_[2])};
  }
  Point to_global(double x, double y) const { return origin_ + x * axes_[0] + y * axes_[1]; }
  double radius() const { return radius_; }
  bool covers(double x, double y) const { return encloses(outline_, {x, y}); }

  bool cuts(const Mesh& mesh, int cell) const {
    std::array<Point, 8> corners;
    for (int v = 0; v < mesh.nodes_per_cell; ++v)
      corners[v] = to_local(mesh.positions[mesh.vertex(cell, v)]);
    std::vector<Point> section;
    for (const auto& [a, b] : traits(mesh.shape).edges)
      if ((corners[a][2] > 0) != (corners[b][2] > 0))
        section.push_back(corners[a] + corners[a][2] / (corners[a][2] - corners[b][2]) *
                                           (corners[b] - corners[a]));
    if (section.empty()) return false;
    if (!is_segment_) return overlaps(section);
    const auto [low, high] = std::minmax(section.front()[0], section.back()[0]);
    return low < outline_[1][0] && high > outline_[0][0];
  }

 private:
  bool overlaps(std::vector<Point>& section) const {
    Point centre;
    for (const Point& p : section)
      centre = centre + (1.0 / static_cast<double>(section.size())) * p;
    const auto angle = [&](const Point& p) {
      return std::atan2(p[1] - centre[1], p[0] - centre[0]);
    };
    std::sort(section.begin(), section.end(),
              [&](const Point& a, const Point& b) { return angle(a) < angle(b); });
    if (encloses(outline_, centre) || encloses(section, outline_[0])) return true;
    for (std::size_t i = 0; i < section.size(); ++i)
      for (std::size_t j = 0; j < outline_.size(); ++j)
        if (segments_cross(section[i], section[(i + 1) % section.size()], outline_[j],
                           outline_[(j + 1) % outline_.size()]))
          return true;
    return false;
  }

  bool is_segment_;
  Point origin_;
  std::array<Point, 3> axes_;
  std::vector<Point> outline_;
  double radius_ = 0;
};

/// Collective. A segment that ends on the outer boundary, carried a little beyond it. If it ends at
/// a node, the cells that only touch it there would otherwise hold its mouth shut.
Crack through_boundary(Crack crack, const Mesh& mesh, double extent) {
  if (crack.corners.size() != 2) return crack;
  const Point along = unit(crack.corners[1] - crack.corners[0]);
  for (const int end : {0, 1}) {
    const Point at = crack.corners[end];
    bool is_mouth = false;
    for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
      for (int face = 0; face < mesh.faces_per_cell(); ++face) {
        if (!mesh.is_boundary({cell, face})) continue;
        for (const int v : traits(mesh.shape).faces[face])
          is_mouth |= norm(mesh.positions[mesh.vertex(cell, v)] - at) < 1e-7 * extent;
      }
    if (mpi::any(is_mouth)) crack.corners[end] = at + (2 * end - 1) * 1e-6 * extent * along;
  }
  return crack;
}

/// Collective. Where a crack lies on an interface, that is broken instead of the cells.
void spare_interfaces(const Crack& crack, const Mesh& mesh, std::vector<char>& is_cut) {
  const auto lies_on = crack.covers();
  std::vector<char> is_on_crack(mesh.nodes.n_local());
  for (const auto& [side, interface, gap] : mesh.lips)
    if (interface != of_slit && lies_on(mesh.face_geometry(side).centre, mesh.outward_normal(side),
                                        0.01 * mesh.sizes[side.cell]))
      for (const int v : traits(mesh.shape).faces[side.face])
        is_on_crack[mesh.node(side.cell, v)] = 1;
  mesh.nodes.update_ghosts(is_on_crack);
  for (std::size_t place = 0; place < mesh.cell_nodes.size(); ++place)
    if (is_on_crack[mesh.cell_nodes[place]] != 0) is_cut[place / mesh.nodes_per_cell] = 0;
}

}  // namespace

Crack::FaceTest Crack::covers() const {
  return [own_normal = normal(), distance_to = distance()](const Point& position,
                                                           const Point& normal, double tolerance) {
    return std::abs(dot(normal, own_normal)) > 0.99 && distance_to(position) < tolerance;
  };
}

Point Crack::normal() const {
  if (corners.size() == 2) return unit(cross({0, 0, 1}, corners[1] - corners[0]));
  Point area;
  for (std::size_t i = 2; i < corners.size(); ++i)
    area = area + cross(corners[i - 1] - corners[0], corners[i] - corners[0]);
  return unit(area);
}

std::function<double(const Point&)> Crack::distance() const {
  return [frame = CrackFrame(*this, 0), outline = corners](const Point& position) {
    const Point local = frame.to_local(position);
    if (outline.size() > 2 && frame.covers(local[0], local[1])) return std::abs(local[2]);
    double least = HUGE_VAL;
    for (std::size_t i = 0; i < outline.size(); ++i) {
      const Point edge = outline[(i + 1) % outline.size()] - outline[i];
      const Point offset = position - outline[i];
      const double share = std::clamp(dot(offset, edge) / dot(edge, edge), 0.0, 1.0);
      least = std::min(least, norm(offset - share * edge));
    }
    return least;
  };
}

std::vector<Point> Crack::samples(double spacing) const {
  const CrackFrame frame(*this, 0);
  const bool is_segment = corners.size() == 2;
  spacing = std::max(spacing, frame.radius() / (is_segment ? 1e6 : 1e3));
  std::vector<Point> points;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Point edge = corners[(i + 1) % corners.size()] - corners[i];
    const int n = static_cast<int>(norm(edge) / spacing) + 1;
    for (int k = 0; k < n; ++k) points.push_back(corners[i] + (1.0 * k / n) * edge);
  }
  const int n = is_segment ? -1 : static_cast<int>(frame.radius() / spacing);
  for (int i = -n; i <= n; ++i)
    for (int j = -n; j <= n; ++j)
      if (frame.covers(i * spacing, j * spacing))
        points.push_back(frame.to_global(i * spacing, j * spacing));
  return points;
}

Crack make_disc(const Point& centre, const Point& normal, double radius) {
  constexpr int n = 64;
  constexpr double angle = 2 * pi / n;
  const double reach = radius * std::sqrt(angle / std::sin(angle));
  const Point first = perpendicular(normal);
  const Point second = cross(unit(normal), first);
  Crack disc;
  for (int i = 0; i < n; ++i)
    disc.corners.push_back(centre + reach * std::cos((i + 0.5) * angle) * first +
                           reach * std::sin((i + 0.5) * angle) * second);
  return disc;
}

std::vector<char> cut_cells(const std::vector<Crack>& cracks, const Mesh& mesh, double extent) {
  const int n_cells = mesh.cells.n_local();
  std::vector<char> is_cut(n_cells);
  for (const Crack& crack : cracks) {
    const CrackFrame frame(through_boundary(crack, mesh, extent), 1e-9 * extent);
    bool cuts_any = false;
#pragma omp parallel for reduction(|| : cuts_any)
    for (int cell = 0; cell < n_cells; ++cell)
      if (frame.cuts(mesh, cell)) {
        is_cut[cell] = 1;
        cuts_any = true;
      }
    if (!mpi::any(cuts_any))
      throw InputError(crack.place,
                       text("the crack through ", crack.corners[0], " and ",
                            crack.corners[crack.corners.size() / 2],
                            " lies outside the body. Check its coordinates and their units."));
    if (mesh.has_twins) spare_interfaces(crack, mesh, is_cut);
  }
  return is_cut;
}

}  // namespace fissura
