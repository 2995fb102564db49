#include "fissura/input/choices.h"

#include <algorithm>

#include "fissura/base/text.h"
#include "fissura/input/case.h"
#include "fissura/input/metals_and_rubber.h"
#include "fissura/material/flow_curve.h"
#include "fissura/mesh/forest.h"
#include "fissura/models/crack_densities/softening_curve.h"
#include "fissura/system/crack_tips.h"
#include "fissura/system/thin_layers.h"

namespace fissura {
namespace {

// How many length scales span a ligament, a crack or a section, in 2D and in 3D. The tables of
// doc/data_sheet.md are their measure.
/// At least. With half as many, the concrete beams are 2% stronger.
constexpr std::array<double, 2> least_lengths = {20, 10};
/// At most, where there is a crack or a notch, and where there is none. More are too dear.
constexpr std::array<double, 2> most_lengths_at_tips = {60, 20};
/// A crack that is pumped into grows to many times its size, and forgets how it began.
constexpr std::array<double, 2> most_lengths_at_inlet = {16, 12};
constexpr std::array<double, 2> most_lengths_in_section = {60, 40};
constexpr std::array<double, 2> most_lengths_in_radius = {60, 30};
/// A thin wall of a solid gets no more than this across the whole part.
constexpr double most_lengths_in_solid = 200;
/// A part of fewer Irwin lengths is taken for concrete or rock, whose softening has a long tail.
constexpr double quasi_brittle_size = 4;

bool any_material(const ParameterFile& parameters, const std::string& key,
                  const std::string& value = "") {
  const std::vector<Section>& sections = parameters.sections();
  return std::any_of(sections.begin(), sections.end(), [&](const Section& section) {
    return section.kind->name == "Material" && section[key] &&
           (value.empty() || section[key].value == value);
  });
}

/// To three digits, and never more.
std::string rounded_down(double value) {
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 2);
  return format_number(unit * std::floor(value / unit + 1e-9), 3);
}

/// For a metal that has a fracture strain, and so far the l at which all of its plastic work
/// counts. With ten times that l, the work counts in full only at the triaxiality of a tip.
std::optional<double> length_for_ductility(const Section& section, const Problem& problem,
                                           const CoarseMesh& coarse) {
  if (!section[fracture_strain_name] || section["Length scale"] || section["Plastic work share"] ||
      section["Tensile strength"] || !problem.material || !problem.material->uniform)
    return {};
  const Material& material = *problem.material->uniform;
  const double stress = material.plasticity.value_or(Plasticity())
                            .curve->stress(material.properties.at(fracture_strain_name));
  // At this l a third of what starts a crack is elastic.
  const double longest =
      material.critical_energy_release_rate * material.young_modulus / (8 * stress * stress);
  // A neck damages in its whole volume, which in a solid takes millions of cells with a short l.
  const double fitting =
      coarse.dim() == 3
          ? coarse.stoutness / 3
          : std::clamp(10 * material.length_scale, coarse.stoutness / most_lengths_in_section[0],
                       coarse.stoutness / least_lengths[0]);
  return std::max(material.length_scale, std::min(fitting, longest));
}

}  // namespace

Choices::Choices(ParameterFile& parameters, const Values& earlier) : parameters_(parameters) {
  for (const auto& [key, value] : earlier) choose(key, value, "");
  choose_laws();
}

bool Choices::choose(const std::string& key, const std::string& value, const std::string& reason) {
  if (!parameters_.fill_in(key, value)) return false;
  values_[key] = value;
  if (!reason.empty())
    explanations_.push_back(
        text("Picked '", key.substr(key.find('/') + 1), " = ", value, "': ", reason, "."));
  return true;
}

void Choices::take_softening_table(const Entry& table) {
  const SofteningCurve curve = read_softening_table(table);
  const Section& material = parameters_["Material"];
  require(!material["Fracture toughness"], material["Fracture toughness"],
          "the area under the 'Softening table' is the toughness. Remove this line.");
  for (const auto& [name, value] : {std::pair{"Tensile strength", curve.strength()},
                                    {"Critical energy release rate", curve.toughness()}}) {
    choose(text("Material/", name), format_number(value, 6), "it is that of the 'Softening table'");
    constexpr double tolerated = 0.02;
    require(std::abs(to_number(material[name].value).value_or(value) / value - 1) <= tolerated,
            material[name],
            text("the 'Softening table' has ", format_number(value, 4),
                 ". Remove this line, or give the table in the case's units."));
  }
  choose("Model/Softening", "table", "");
}

void Choices::choose_laws() {
  const Section& model = parameters_["Model"];
  if (const Entry& table = model[softening_table_key.name]) take_softening_table(table);
  if (!model["Energy split"].is_open()) apply_implied_settings(parameters_);

  const bool is_orthotropic = any_material(parameters_, "Elasticity", "orthotropic");
  const std::string density = "Model/Crack density";
  const bool has_rubber = any_material(parameters_, "Elasticity", "neo-Hooke");
  const bool has_metal =
      any_material(parameters_, "Yield strength") || any_material(parameters_, "Flow curve");
  if (has_rubber) choose("Model/Strain", "finite", "");
  if (has_metal && any_material(parameters_, fracture_strain_name) &&
      traits_of(parameters_).count(Trait::debonds) == 0)
    choose("Model/Strain", "finite", "a metal necks before it reaches its 'Fracture strain'");
  if (model["Crack density"].is_open()) refuse_strength_of_metal(parameters_);
  if ((has_metal || has_rubber) && !any_material(parameters_, "Tensile strength") &&
      model["Degradation"].value == "quadratic") {
    choose(density, "AT1",
           text("it leaves the ", has_metal ? "flow curve" : "stiffness",
                " as it is until a crack starts"));
    if (model["Crack density"].value == "AT1" && !model["Irreversibility threshold"].is_given &&
        parameters_["Initial cracks"]["Method"].value != "history")
      choose("Model/Irreversibility", "bounds", "");
  } else if (!any_material(parameters_, "Tensile strength"))
    choose(density, "AT2", "the material has no 'Tensile strength', so l sets it");
  else if (model["Degradation"].value != "quadratic")
    choose(density, "AT2", "the degradation is made for it");
  else if (is_orthotropic)
    choose(density, "AT1", "it is elastic up to the strength, and takes an orthotropic material");
  else
    picks_density_ =
        choose(density, "cohesive", "it has both the material's strength and its toughness");

  if (traits_of(parameters_).count(Trait::recovering) != 0)
    choose("Model/Irreversibility", "bounds", "a toughness that rises again must not heal a crack");

  const std::string split = "Model/Energy split";
  if (is_orthotropic)
    choose(split, "none", "an orthotropic material takes no other, so compression damages it too");
  else if (any_material(parameters_, "Compressive strength") ||
           any_material(parameters_, "Friction angle"))
    choose(split, "Mohr-Coulomb", "the material has a strength in compression too");
  else if (picks_density_)
    choose(split, "largest tension",
           "cracks start at the strength, and carry compression once shut");
  else
    choose(split, "tensile stress",
           "only tension drives cracks, and they carry compression once shut");

  if (model["Crack density"].value != "cohesive" ||
      !(picks_density_ || !any_material(parameters_, "Length scale")))
    return;
  if (!model["Irreversibility threshold"].is_given &&
      parameters_["Initial cracks"]["Method"].value != "history")
    choose("Model/Irreversibility", "bounds", "");
  if (traits_of(parameters_).count(Trait::dynamic) == 0) choose("Model/Shielding", "true", "");
}

void Choices::choose_plane(const CoarseMesh& coarse) {
  if (!coarse.plane.empty())
    choose("Model/Plane", coarse.plane, "it is that of the mesh file's elements");
}

void Choices::choose_sizes(const Problem& problem, const CoarseMesh& coarse) {
  const ShapeTraits& shape = traits(coarse.shape);
  const int cells =
      (shape.dim == 3 && (shape.is_simplex() || !parameters_["Material"]["Length scale"]) ? 2
       : shape.dim == 3 || shape.is_simplex()                                             ? 3
                                                                                          : 4) *
      (problem.phase_field.discretization == Discretization::finite_element ? 2 : 1);
  choose("Mesh/Adaptive cells per length scale", text(cells),
         "that many " + shape.plural + " resolve a crack");

  if (problem.fracture.longest_length_scale)
    choose_length_scale(problem, coarse);
  else if (const std::optional<double> length =
               length_for_ductility(parameters_["Material"], problem, coarse))
    choose("Material/Length scale", rounded_down(*length),
           "it suits the part, and leaves a crack's tip its Gc");
  else if (const auto& material = problem.material;
           material && material->uniform && !parameters_["Material"]["Length scale"])
    explanations_.push_back(
        text("Picked 'Length scale = ", format_number(material->uniform->length_scale, 3),
             "': with it this crack density has the material's ",
             parameters_["Material"][fracture_strain_name] ? "fracture strain." : "strength."));
}

void Choices::fit_layers(const Problem& problem, const CoarseMesh& coarse) {
  if (problem.regions.empty()) return;
  for (const auto& [region, thickness, length, excess] : find_thin_layers(
           problem, MaterialMap(problem, coarse), make_forest(coarse, 0)->build_mesh())) {
    const Location& layer = problem.regions[region].region;
    const std::string fitting = rounded_down(thickness / 4);
    if (problem.fracture.longest_length_scale && values_.count("Material/Length scale") != 0 &&
        choose("Material " + layer.name + "/Length scale", fitting,
               "the layer " + quoted(layer.name) + " is about " + format_number(thickness, 2) +
                   " thick"))
      continue;
    throw InputError(
        layer.place,
        text("this layer is about ", format_number(thickness, 2),
             " thick, and with l = ", format_number(length, 3),
             " a crack along it reaches into the tougher material beside it. It would be at least ",
             std::lround(100 * excess), "% too tough. Set 'Length scale = ", fitting,
             "' in subsection Material ", layer.name,
             problem.fracture.longest_length_scale || !any_material(parameters_, "Tensile strength")
                 ? ""
                 : " and 'Crack density = automatic'",
             ", or give the joint as an 'Interface'."));
  }
}

void Choices::choose_length_scale(const Problem& problem, const CoarseMesh& coarse) {
  const Mesh mesh = make_forest(coarse, 0)->build_mesh();
  const CellMaterials materials = MaterialMap(problem, coarse).on(mesh);
  double irwin = HUGE_VAL;  // with Young's modulus, as the user knows it
  double suitable = HUGE_VAL;
  double given = 0;
  for (const Material& kind : materials.kinds) {
    if (!kind.is_breakable) continue;
    Material plain = kind;
    plain.bar_modulus = 0;
    irwin = std::min(irwin, irwin_length(plain));
    suitable = std::min(suitable, problem.fracture.longest_length_scale(kind));
    given = std::max(given, kind.length_scale);
  }
  irwin = mpi::min(irwin);
  suitable = mpi::min(suitable);
  given = mpi::max(given);

  const int index = mesh.dim - 2;
  const double room = room_at_tips(problem, coarse, mesh);
  // A scratch that is far below both does not matter to a long cohesive zone.
  const double size =
      std::clamp(room, coarse.stoutness / 4, std::isfinite(room) ? HUGE_VAL : coarse.stoutness);
  const double longest = std::max(size / least_lengths[index],
                                  mesh.dim == 3 ? coarse.extent / most_lengths_in_solid : 0);
  const bool is_quasi_brittle = size < quasi_brittle_size * irwin;
  const std::string against =
      text("Irwin's length E Gc / strength^2 is ", format_number(irwin, 3), ", and the ",
           std::isfinite(room) ? "shortest ligament or crack " : "section ",
           format_number(std::isfinite(room) ? room : size, 3));
  if (picks_density_ && std::isfinite(irwin))
    choose("Model/Softening", is_quasi_brittle ? "concrete" : "linear",
           against + (is_quasi_brittle ? ", as in concrete or rock" : ", so the part is brittle"));

  // Damage from within, or from a falling toughness, spreads at the true strength, which a shield
  // would smear.
  const bool is_driven = problem.has(Trait::pumped);
  const bool may_shield = parameters_["Model"]["Shielding"].value == "true" &&
                          (is_driven || !problem.has(Trait::self_strained)) &&
                          !problem.has(Trait::weakening);
  double affordable = std::isfinite(room)
                          ? std::min(room, 4 * coarse.stoutness) /
                                (is_driven ? most_lengths_at_inlet : most_lengths_at_tips)[index]
                          : coarse.stoutness / most_lengths_in_section[index];
  // Under a shield a hole breaks as soon as its edge reaches the strength. That is right only if
  // the material's own length is short against it.
  if ((mesh.dim == 2 || !std::isfinite(room)) &&
      suitable * most_lengths_in_radius[index] > coarse.least_radius)
    affordable = std::min(affordable, std::max(suitable, affordable / 8));
  const std::string key = "Material/Length scale";
  // A bare tip holds on for longer the more of the cohesive zone it takes up.
  const double widest =
      is_quasi_brittle && mesh.dim == 2 ? std::clamp(irwin / 40, longest / 3, longest) : longest;
  if (suitable > widest)
    choose(key, rounded_down(widest), "a longer one would be too wide for the part");
  else if (suitable >= affordable || !may_shield)
    choose(key, rounded_down(suitable),
           "it is the longest that gives both the strength and the toughness");
  else
    choose(
        key, rounded_down(affordable),
        text("the material's own is ", format_number(suitable, 3),
             ", too short to mesh. Cracks run at Gc, and elsewhere a shield keeps the strength"));

  if (values_.count(key) == 0 && std::isfinite(room) && is_quasi_brittle && given > 5 * longest)
    doubt_ = text(parameters_["Material"]["Length scale"].place, ": l = ", given,
                  " is too long for a ligament of ", format_number(room, 3),
                  ", so the load is too high. Set 'Length scale = ", rounded_down(longest),
                  "', or remove this line.");
}

}  // namespace fissura
