#include "fissura/output/drawing.h"

#include <boost/property_tree/xml_parser.hpp>

#include "fissura/base/log.h"
#include "fissura/base/text.h"
#include "fissura/geometry/face_crossing.h"
#include "fissura/mechanics/contact.h"

namespace fissura {
namespace {

// In the picture's pixels.
constexpr double view_size = 640;
constexpr double view_margin = 80;
constexpr double line_height = 20;

struct DrawnFace {
  Corners corners;
  Point normal;
  int group;  ///< or -1
};

enum class MarkKind { support, motion, force };
const std::array<const char*, 3> mark_colours = {"#1b7837", "#2166ac", "#b2182b"};

/// It points at the body, or away from it, as it acts.
struct Mark {
  Point position;
  Point direction;
  Point normal;  ///< outward, or zero at a node
  MarkKind kind;
};

/// A few places on a boundary that are spread over it, each with its normal.
std::vector<std::array<Point, 2>> places_on(const MechanicalBoundary& boundary,
                                            const System& system) {
  const Mesh& mesh = system.mesh;
  std::vector<std::array<Point, 2>> all;
  if (boundary.tool) {
    const Contact contact(boundary, system.coarse, mesh);
    for (const Contact::Node& near : contact.nodes)
      if (contact.is_first(near)) all.push_back({mesh.positions[near.node], -1 * near.direction});
  } else {
    const Expression& where = boundary.location.where;
    const Selection selection =
        where ? select_by_position(where, mesh) : select(boundary.location, system.coarse, mesh);
    for (const CellFace side : selection.faces)
      all.push_back({mesh.face_geometry(side).centre, mesh.outward_normal(side)});
    for (const PartialFace& part : where ? partial_faces(where, mesh) : std::vector<PartialFace>())
      if (!part.rule.empty())
        all.push_back({part.rule[0].position, mesh.outward_normal(part.side)});
    if (!mpi::any(!all.empty()))
      for (const int node : selection.nodes) all.push_back({mesh.positions[node], Point()});
  }
  all = mpi::all_gather(all);
  std::sort(all.begin(), all.end());
  std::vector<std::array<Point, 2>> spread;
  for (const auto& place : all)
    if (std::none_of(spread.begin(), spread.end(), [&](const auto& other) {
          return norm(other[0] - place[0]) < system.coarse.extent / (mesh.dim == 2 ? 20 : 12);
        }))
      spread.push_back(place);
  return spread;
}

std::vector<Mark> marks_of(const System& system) {
  const MechanicalLoading& loading = system.problem.loading;
  const double load = loading.largest_load;
  std::vector<Mark> marks;
  for (const MechanicalBoundary& boundary : loading.boundaries) {
    for (const auto& [position, normal] : places_on(boundary, system)) {
      const auto add = [&, &position = position, &normal = normal](const Point& direction,
                                                                   MarkKind kind) {
        if (norm(direction) > 0) marks.push_back({position, unit(direction), normal, kind});
      };
      const auto add_motion = [&, &position = position, &normal = normal](const Expression& formula,
                                                                          const Point& axis) {
        const double way = formula.unchecked(position, load);
        add(way != 0 ? way * axis : (dot(axis, normal) > 0.5 ? -1 : 1) * axis,
            way != 0 ? MarkKind::motion : MarkKind::support);
      };
      for (int d = 0; d < system.mesh.dim; ++d)
        if (boundary.displacement[d]) add_motion(boundary.displacement[d], rigid_mode(d, {}));
      if (boundary.normal_displacement) add_motion(boundary.normal_displacement, normal);
      if (boundary.tool && !is_set(boundary.displacement) && !is_set(boundary.force))
        add(-1 * normal, MarkKind::support);
      Point force = boundary.moves_rigidly() ? evaluate(boundary.force, position, load) : Point();
      for (const BoundaryLoad& each : boundary.loads)
        force = force + each.density({position, normal, 1}, load);
      add(force, MarkKind::force);
    }
  }
  return marks;
}

std::vector<DrawnFace> faces_to_draw(const System& system) {
  const Mesh& mesh = system.mesh;
  std::map<std::pair<int, int>, int> groups;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    for (int face = 0; face < mesh.faces_per_cell(); ++face)
      if (mesh.is_boundary({cell, face})) groups[{cell, face}] = -1;
  for (const auto& [cell, face] : mesh.periodicity.faces) groups[{cell, face}] = -1;
  for (std::size_t i = 0; i < system.coarse.groups.size(); ++i)
    if (const Group& group = system.coarse.groups[i]; group.dim == mesh.dim - 1)
      for (const auto& [cell, face] : select(group, mesh).faces)
        if (cell < mesh.cells.n_owned() && (mesh.dim == 2 || groups.count({cell, face}) != 0))
          groups[{cell, face}] = static_cast<int>(i);
  std::vector<std::vector<DrawnFace>> faces(mpi::size());
  for (const auto& [side, group] : groups)
    faces[0].push_back({mesh.corners(side.first).face(mesh.shape, side.second),
                        mesh.outward_normal({side.first, side.second}), group});
  std::vector<DrawnFace> all;
  for (const auto& list : mpi::exchange(faces)) all.insert(all.end(), list.begin(), list.end());
  return all;
}

std::string label(const Point& at, const std::string& words, const std::string& colour,
                  const std::string& anchor = "middle") {
  return text("<text x='", at[0], "' y='", at[1], "' fill='", colour, "' text-anchor='", anchor,
              "'>", boost::property_tree::xml_parser::encode_char_entities(words), "</text>\n");
}

class View {
 public:
  /// `eye` points to the viewer, and y is up.
  View(const System& system, const std::vector<DrawnFace>& faces, const Point& eye, double left)
      : system_(system), eye_(unit(eye)), right_(unit(cross({0, 1, 0}, eye))), left_(left) {
    Point high(-HUGE_VAL, -HUGE_VAL);
    for (const DrawnFace& face : faces) {
      if (system.mesh.dim == 2 || dot(face.normal, eye_) > 0) faces_.push_back(face);
      for (int v = 0; v < face.corners.count; ++v)
        for (int d = 0; d < 2; ++d) {
          low_[d] = std::min(low_[d], turned(face.corners.points[v])[d]);
          high[d] = std::max(high[d], turned(face.corners.points[v])[d]);
        }
    }
    scale_ = (view_size - 2 * view_margin) / std::max(high[0] - low_[0], high[1] - low_[1]);
    height = 2 * view_margin + scale_ * (high[1] - low_[1]);
    std::sort(faces_.begin(), faces_.end(), [&](const DrawnFace& a, const DrawnFace& b) {
      return dot(a.corners.mean() - b.corners.mean(), eye_) < 0;
    });
  }

  std::string drawn(const std::vector<Mark>& marks) const {
    std::string svg;
    for (const DrawnFace& face : faces_) svg += polygon(face);
    for (const Crack& crack : system_.problem.phase_field.initial_cracks.cracks)
      svg += "<polygon fill='none' stroke='black' stroke-width='2' points='" +
             listed(crack.corners) + "'/>\n";
    for (const Mark& mark : marks)
      if (is_seen(mark.position))
        svg += arrow(on_page(mark.position), mark.direction, dot(mark.direction, mark.normal) > 0.5,
                     mark.kind == MarkKind::support, mark_colours.at(static_cast<int>(mark.kind)));
    const Point origin(left_ + 45, height - 45);
    for (int d = 0; d < system_.mesh.dim; ++d)
      svg +=
          arrow(origin, rigid_mode(d, {}), true, false, "grey") +
          label(origin + 38 * across_page(rigid_mode(d, {})) + Point(0, 4), axis_names[d], "grey");
    return svg + names();
  }

  double height;

 private:
  Point turned(const Point& point) const {
    return {dot(point, right_), dot(point, cross(eye_, right_))};
  }
  Point across_page(const Point& vector) const { return {turned(vector)[0], -turned(vector)[1]}; }
  Point on_page(const Point& point) const {
    const Point flat = scale_ * (turned(point) - low_);
    return {left_ + view_margin + flat[0], height - view_margin - flat[1]};
  }
  std::string listed(const std::vector<Point>& points) const {
    std::string list;
    for (const Point& point : points) list += text(on_page(point)[0], ",", on_page(point)[1], " ");
    return list;
  }

  bool is_seen(const Point& point) const {
    return system_.mesh.dim == 2 ||
           std::none_of(faces_.rbegin(), faces_.rend(), [&](const DrawnFace& face) {
             const FaceCrossing crossing(face.corners, point, eye_);
             return crossing.is_inside() && crossing.distance > 1e-3 * system_.coarse.extent;
           });
  }

  std::string polygon(const DrawnFace& face) const {
    std::vector<Point> corners(face.corners.points.begin(),
                               face.corners.points.begin() + face.corners.count);
    if (corners.size() == 4) std::swap(corners[2], corners[3]);
    const bool is_solid = corners.size() > 2;
    // Hues that follow each other by the golden angle stay apart.
    const std::string colour =
        text("hsl(", std::lround(137.5 * (face.group + 1)) % 360, face.group < 0 ? ",0%," : ",55%,",
             is_solid ? std::lround(62 + 24 * dot(face.normal, eye_)) : 50, "%)");
    return text("<polygon fill='", colour, "' stroke='", colour, "' stroke-width='",
                is_solid         ? 0.6
                : face.group < 0 ? 1.5
                                 : 4,
                "' points='", listed(corners), "'/>\n");
  }

  /// It ends at its place, unless it `pulls`. A support has only its head.
  std::string arrow(const Point& place, const Point& direction, bool pulls, bool is_support,
                    const std::string& colour) const {
    const Point way = (is_support ? 11 : 28) * across_page(direction);
    if (!(norm(way) > 1)) return "";
    const Point tip = pulls ? place + way : place;
    const Point back = tip - (is_support ? 11 : 8) * unit(way);
    const Point side = (is_support ? 6 : 3.5) * cross({0, 0, 1}, unit(way));
    const auto at = [](const Point& point) { return text(point[0], " ", point[1]); };
    return text("<path stroke='", colour, "' fill='", is_support ? "none" : colour,
                "' stroke-width='1.5' d='", is_support ? "" : "M" + at(tip - way) + "L" + at(back),
                "M", at(tip), "L", at(back + side), "L", at(back - side), "Z'/>\n");
  }

  /// Each group's stands on a face in sight that is near its middle.
  std::string names() const {
    std::map<int, std::vector<const DrawnFace*>> groups;
    for (const DrawnFace& face : faces_)
      if (face.group >= 0) groups[face.group].push_back(&face);
    std::string svg;
    for (auto& [group, faces] : groups) {
      Point middle;
      double area = 0;
      for (const DrawnFace* face : faces) {
        const FaceGeometry geometry(face->corners);
        middle = middle + geometry.area * geometry.centre;
        area += geometry.area;
      }
      const auto distance = [&](const DrawnFace* face) {
        return norm(face->corners.mean() - 1 / area * middle);
      };
      std::sort(faces.begin(), faces.end(),
                [&](auto a, auto b) { return distance(a) < distance(b); });
      constexpr std::size_t most_tries = 40;
      for (std::size_t i = 0; i < faces.size(); i += 1 + faces.size() / most_tries) {
        if (!is_seen(faces[i]->corners.mean())) continue;
        const Point inward = system_.mesh.dim == 2 ? -22 * across_page(faces[i]->normal) : Point();
        svg += label(on_page(faces[i]->corners.mean()) + inward + Point(0, 4),
                     system_.coarse.groups[group].title(), "black");
        break;
      }
    }
    return svg;
  }

  const System& system_;
  Point eye_;
  Point right_;
  double left_;
  Point low_{HUGE_VAL, HUGE_VAL};
  double scale_;
  std::vector<DrawnFace> faces_;  ///< that face the viewer, from the back to the front
};

/// The keys of each boundary, as the case has them.
std::vector<std::string> captions(const ParameterFile& parameters) {
  std::vector<std::string> lines;
  for (const Section& section : parameters.sections()) {
    std::vector<std::string> keys;
    for (const Key& key : section.kind->keys)
      if (const Entry& entry = section[key.name]; section.sets(key))
        keys.push_back(key.name + " = " + (entry.typed.empty() ? entry.value : entry.typed));
    if (section.kind->name == "Boundary" || (section.kind->name == "Loading" && !keys.empty()))
      lines.push_back(section.title() + ": " + join(keys, "; "));
  }
  return lines;
}

}  // namespace

void draw_case(const Simulation& simulation, const ParameterFile& parameters, const Path& file) {
  const System& system = simulation.system();
  const std::vector<DrawnFace> faces = faces_to_draw(system);
  const std::vector<Mark> marks = marks_of(system);
  mpi::on_root([&] {
    const Point corner(0.7, 0.6, 1);
    std::string svg;
    double width = 0;
    double height = 0;
    for (const Point& eye :
         system.mesh.dim == 2 ? std::vector{Point(0, 0, 1)} : std::vector{corner, -1 * corner}) {
      const View view(system, faces, eye, width);
      svg += view.drawn(marks);
      width += view_size;
      height = view.height;
    }
    const std::array legend = {"held", "moved", "loaded"};
    for (int kind = 0; kind < 3; ++kind)
      svg += label({20 + 70.0 * kind, height + line_height}, legend[kind], mark_colours[kind],
                   "start");
    height += line_height;
    for (const std::string& line : captions(parameters))
      svg += label({20, height += line_height}, line, "black", "start");
    replace_file(file,
                 text("<svg xmlns='http://www.w3.org/2000/svg' width='", width, "' height='",
                      height + line_height,
                      "' font-family='sans-serif' font-size='13' "
                      "stroke-linejoin='round'>\n<rect width='100%' height='100%' fill='white'/>\n",
                      svg, "</svg>\n"));
  });
  log::line("Picture: " + file.string());
}

}  // namespace fissura
