#include "fissura/input/stages.h"

#include <algorithm>

#include "fissura/base/text.h"
#include "fissura/mesh/forest.h"
#include "fissura/models/control_kind.h"
#include "fissura/models/location.h"
#include "fissura/parameters/formula_text.h"

namespace fissura {
namespace {

bool is_load(const Key& key) {
  return key.type == Key::Type::formula && key.section != "Material" && key.name != "Where" &&
         !starts_with(key.name, "Initial") && !starts_with(key.name, "Normal");
}

bool is_motion(const std::string& name) {
  return starts_with(name, "Displacement") || starts_with(name, "Rotation");
}

bool mentions(const std::string& formula, const std::string& name) {
  return replace_name(formula, name, "0") != formula;
}

bool rises_from_zero(const Entry& entry) {
  const Expression load = formula(entry);
  return load.uses("t") && !(std::abs(load.unchecked(oblique, 0)) > 0) &&
         !(std::abs(load.unchecked(-37 * oblique, 0)) > 0);
}

/// What the loads on a boundary have to know of it.
struct Side {
  double area = 0;
  Point normal;  ///< the mean of the outward one
  bool moves_rigidly = false;

  /// The key of the displacement that takes the place of a pressure.
  std::string across() const {
    for (int d = 0; d < 3; ++d)
      if (std::abs(normal[d]) > 0.999) return text("Displacement ", axis_names[d]);
    return "Displacement normal";
  }
};

/// The pairs of keys of which one takes the other's place.
std::vector<std::array<std::string, 2>> rivals(const SectionKind& kind, const Side& side) {
  std::vector<std::array<std::string, 2>> pairs = {
      {"Pressure", "Volume"}, {"Pressure", "Displacement normal"}, {"Pressure", side.across()}};
  for (const Key& key : kind.keys)
    if (!key.rival.empty()) pairs.push_back({key.name, key.rival});
  for (const std::string axis : axis_names)
    pairs.insert(pairs.end(), {{"Displacement " + axis, "Force " + axis},
                               {"Displacement " + axis, "Traction " + axis},
                               {"Rotation " + axis, "Moment " + axis}});
  for (const std::string part : mean_components)
    pairs.push_back({"Mean strain " + part, "Mean stress " + part});
  return pairs;
}

/// Turns the case of one stage into that of the next.
class Succession {
 public:
  Succession(const ParameterFile& whole, const CoarseMesh* coarse)
      : present(whole), whole_(whole), coarse_(coarse) {
    const Section& loading = whole["Loading"];
    for (const Key& key : loading.kind->keys)
      require(key.type == Key::Type::formula || !loading.sets(key), loading[key.name],
              "this case has stages, and each has its own. Move this line into one of them.");
    require(whole["Model"]["Inertia"].value != "true", whole["Model"]["Inertia"],
            "'Inertia = true' does not combine with a 'Stage'. Write the history into the "
            "formulas, or give it as a table.");
    if (coarse != nullptr) mesh_ = make_forest(*coarse, 0)->build_mesh();
    enter();
  }

  void go_on_from(const StepRow& end) {
    end_ = end;
    const double load = value_of(end, "load");
    elapsed_ += load;
    for (std::size_t i = 0; i < present.sections().size(); ++i) {
      Section& section = present.section(present.sections()[i].title(), "");
      for (const Key& key : section.kind->keys) {
        Entry& entry = section.entries.at(key.name);
        if (!is_load(key) || !entry) continue;
        const std::string name = section.title() + "/" + key.name;
        if (!entry.share_of_start.empty()) {
          entry.value = "0";
          entry.share_of_start = "1";
        } else if (!mentions(entry.value, "t")) {
          continue;
        } else if (of_stages_.count(name) != 0) {
          entry.value = worked_out(replace_name(entry.value, "t", number_text(load)));
        } else {
          entry.value = replace_name(whole_[section.title()][key.name].value, "t",
                                     "t + " + number_text(elapsed_));
        }
      }
    }
    enter();
  }

  ParameterFile present;

 private:
  void enter() {
    const std::vector<Section>& stage = whole_.stages().at(present.stage_number++);
    for (const Section& given : stage) take(given, present.section(given.title(), given.place));
    Section& loading = present.section("Loading", "");
    const auto moves = [](const Section& section) {
      return std::any_of(section.kind->keys.begin(), section.kind->keys.end(), [&](const Key& key) {
        return is_load(key) && mentions(section[key.name].value, "t");
      });
    };
    if (!loading["Steps"] && loading["Control"].value == "load" &&
        std::none_of(present.sections().begin(), present.sections().end(), moves))
      loading.entries.at("Steps").value = "1 to 1";
    // A key of one stage's control would be refused in the others.
    for (const ControlKind* kind : Registration<ControlKind>::all())
      for (const Key& key : kind->keys)
        if (key.section != "Loading")
          present.section(key.section, "").entries.at(key.name).value =
              kind->name == loading["Control"].value ? whole_[key.section][key.name].value
                                                     : key.default_value;
  }

  void take(const Section& given, Section& section) {
    const Section before = section;
    for (const Key& key : section.kind->keys) {
      const Entry& entry = given[key.name];
      const bool is_of_steps = key.section == "Loading" && key.type != Key::Type::formula;
      if (!is_of_steps && (is_load(key) || !entry.is_given)) continue;
      require(is_of_steps || key.section == "Boundary", entry,
              "this holds from the start. Move it out of the stage.");
      const bool is_new = std::none_of(before.entries.begin(), before.entries.end(),
                                       [](const auto& one) { return one.second.is_given; });
      require(is_of_steps || end_.empty() || (is_new && key.name != "Rigid") ||
                  normal_form(entry.value) == normal_form(before[key.name].value),
              entry,
              "a stage changes only the loads of a boundary. Set this outside the stages, or give "
              "a new tool a name of its own.");
      section.entries.at(key.name) = entry;
    }
    const Side side = side_of(section);
    for (const Key& key : section.kind->keys) {
      if (!is_load(key) || !given[key.name]) continue;
      of_stages_.insert(section.title() + "/" + key.name);
      Entry& entry = section.entries.at(key.name) =
          continued(given[key.name], before, key.name, side);
      if (!entry) continue;
      for (const auto& pair : rivals(*section.kind, side))
        for (const int k : {0, 1})
          if (pair[k] == key.name && before.entries.count(pair[1 - k]) != 0 && !given[pair[1 - k]])
            section.entries.at(pair[1 - k]) = {"", entry.place, {}};
    }
  }

  Side side_of(const Section& section) const {
    Side side;
    if (end_.empty() || section.kind->name != "Boundary") return side;
    const Location location = location_of(section);
    side.moves_rigidly = section["Contact"].value != "none" || section["Rigid"].value == "true" ||
                         reference_point(location, *coarse_);
    if (side.moves_rigidly) return side;
    const Selection selection = location.where ? select_by_position(location.where, mesh_)
                                               : select(location, *coarse_, mesh_);
    for (const CellFace face : selection.faces) {
      if (face.cell >= mesh_.cells.n_owned()) continue;
      const FaceGeometry geometry = mesh_.face_geometry(face);
      const double area = geometry.area * mesh_.depth.at(geometry.centre);
      side.area += area;
      side.normal = side.normal + area * mesh_.outward_normal(face);
    }
    side.area = mpi::sum(side.area);
    mpi::sum_in_place(side.normal.data(), 3);
    if (side.area > 0) side.normal = 1 / side.area * side.normal;
    return side;
  }

  double column(const std::string& name) const {
    return has_column(end_, name) && std::isfinite(value_of(end_, name)) ? value_of(end_, name) : 0;
  }

  /// The value of a key that was not prescribed, from the row.
  double reached(const Section& before, const std::string& name, const Side& side) const {
    const std::string kind = lower_case(name.substr(0, name.rfind(' ')));
    const std::string part = name.substr(name.rfind(' ') + 1);
    const auto of = [&](const std::string& quantity, const std::string& direction) {
      return column(quantity + "_" + before.label + "_" + direction);
    };
    if (before.kind->name == "Initial cracks") return column("crack_" + kind);
    if (starts_with(kind, "mean ")) return column("mean_" + kind.substr(5) + "_" + part);
    if (is_motion(name) || kind == "moment") return of(kind, part);
    if (kind == "force") return of("reaction", part);
    if (!(side.area > 0)) return 0;
    if (kind == "traction") return of("reaction", part) / side.area;
    if (kind != "pressure") return 0;
    if (before["Displacement normal"]) return -of("reaction", "normal") / side.area;
    const Point force(of("reaction", "x"), of("reaction", "y"), of("reaction", "z"));
    return before[side.across()] ? -dot(force, side.normal) / side.area : 0;
  }

  Entry continued(Entry entry, const Section& before, const std::string& name,
                  const Side& side) const {
    if (canonical(entry.value) == "free") return {"", entry.place, {}};
    if (canonical(entry.value) == "hold") entry.value = "start";
    const Entry& earlier = before[name];
    if (end_.empty()) {
      entry.value = replace_name(entry.value, "start", "0");
      return entry;
    }
    const bool is_new_support = !earlier && (is_motion(name) || starts_with(name, "Mean strain"));
    if (!mentions(entry.value, "start") && (is_new_support || rises_from_zero(entry)))
      entry.value = "start + (" + entry.value + ")";
    if (!mentions(entry.value, "start")) return entry;
    const auto with_start = [formula = entry.value](const std::string& value) {
      return worked_out(replace_name(formula, "start", value));
    };
    // A face that was free has no formula for where its nodes are.
    if (is_motion(name) && !side.moves_rigidly && (!earlier || !earlier.share_of_start.empty())) {
      entry.value = with_start("0");
      entry.share_of_start = text("(", with_start("1"), ") - (", entry.value, ")");
    } else {
      entry.value = with_start(earlier ? replace_name(earlier.value, "t", "0")
                                       : number_text(reached(before, name, side)));
    }
    return entry;
  }

  const ParameterFile& whole_;
  const CoarseMesh* coarse_;  ///< null for the first stage
  Mesh mesh_;
  StepRow end_;                      ///< of the stage before
  double elapsed_ = 0;               ///< the sum of the stages' last t
  std::set<std::string> of_stages_;  ///< the keys that a stage has set, as `Section/Key`
};

}  // namespace

ParameterFile first_stage(const ParameterFile& whole) {
  return whole.stages().empty() ? whole : Succession(whole, nullptr).present;
}

ParameterFile stage_after(const ParameterFile& whole, const std::vector<StepRow>& ends,
                          const CoarseMesh& coarse) {
  Succession succession(whole, &coarse);
  for (const StepRow& end : ends) succession.go_on_from(end);
  return succession.present;
}

}  // namespace fissura
