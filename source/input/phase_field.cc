#include "fissura/base/text.h"
#include "fissura/input/topics.h"
#include "fissura/models/location.h"

namespace fissura {
namespace {

const Choice<Discretization> discretization = {
    "Model",
    "Phase field discretization",
    {{"finite volume", Discretization::finite_volume},
     {"finite element", Discretization::finite_element}},
    "Finite elements need about half the cell size for the same accuracy."};
const Choice<Flux> flux = {
    "Model",
    "Flux",
    {{"automatic", Flux::automatic},
     {"two-point", Flux::two_point},
     {"consistent", Flux::consistent}},
    "Of the finite volumes. Two-point is the paper's, and wrong on stretched or leaning "
    "cells. Consistent is right on any cell, and slower. Automatic takes it where two "
    "points do not suffice."};
const Choice<Irreversibility> irreversibility = {
    "Model",
    "Irreversibility",
    {{"history", Irreversibility::history}, {"bounds", Irreversibility::bounds}},
    "History keeps the largest driving energy so far. Bounds keep the phase field from "
    "falling, and conserve energy. Where the program picks `cohesive`, or a toughness can rise "
    "again, it picks bounds."};

const Choice<bool> slit_tips = {
    "Model",
    "Slit tips",
    {{"seeded", true}, {"bare", false}},
    "Under AT1 and `cohesive`, a seeded slit has damage on its flanks, and starts to grow at "
    "Griffith's load. A bare one starts up to 30% later. Those of AT2 and of `strength surface` "
    "are always bare."};

const std::array<Registration<Feature>, 5> phase_field_features = {
    Registration<Feature>({"`Irreversibility = history`",
                           {"Model/Irreversibility=history"},
                           {},
                           {Trait::recovering}}),
    Registration<Feature>({"a `Phase field` that changes with t",
                           {"Boundary/Phase field"},
                           {},
                           {Trait::finds_load, Trait::counts_no_load},
                           "Leave t out of it.",
                           [](const Entry& entry, const ParameterFile& /*parameters*/) {
                             return formula(entry).uses("t");
                           }}),
    Registration<Feature>(
        {"an initial crack",
         {"Initial cracks/Segments", "Initial cracks/Discs", "Initial cracks/Polygons"},
         {Trait::cracked}}),
    Registration(idle_key("Initial cracks/Peak phase field", {}, Trait::cracked)),
    Registration(idle_key("Initial cracks/Method", {}, Trait::cracked))};

Crack checked(Crack crack, const Entry& entry, const std::string& item) {
  crack.place = entry.place;
  const Point normal = crack.normal();
  if (!std::isfinite(norm(normal)))
    throw InputError(entry.place,
                     "the crack " + quoted(item) + " has no extent. Check its numbers.");
  for (const Point& corner : crack.corners)
    if (std::abs(dot(corner - crack.corners[0], normal)) > 1e-3 * norm(corner - crack.corners[0]))
      throw InputError(entry.place,
                       "the polygon " + quoted(item) + " is not flat. Split it into triangles.");
  return crack;
}

std::vector<Crack> parse_cracks(const Section& section) {
  std::vector<Crack> cracks;
  const auto add_outlines = [&](const Entry& entry, std::size_t dim, const std::string& form) {
    for (const std::string& item : items(entry, ';')) {
      Crack crack;
      for (const std::string& corner : split(item, ':'))
        crack.corners.push_back(parse_point(entry, corner, dim, form));
      if (dim == 2 ? crack.corners.size() != 2 : crack.corners.size() < 3)
        refuse_item(entry, item, form);
      cracks.push_back(checked(crack, entry, item));
    }
  };
  add_outlines(section["Segments"], 2, "'x, y : x, y', with ';' between the cracks");
  add_outlines(
      section["Polygons"], 3,
      "three or more corners as 'x, y, z : x, y, z : x, y, z', with ';' between the cracks");
  const Entry& discs = section["Discs"];
  for (const std::string& item : items(discs, ';')) {
    const std::string form =
        "the centre, the normal and the radius as 'x, y, z : x, y, z : r', with ';' between the "
        "cracks";
    const std::vector<std::string> parts = split(item, ':');
    if (parts.size() != 3 || parse_number(parts[2], discs.place) <= 0)
      refuse_item(discs, item, form);
    cracks.push_back(checked(
        make_disc(parse_point(discs, parts[0], 3, form), parse_point(discs, parts[1], 3, form),
                  parse_number(parts[2], discs.place)),
        discs, item));
  }
  return cracks;
}

void read_initial_cracks(const Section& section, Problem& problem) {
  InitialCracks& initial = problem.phase_field.initial_cracks;
  initial.cracks = parse_cracks(section);
  initial.peak_phase_field = number_if(
      section["Peak phase field"], [](double x) { return x > 0 && x <= 1; }, "above 0 and up to 1");
  const Entry& method = section["Method"];
  const bool has_history = problem.phase_field.discretization == Discretization::finite_volume &&
                           problem.phase_field.irreversibility == Irreversibility::history;
  require(method.value != "history" || has_history, method,
          "the history can be back-calculated only with finite volumes and 'Irreversibility = "
          "history'. Set 'Method = constraint'.");
  require(
      method.value != "history" || initial.peak_phase_field < 1, section["Peak phase field"],
      "no finite history sustains a phase field of 1. Give 0.999, or set 'Method = constraint'.");
  initial.keep_constraint =
      method.value == "constraint" ||
      (!has_history && problem.phase_field.irreversibility == Irreversibility::history) ||
      initial.peak_phase_field == 1;
}

}  // namespace

Keys phase_field_keys() {
  return {
      discretization.key(),
      flux.key(),
      irreversibility.key().picked_unless_given(),
      slit_tips.key(),
      {"Model", "Irreversibility threshold", Key::Type::number, "0",
       "The history is stored only where the phase field is above this, from 0 to below 1."},
      {"Boundary", "Phase field", Key::Type::formula, "",
       "The prescribed phase field, from 0 to 1. From 0.9 up it is an open crack, for which "
       "`Where` also looks inside the body."},
      Key{"Initial cracks", "Segments", Key::Type::text, "",
          "In 2D, pairs of ends, as in `0.2, 0.3 : 0.2, 0.38; 0.6, 0.5 : 0.6, 0.58`."}
          .only_in(2, ". Give its cracks as 'Discs' or 'Polygons'."),
      Key{"Initial cracks", "Discs", Key::Type::text, "",
          "In 3D, centre, normal and radius, as in `0, 0, 0 : 0, 0, 1 : 0.2`, separated by `;`."}
          .only_in(3, ". Give its cracks as 'Segments'."),
      Key{"Initial cracks", "Polygons", Key::Type::text, "",
          "In 3D, the corners of flat polygons, as in `0, 0, 0 : 1, 0, 0 : 1, 1, 0`, separated by "
          "`;`."}
          .only_in(3, ". Give its cracks as 'Segments'."),
      {"Initial cracks", "Peak phase field", Key::Type::number, "0.999",
       "The value in the cells that a crack cuts. It may be 1 only with the constraint."},
      choice_key("Initial cracks", "Method", {"automatic", "history", "constraint"},
                 "History back-calculates the driving energy that sustains the cracks, and needs "
                 "finite volumes. Constraint holds the cut cells at the peak. Automatic takes "
                 "history where it can; with bounds, the profile is a lower bound.")};
}

void read_phase_field(const ParameterFile& parameters, Problem& problem) {
  const Section& model = parameters["Model"];
  PhaseFieldSettings& settings = problem.phase_field;
  settings.discretization = discretization.in(model);
  settings.flux = flux.in(model);
  settings.seeds_slits = slit_tips.in(model) && problem.fracture.density.xi > 0 &&
                         !problem.elasticity.has_driving_fall;
  settings.trims_cracks = settings.seeds_slits && model["Shielding"].value == "true";
  settings.irreversibility = irreversibility.in(model);
  settings.irreversibility_threshold = share(model["Irreversibility threshold"]);
  require(settings.irreversibility == Irreversibility::history ||
              settings.irreversibility_threshold == 0,
          model["Irreversibility threshold"],
          "only 'Irreversibility = history' has a threshold. Remove this line.");
  for (const Section& section : parameters.sections())
    if (section.kind->name == "Boundary" && section["Phase field"])
      settings.boundaries.push_back({location_of(section), formula(section["Phase field"])});
  read_initial_cracks(parameters["Initial cracks"], problem);
}

}  // namespace fissura
