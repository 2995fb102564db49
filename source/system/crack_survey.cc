#include "fissura/system/crack_survey.h"

#include "fissura/geometry/box_tree.h"
#include "fissura/geometry/thinning.h"
#include "fissura/system/crack_tips.h"

namespace fissura {
namespace {

/// So many spacings span the given cracks, at least and at most, in 2D and in 3D.
constexpr double least_spacings = 16;
constexpr std::array<double, 2> most_spacings = {2000, 60};

bool is_held_along(const System& system, CellFace side, const Point& normal) {
  const Mesh& mesh = system.mesh;
  const std::vector<int>& vertices = traits(mesh.shape).faces[side.face];
  return std::all_of(vertices.begin(), vertices.end(), [&](int v) {
    const int node = mesh.node(side.cell, v);
    const TiedNode* const tied = system.mechanics.ties().at(node);
    Point free = tied != nullptr ? tied->free_part(normal) : normal;
    for (int d = 0; d < mesh.dim; ++d)
      if (system.mechanics.loads().is_fixed()[mesh.dim * node + d] != 0) free[d] = 0;
    return norm(free) < 0.2;
  });
}

/// With its corners.
void sample_face(const Corners& face, const Point& shift, double spacing,
                 std::vector<CrackPoint>& points) {
  const auto& p = face.points;
  const auto parts = [&](int v) { return 1 + static_cast<int>(norm(p[v] - p[0]) / spacing); };
  const int n = face.count == 2 ? parts(1) : std::max({parts(1), parts(2), parts(face.count - 1)});
  const Point along = 1.0 / n * (p[1] - p[0]);
  const Point across = face.count > 2 ? 1.0 / n * (p[2] - p[0]) : Point();
  const Point twist = face.count == 4 ? 1.0 / n / n * (p[3] - p[2] - p[1] + p[0]) : Point();
  for (int k = 0; k < (n + 1) * (face.count == 2 ? 1 : n + 1); ++k)
    if (const int i = k % (n + 1), j = k / (n + 1); face.count != 3 || i + j <= n)
      points.push_back({shift + p[0] + i * along + j * across + i * j * twist, 0});
}

double size_of_given(const Crack& crack) {
  const std::vector<Point>& corners = crack.corners;
  Point area;
  for (std::size_t i = 2; i < corners.size(); ++i)
    area = area + 0.5 * cross(corners[i - 1] - corners[0], corners[i] - corners[0]);
  return corners.size() == 2 ? norm(corners[1] - corners[0]) : norm(area);
}

double distance_from_box(const Point& point, const std::array<Point, 2>& box) {
  const Point below = box[0] - point;
  const Point above = point - box[1];
  return std::max({below[0], below[1], below[2], above[0], above[1], above[2]});
}

/// In the plane of its crack.
bool lies_behind(const Wall& wall, const Tip& tip) {
  const Point normal = cross(tip.ahead, tip.axis);
  const Point arm = wall.centre - tip.position;
  return std::abs(dot(normal, wall.normal)) > 0.999 && dot(arm, tip.ahead) < 0 &&
         std::abs(dot(arm, normal)) < 1e-3 * norm(arm);
}

bool has_open_cracks(const System& system) {
  return system.problem.phase_field.initial_cracks.peak_phase_field >= broken_phase_field;
}

}  // namespace

CrackSurvey::CrackSurvey(const System& system) : system_(system) {
  const Mesh& mesh = system.mesh;
  std::map<std::pair<int, int>, double> gaps;
  for (const auto& [side, interface, gap] : mesh.lips)
    if (interface == of_slit && gap < 1.5 * system.materials[side.cell].length_scale)
      gaps[{side.cell, side.face}] = gap;
  const auto add = [&](CellFace side) {
    const FaceGeometry geometry = mesh.face_geometry(side);
    const Point normal = mesh.outward_normal(side);
    const auto lip = gaps.find({side.cell, side.face});
    faces_.push_back(
        {side,
         {geometry.centre, normal,
          norm(mesh.corners(side.cell).face(mesh.shape, side.face).points[0] - geometry.centre)},
         lip != gaps.end(),
         is_held_along(system, side, normal),
         lip != gaps.end() ? lip->second : 0});
  };
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    for (int face = 0; face < mesh.faces_per_cell() && mesh.topology[cell].boundary_faces != 0;
         ++face)
      if (mesh.is_boundary({cell, face})) add({cell, face});
  for (const CellFace side : mesh.periodicity.faces) add(side);
}

void CrackSurvey::find_lips_on_mirrors() {
  const Mesh& mesh = system_.mesh;
  if (has_mirror_lips_) return;
  const std::vector<Tip> tips = support_ends(system_.problem.loading, system_.coarse, mesh,
                                             &system_.mechanics.displacement());
  // Without a load, a crack cannot be told from a face that rests beside its support.
  has_mirror_lips_ = !tips.empty() || largest_magnitude(system_.mechanics.displacement()) > 0;
  if (!tips.empty()) n_broken_ = -1;
  for (const Tip& tip : tips)
    for (Face& face : faces_)
      if (!face.is_held && lies_behind(face.wall, tip)) face.is_lip = true;
}

std::vector<CrackPoint> CrackSurvey::given_points() const {
  const Mesh& mesh = system_.mesh;
  std::vector<CrackPoint> points;
  for (const Face& face : faces_)
    if (face.is_lip)
      sample_face(mesh.corners(face.side.cell).face(mesh.shape, face.side.face),
                  face.gap / 2 * face.wall.normal, spacing_ / 2, points);
  points = mpi::all_gather(points);
  if (!has_open_cracks(system_)) return points;
  for (const Crack& crack : system_.problem.phase_field.initial_cracks.cracks)
    for (const Point& point : crack.samples(spacing_ / 3))
      if (distance_from_box(point, system_.coarse.box) < 1e-6 * spacing_)
        points.push_back({point, 0});
  return points;
}

void CrackSurvey::update() {
  const Mesh& mesh = system_.mesh;
  find_lips_on_mirrors();
  std::vector<CrackPoint> broken;
  double of_cells = 0;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    if (system_.phase_field.cell_values()[cell] >= broken_phase_field) {
      const double size = mesh.sizes[cell];
      broken.push_back({mesh.centroids[cell], (mesh.points_per_cell == 1 ? 0.3 : 0.5) * size});
      of_cells = std::max({of_cells, size, 0.75 * system_.materials[cell].length_scale});
    }
  if (const std::int64_t n = mpi::count(static_cast<std::int64_t>(broken.size()));
      std::exchange(n_broken_, n) == n)
    return;

  double given = 0;
  for (const Face& face : faces_) given += face.is_lip ? mesh.face_geometry(face.side).area / 2 : 0;
  given = mpi::sum(given);
  for (const Crack& crack : system_.problem.phase_field.initial_cracks.cracks)
    given += has_open_cracks(system_)
                 ? std::min(size_of_given(crack), std::pow(system_.coarse.extent, mesh.dim - 1))
                 : 0;
  const double span = mesh.dim == 2 ? given : std::sqrt(given);
  spacing_ = std::max(mpi::max(of_cells),
                      std::clamp(system_.shortest_length_scale(),
                                 span / most_spacings[mesh.dim - 2], span / least_spacings));
  cracks_.clear();
  if (!(spacing_ > 0)) return;

  // What the case or the mesh gives is known better than the cells that it cuts.
  std::vector<CrackPoint> points = given_points();
  std::vector<BoundingBox> boxes;
  boxes.reserve(points.size());
  for (const CrackPoint& point : points) boxes.emplace_back(point.position, 0);
  const BoxTree tree(boxes);
  const auto is_given = [&](const CrackPoint& cell) {
    return !tree.meeting({cell.position, 0.8 * spacing_}).empty();
  };
  broken.erase(std::remove_if(broken.begin(), broken.end(), is_given), broken.end());
  for (const CrackPoint& point : mpi::all_gather(broken)) points.push_back(point);

  std::vector<Point> positions(points.size());
  std::transform(points.begin(), points.end(), positions.begin(),
                 std::mem_fn(&CrackPoint::position));
  const Vicinity vicinity(thinned(positions, 2 * spacing_), 8 * spacing_);
  std::vector<Wall> walls;
  for (const Face& face : faces_)
    if (!face.is_lip && vicinity.reaches(face.wall.centre, face.wall.radius + 6 * spacing_))
      walls.push_back(face.wall);
  walls = mpi::all_gather(walls);
  std::sort(walls.begin(), walls.end(),
            [](const Wall& a, const Wall& b) { return a.centre < b.centre; });
  cracks_ = find_crack_shapes(std::move(points), walls, mesh.dim, spacing_);
}

}  // namespace fissura
