#include "fissura/app/parameter_table.h"

#include <utility>

#include "fissura/base/text.h"

namespace fissura {
namespace {

using Type = Key::Type;
using Names = SectionKind::Names;

Key choice(const std::string& name, const std::vector<std::string>& choices,
           const std::string& meaning) {
  return {name, Type::choice, choices[0], meaning, choices};
}

std::vector<Key> with_vectors(const std::vector<std::pair<std::string, std::string>>& vectors,
                              std::vector<Key> keys) {
  for (const auto& [name, meaning] : vectors)
    for (int d = 0; d < 3; ++d)
      keys.push_back({name + " " + axis_names[d], Type::formula, "",
                      d == 0   ? meaning
                      : d == 1 ? "The same along y."
                               : "The same along z, in 3D."});
  return keys;
}

std::string comment(const std::string& sentence, const std::string& indent) {
  std::string lines;
  std::string line;
  for (const std::string& word : split(sentence, ' ')) {
    if (line.size() + word.size() > 90) lines += text(indent, "#", std::exchange(line, ""), "\n");
    line += " " + word;
  }
  return lines + indent + "#" + line + "\n";
}

std::string kind_of_value(const Key& key, const std::string& quote) {
  if (key.type == Type::choice) return quote + join(key.choices, quote + ", " + quote) + quote;
  return std::array{"text", "a number", "a whole number", "a formula"}[static_cast<int>(key.type)];
}

const std::string syntax =
    "Paths are relative to the .prm file. The dimension comes from the mesh. Use any consistent "
    "units. Formulas are in x, y, z and the "
    "load parameter t, with pi, + - * / ^, comparisons, && and ||, and functions such as sqrt, "
    "exp, sin, atan2, min, max and if(a, b, c).";

}  // namespace

const std::vector<SectionKind>& parameter_table() {
  static const std::vector<SectionKind> table = {
      {"Mesh",
       Names::never,
       "Give a file or a box.",
       {{"File", Type::text, "",
         "A Gmsh script (.geo), a STEP part, or a mesh: Gmsh, Abaqus, Exodus, MED, Nastran, UCD, "
         "Universal or VTK. A .geo can run commands, so use only ones that you trust."},
        {"Constants", Type::text, "",
         "Numbers for a .geo, as in `ratio = 4; shear = 1`. One that it would ignore is refused."},
        {"Box", Type::text, "",
         "Two opposite corners, as in `0, 0 : 1, 1`. The sides are left and right (x), bottom and "
         "top (y), back and front (z)."},
        {"Cells", Type::text, "", "The cells along each side of the box, as in `8, 8`."},
        {"Global refinements", Type::count, "0",
         "How often every cell is split in each direction."},
        {"Adaptive cells per length scale", Type::number, "0",
         "The least l/h to hold wherever a crack may start or run, or 0 for a fixed mesh. Use 4 or "
         "more, or 2 or more for triangles and tetrahedra."}}},
      {"Material",
       Names::optional,
       "The plain section holds everywhere. `Material NAME` overrides its keys in that region; "
       "where regions overlap, the later one holds.",
       {{"Young modulus", Type::number, "", "E, above 0."},
        {"Poisson ratio", Type::number, "", "Above -1 and below 0.5."},
        {"Critical energy release rate", Type::number, "",
         "Gc, the energy per area of crack, above 0."},
        {"Length scale", Type::number, "", "l, the width over which a crack is smeared, above 0."},
        {"Tensile strength", Type::number, "", "For the cohesive crack density only."}}},
      {"Model",
       Names::never,
       "The laws, for the whole body.",
       {choice("Phase field discretization", {"finite volume", "finite element"},
               "Finite elements need about half the cell size for the same accuracy."),
        choice("Flux", {"automatic", "two-point", "consistent"},
               "Of the finite volumes. Two-point is the paper's, and wrong on stretched or leaning "
               "cells. Consistent is right on any cell, and slower. Automatic takes it where two "
               "points do not suffice."),
        choice("Energy split", {"none", "volumetric-deviatoric", "spectral", "principal stress"},
               "Which part of the elastic energy drives the crack. With none, compression does "
               "too. Principal stress is Rankine's criterion, and always hybrid."),
        choice("Split form", {"variational", "hybrid"},
               "In the hybrid form the split only drives the crack: the whole stress is degraded, "
               "so a closed crack carries no compression."),
        choice(
            "Degradation", {"quadratic", "exponential"},
            "How stiffness falls with the phase field. The cohesive crack density brings its own."),
        {"Degradation exponent", Type::number, "2",
         "n of the exponential degradation, from 2 to 100."},
        choice("Crack density", {"AT2", "AT1", "cohesive"},
               "AT1 and cohesive have an elastic limit. Cohesive takes its strength from the "
               "material, and not from l."),
        choice("Softening", {"linear", "Cornelissen"},
               "The traction-opening law of the cohesive crack density."),
        choice("Irreversibility", {"history", "bounds"},
               "History keeps the largest driving energy so far. Bounds keep the phase field from "
               "falling, and conserve energy."),
        {"Irreversibility threshold", Type::number, "0",
         "The history is stored only where the phase field is above this, from 0 to below 1."},
        choice("Plane", {"strain", "stress"},
               "For 2D meshes. Either way forces are per unit thickness.")}},
      {"Boundary", Names::always,
       "NAME is the name or number of a physical group, an Abaqus set or surface, or a side of the "
       "box. It may be points, edges, faces or a region. What is not set is free.",
       with_vectors(
           {{"Displacement", "The prescribed displacement along x."},
            {"Traction", "Force per area along x, on faces."},
            {"Force",
             "The total force along x. Faces share it by area, and other groups equally among "
             "their nodes."}},
           {{"Where", Type::formula, "",
             "Picks the boundary by position, as in `y > 0.999`. NAME is then only a label."},
            {"Phase field", Type::formula, "",
             "The prescribed phase field, from 0 to 1. From 0.9 up it is an open crack, for which "
             "`Where` also looks inside the body."},
            choice(
                "J integral", {"false", "true"},
                "Whether this boundary is part of the contour of the J-integral in steps.csv.")})},
      {"Initial cracks",
       Names::never,
       "Cracks that the mesh does not have.",
       {{"Segments", Type::text, "",
         "In 2D, pairs of ends, as in `0.2, 0.3 : 0.2, 0.38; 0.6, 0.5 : 0.6, 0.58`."},
        {"Discs", Type::text, "",
         "In 3D, centre, normal and radius, as in `0, 0, 0 : 0, 0, 1 : 0.2`, separated by `;`."},
        {"Polygons", Type::text, "",
         "In 3D, the corners of flat polygons, as in `0, 0, 0 : 1, 0, 0 : 1, 1, 0`, separated by "
         "`;`."},
        {"Peak phase field", Type::number, "0.999",
         "The value in the cells that a crack cuts. It may be 1 only with the constraint."},
        choice("Method", {"automatic", "history", "constraint"},
               "History back-calculates the driving energy that sustains the cracks, and needs "
               "finite volumes. Constraint holds the cut cells at the peak. Automatic takes "
               "history where it can; with bounds, the profile is a lower bound."),
        {"Pressure", Type::formula, "", "The pressure of a fluid in all cracks, old and new."}}},
      {"Loading", Names::never, "The load parameter t starts at 0.",
       with_vectors({{"Body force", "Force per volume along x."}},
                    {{"Steps", Type::text, "",
                      "Stages, as in `1e-4 to 0.005, 1e-5 to 0.006`. A stage's last step is "
                      "shortened to land on its end. An end below the present t unloads."},
                     {"Stop at share of peak", Type::number, "0",
                      "Ends the run once the reaction has fallen below this share of its peak, "
                      "other than by unloading. 0 never stops."}})},
      {"Solver",
       Names::never,
       "The defaults need no tuning.",
       {choice("Method", {"accelerated", "alternate minimization"},
               "Both meet the same test. Alternate minimization is the published algorithm, "
               "unmodified."),
        choice("Linear solver", {"automatic", "direct", "trilinos amg", "petsc amg"},
               "Automatic is direct on up to 8 ranks below 1,000,000 displacement unknowns in 2D "
               "or 10,000 in 3D, and else trilinos amg, which also takes over where the ranks "
               "share over 2,500 unknowns."),
        {"Tolerance", Type::number, "1e-4",
         "A step has converged when the phase field changes by less than this, and the force "
         "residual is less than this share of the forces."},
        {"Maximum iterations", Type::count, "50000",
         "For one attempt at a step. A running crack can need thousands."},
        {"Step halvings", Type::count, "4",
         "How often the increment of a step that does not converge is halved before the run gives "
         "up, at most 20."}}},
      {"Output",
       Names::never,
       "steps.csv gets every step.",
       {{"Fields every", Type::count, "10",
         "Steps between field files. The last step is always written; 0 writes only that."},
        {"Cells per field file", Type::count, "10000000",
         "Ranks write their cells into one file together, up to this many. A parallel ParaView "
         "needs a file for each of its own ranks."},
        {"Seconds between checkpoints", Type::number, "600",
         "Of wall time, looked at after each step. Checkpoints are also written at the start, at "
         "the end, and on SIGTERM, SIGINT or SIGUSR1."}}}};
  return table;
}

std::string parameter_template() {
  std::string page = comment("Every parameter of Fissura, at its default. " + syntax, "");
  for (const SectionKind& section : parameter_table()) {
    page += "\n" + comment(section.meaning, "") + "subsection " + section.name +
            (section.names == Names::always ? " NAME\n" : "\n");
    for (const Key& key : section.keys)
      page +=
          comment(key.meaning +
                      (key.type == Type::choice ? " One of: " + kind_of_value(key, "") + "." : ""),
                  "  ") +
          "  " + trim("set " + key.name + " = " + key.default_value) + "\n";
    page += "end\n";
  }
  return page;
}

std::string parameter_reference() {
  std::string page =
      "# Parameters\n\n`fissura --print-reference` writes this page, and `fissura "
      "--print-parameters` a template.\n\n"
      "A case has the syntax of deal.II's ParameterHandler: `subsection NAME`, `set Key = value` "
      "and `end`, with `#` for comments, "
      "`\\` to continue a line, and `include FILE`. Letter case matters only in file names. " +
      syntax + "\n";
  for (const SectionKind& section : parameter_table()) {
    page += "\n## " + section.name + (section.names == Names::always ? " NAME" : "") + "\n\n" +
            section.meaning +
            "\n\n| key | value | default | meaning |\n| --- | --- | --- | --- |\n";
    for (const Key& key : section.keys)
      page += "| `" + key.name + "` | " + kind_of_value(key, "`") + " | " +
              (key.default_value.empty() ? "" : "`" + key.default_value + "`") + " | " +
              key.meaning + " |\n";
  }
  return page;
}

}  // namespace fissura
