// The displacement and the phase field at a point, or the opening of a gauge between two: the
// change of its length, (u_b - u_a) . (b - a) / |b - a|.
#include "fissura/base/text.h"
#include "fissura/mesh/point_location.h"
#include "fissura/models/measurement_kind.h"

namespace fissura {
namespace {

const Key at_key =
    Key{"Probe", "At", Key::Type::text, "",
        "One point, as in `0.5, 0.2`, or a gauge between two, as in `0, 0.6 : 0, 0.4`."}
        .free_on_resume();

struct Probe {
  std::string name;
  Entry entry;
  std::size_t dim;
  std::vector<Point> points;
  std::vector<PointLocation> locations;
};

Probe read_probe(const Section& section) {
  const Entry& entry = section[at_key.name];
  if (!entry)
    throw InputError(section.place,
                     "a probe needs a place. Add, for example, 'set At = 0.5, 0.2'.");
  const std::string form = "a point as 'x, y' or 'x, y, z', or two with ':' between them";
  const std::vector<std::string> ends = split(entry.value, ':');
  Probe probe{section.label, entry, split(ends[0], ',').size() == 3 ? 3U : 2U, {}, {}};
  if (ends.size() > 2) refuse_item(entry, entry.value, form);
  for (const std::string& end : ends)
    probe.points.push_back(parse_point(entry, end, probe.dim, form));
  require(ends.size() == 1 || probe.points[0] != probe.points[1], entry,
          "the gauge has no length. Across a slit, put one end a little to each side.");
  return probe;
}

class Probes : public Measurement {
 public:
  explicit Probes(std::vector<Probe> probes) : probes_(std::move(probes)) {}

  void prepare(const System& system) override {
    // A point on a curved boundary lies outside the chords of the cells, by up to this share of
    // one.
    constexpr double sag = 0.03;
    for (Probe& probe : probes_) {
      require(static_cast<int>(probe.dim) == system.mesh.dim, probe.entry,
              text("the mesh has ", system.mesh.dim, " dimensions. Give as many coordinates."));
      probe.locations.clear();
      for (const Point& point : probe.points) {
        const PointLocation& location = probe.locations.emplace_back(point, system.mesh);
        require(is_checked_ || location.distance <=
                                   std::min(sag * location.cell_size, 0.005 * system.coarse.extent),
                probe.entry,
                text("the point ", point, " lies outside the body, by about ",
                     format_number(location.distance, 2),
                     ". Move it into the body, or onto its boundary."));
      }
    }
    is_checked_ = true;
  }

  void add_columns(const SolvedStep& step, StepRow& row) const override {
    const Mesh& mesh = step.system.mesh;
    const PhaseField& phase_field = step.system.phase_field;
    for (const Probe& probe : probes_) {
      const auto displacement = [&](int end) {
        return probe.locations[end].at_nodes(step.system.mechanics.displacement(), mesh.dim, mesh);
      };
      const Point u = displacement(0);
      if (probe.points.size() == 2) {
        row.emplace_back("opening_" + probe.name,
                         dot(displacement(1) - u, unit(probe.points[1] - probe.points[0])));
        continue;
      }
      for (int d = 0; d < mesh.dim; ++d)
        row.emplace_back(text("probe_", probe.name, "_", axis_names[d]), u[d]);
      const PointLocation& location = probe.locations[0];
      row.emplace_back(
          "probe_" + probe.name + "_phase_field",
          phase_field.space().width > 1
              ? std::clamp(location.at_nodes(phase_field.values(), 1, mesh)[0], 0.0, 1.0)
              : location.in_cells(phase_field.cell_values()));
      for (const auto& physics : step.system.physics)
        for (const auto& [name, values] : physics->shown())
          row.emplace_back(text("probe_", probe.name, "_", name),
                           location.between_cells(values, mesh));
    }
  }

 private:
  std::vector<Probe> probes_;
  bool is_checked_ = false;
};

std::unique_ptr<Measurement> read(const ParameterFile& parameters, Problem& /*problem*/) {
  std::vector<Probe> probes;
  for (const Section& section : parameters.sections())
    // The template has an empty one, called NAME.
    if (section.kind->name == at_key.section && (section.label != "NAME" || section[at_key.name]))
      probes.push_back(read_probe(section));
  return probes.empty() ? nullptr : std::make_unique<Probes>(std::move(probes));
}

const Registration<MeasurementKind> registration({"probes", {at_key}, read}, 7);

}  // namespace
}  // namespace fissura
