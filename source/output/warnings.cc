#include "fissura/output/warnings.h"

#include <algorithm>

#include "fissura/base/log.h"
#include "fissura/base/text.h"

namespace fissura {
namespace {

/// The worst of some places on all ranks.
struct Worst {
  double badness = 0;
  Point place;

  void consider(double value, const Point& at) {
    if (value > badness) *this = {value, at};
  }
  Worst of_all_ranks() const {
    Worst worst;
    for (const Worst& other : mpi::all_gather(std::vector{*this}))
      worst.consider(other.badness, other.place);
    return worst;
  }
};

std::string unjoined_pieces(const Simulation& simulation) {
  const std::optional<Point>& place = simulation.coarse_mesh().unjoined;
  if (!place || simulation.problem().elasticity.has_friction) return "";
  return text("the mesh has pieces that touch at ", *place,
              " but are not joined, so they cannot pull at each other. If they should be one body, "
              "make them share their nodes: in Gmsh with BooleanFragments or Coherence, in Abaqus "
              "by merging the instances.");
}

std::string locking(const Simulation& simulation) {
  const System& system = simulation.system();
  if (!traits(system.mesh.shape).is_simplex() || simulation.problem().elasticity.plane_stress ||
      system.mesh.stars.exist())
    return "";
  Worst worst;
  for (int cell = 0; cell < system.mesh.cells.n_owned(); ++cell)
    if (!system.materials[cell].orthotropy)
      worst.consider(system.materials[cell].poisson_ratio, system.mesh.centroids[cell]);
  worst = worst.of_all_ranks();
  if (worst.badness <= 0.47) return "";
  return text("the material at ", worst.place,
              " is nearly incompressible, with a Poisson ratio of ", worst.badness, ", and ",
              traits(system.mesh.shape).plural, " lock in it",
              simulation.problem().loading.has_inertia ? " with inertia" : "",
              ": the body is too stiff and its stresses are poor. Mesh it with ",
              system.mesh.dim == 2 ? "quadrilaterals only (Recombine in Gmsh)" : "hexahedra",
              ", which do not lock.");
}

std::string two_point_flux(const Simulation& simulation) {
  const Problem& problem = simulation.problem();
  if (problem.phase_field.flux != Flux::two_point || !problem.is_adaptive() ||
      problem.phase_field.discretization != Discretization::finite_volume ||
      !traits(simulation.coarse_mesh().shape).is_simplex())
    return "";
  return problem.adaptivity_place +
         ": refinement makes leaning cells, on which two-point fluxes give cracks too little "
         "energy. Set 'Flux = automatic'.";
}

std::string coarse_damage(const Simulation& simulation) {
  const System& system = simulation.system();
  const Mesh& mesh = system.mesh;
  const PhaseField& phase_field = system.phase_field;
  const PhaseFieldSpace& space = phase_field.space();
  const bool is_simplex = traits(mesh.shape).is_simplex();
  const int needed = is_simplex ? (space.width > 1 ? 2 : 1) : mesh.dim == 3 ? 2 : 4;
  constexpr double scatter = 0.8;  // of cell sizes about the one asked of a mesh generator
  Worst crack;
  Worst damage;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    const double coarseness = mesh.sizes[cell] / system.materials[cell].length_scale;
    const DamageOnset& onset = system.onset(cell);
    if (system.mechanics.driving_energy()[cell] <=
        phase_field.toughness_share(cell) * onset.driving_energy)
      continue;
    if (phase_field.degradation()[cell] < 0.25) crack.consider(coarseness, mesh.centroids[cell]);
    if (phase_field.degradation()[cell] < onset.degradation)
      damage.consider(coarseness, mesh.centroids[cell]);
  }
  crack = crack.of_all_ranks();
  damage = damage.of_all_ranks();
  const bool is_crack = crack.badness * scatter * needed > 1;
  // Damage short of a crack has no profile to resolve yet, but a cell wider than its whole band
  // hides it.
  if (!is_crack && damage.badness < 2) return "";
  const Worst& worst = is_crack ? crack : damage;
  return text(is_crack ? "a crack is growing at " : "there is damage at ", worst.place, " in ",
              traits(mesh.shape).plural, " with l/h = ", format_number(1 / worst.badness, 2),
              ", and they need ", needed,
              ". The load may be too high, and the crack may stop or follow the grid. ",
              simulation.problem().is_adaptive()
                  ? "Raise 'Adaptive cells per length scale', or model less of the body."
                  : "Refine the mesh there, or set 'Adaptive cells per length scale = automatic'.");
}

std::string coarse_interface(const Simulation& simulation) {
  const System& system = simulation.system();
  if (!system.mesh.has_twins) return "";
  Worst worst;
  for (const auto& [pair, nearness, resolving_size, softens] :
       system.mechanics.sharp_cracks().bonds(system.mechanics.displacement()))
    if (softens) worst.consider(pair->size / resolving_size, system.mesh.positions[pair->nodes[0]]);
  worst = worst.of_all_ranks();
  if (worst.badness <= 2.5) return "";
  return text("an interface is breaking at ", worst.place, " in cells that are ",
              format_number(worst.badness, 2),
              " times too large for its cohesive zone. If it breaks from a front, the load is too "
              "high. Refine the mesh there, or set 'Adaptive cells per length scale = automatic'.");
}

std::string crossed_slit(const Simulation& simulation) {
  const System& system = simulation.system();
  const Vector& displacement = system.mechanics.displacement();
  const auto overlap = system.mechanics.sharp_cracks().overlap(displacement);
  if (!overlap || overlap->depth <= 0.005 * largest_magnitude(displacement) ||
      system.mechanics.elastic_energy(system.phase_field.degradation()) <=
          1e-6 * simulation.extremes().largest_energy)
    return "";
  return text(
      "the faces of a slit pass through each other at ", overlap->position, ", by ",
      format_number(overlap->depth, 2), " at t = ", system.accepted.load,
      ". They have no contact, so the body is too soft and the crack may be wrong. ",
      system.problem.loading.has_inertia
          ? "If the slit should close, leave it out of the mesh, give it under 'Initial "
            "cracks', and leave the 'Energy split' to the program."
          : "For the slit to close, leave the 'Energy split' and the 'Split form' to the program.");
}

/// A crack that only ends at a support also has broken cells some way off.
std::string torn_support(const System& system, const Loads::Support& support) {
  constexpr double broken = 0.05;  // of the stiffness
  const Mesh& mesh = system.mesh;
  const Vector& degradation = system.phase_field.degradation();
  std::vector<Point> points;
  Worst torn;  // by the width of its damage
  for (const int node : support.nodes) {
    if (node >= mesh.nodes.n_owned()) continue;
    points.push_back(mesh.positions[node]);
    double stiffest = 0;
    double width = 0;
    for (const int place : mesh.cells_at_node[node]) {
      const int cell = place / mesh.nodes_per_cell;
      stiffest = std::max(stiffest, degradation[cell]);
      width = std::max({width, mesh.sizes[cell], system.materials[cell].length_scale});
    }
    if (stiffest < broken) torn.consider(width, mesh.positions[node]);
  }
  torn = torn.of_all_ranks();
  if (torn.badness == 0) return "";
  points = mpi::all_gather(points);
  bool has_crack = false;
  for (int cell = 0; cell < mesh.cells.n_owned() && !has_crack; ++cell) {
    const auto is_within = [&](double widths, const Point& point) {
      return norm(mesh.centroids[cell] - point) < widths * torn.badness;
    };
    has_crack = degradation[cell] < broken && is_within(4, torn.place) &&
                std::none_of(points.begin(), points.end(),
                             [&](const Point& point) { return is_within(2, point); });
  }
  if (mpi::any(has_crack)) return "";
  return text("at t = ", system.accepted.load, " the body has broken at the support at ",
              torn.place, ", which holds only a ", support.dim == 0 ? "point" : "line",
              ". The stress there is singular, so that load falls with the cell size. Hold an "
              "area, press with a tool, or set 'Breakable = false' around it.");
}

std::string torn_supports(const System& system) {
  for (const Loads::Support& support : system.mechanics.loads().supports())
    if (support.dim < system.mesh.dim - 1)
      if (std::string message = torn_support(system, support); !message.empty()) return message;
  return "";
}

std::string load_across_crack(const Simulation& simulation) {
  const std::string& why = simulation.problem().elasticity.why_open_cracks_carry_load;
  if (why.empty()) return "";
  const System& system = simulation.system();
  const Mesh& mesh = system.mesh;
  const CellResponse& response = system.mechanics.response();
  Worst worst;
  std::array<double, 2> sums{};  // the energy of the damaged band, and what its open cells keep
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell) {
    const double phi = system.phase_field.cell_values()[cell];
    const double kept = response.kept_energy[cell];
    if (phi > 0.5)
      sums[0] += system.phase_field.degradation()[cell] * response.degraded_energy[cell] + kept;
    if (phi < broken_phase_field || response.degraded_energy[cell] < 10 * kept) continue;
    sums[1] += kept;
    worst.consider(kept, mesh.centroids[cell]);
  }
  mpi::sum_in_place(sums.data(), sums.size());
  const auto [band, held] = sums;
  const double energy = system.mechanics.elastic_energy(system.phase_field.degradation());
  // Once the body is in two pieces, the band stores nearly all of the energy. Its share of the
  // largest energy so far is then about the load's share of the peak.
  if (band <= 0.6 * energy || held <= 0.05 * energy ||
      energy <= 0.01 * simulation.extremes().largest_energy)
    return "";
  return text("at t = ", system.accepted.load,
              " a crack has cut the body and is open, but still carries load, most of all at ",
              worst.of_all_ranks().place, ". ", why);
}

/// Within a step the reaction can rise at most as it did in the step before.
std::string bracketed_peak(const StepTable& table, const std::string& reaction,
                           const Simulation& simulation) {
  const Vector& loads = table.column("load");
  const Vector& forces = table.column(reaction);
  const Vector& elastic = table.column("elastic_energy");
  const Vector& fracture = table.column("fracture_energy");
  const double peak = std::abs(table.peak(reaction, simulation).value);
  const std::string cure = ". Use smaller steps there, or remove 'Peak tolerance = 0'.";
  if (const std::optional<double> initial = table.initial_fracture_energy();
      initial && !loads.empty() && loads[0] != 0 &&
      fracture[0] - *initial > elastic[0] + 0.3 * *initial && std::abs(forces[0]) >= 0.1 * peak)
    return text(
        "the body cracked within the first step, so its peak load lies somewhere between t = 0 "
        "and ",
        loads[0], ", and may be far above the one reported", cure);

  // A lower share would warn of more runs whose peak is close enough.
  constexpr double tolerated = 0.05;
  double highest = (1 + tolerated) * peak;
  std::size_t step = 0;
  for (std::size_t k = 1; peak > 0 && k < loads.size(); ++k) {
    const double slope = k == 1 ? forces[0] / loads[0]
                                : (forces[k - 1] - forces[k - 2]) / (loads[k - 1] - loads[k - 2]);
    const double rise = slope * (loads[k] - loads[k - 1]);
    const double reach = std::abs(forces[k - 1] + rise);
    const bool has_given_way =
        std::abs(forces[k]) < std::abs(forces[k - 1]) + 0.5 * std::abs(rise) &&
        fracture[k] - fracture[k - 1] > 0.02 * elastic[k - 1];
    // A force that was falling or turning has no such bound, and no peak to miss.
    if (has_given_way && rise * forces[k - 1] > 0 && slope * forces[k - 1] * loads[k - 1] > 0 &&
        reach > highest) {
      highest = reach;
      step = k;
    }
  }
  if (step == 0) return "";
  return text("the peak load is only bracketed: the body gave way in the step from t = ",
              loads[step - 1], " to ", loads[step], ", so the true peak of ", reaction,
              " lies between ", format_number(peak, 4), " and ", format_number(highest, 4), cure);
}

}  // namespace

Warnings::Warnings(const Simulation& simulation, std::vector<Warning> said)
    : simulation_(simulation), warnings_(std::move(said)) {
  look_for("unjoined", [&] { return unjoined_pieces(simulation); });
  look_for("locking", [&] { return locking(simulation); });
  look_for("flux", [&] { return two_point_flux(simulation); });
}

void Warnings::recall(const std::vector<Warning>& earlier) {
  // A longer run judges its peak anew.
  for (const Warning& warning : earlier)
    if (warning.kind != "bracketed" && warning.kind != "verdict")
      look_for(warning.kind, [&] { return warning.message; });
}

void Warnings::check_step() {
  look_for("coarse", [&] { return coarse_damage(simulation_); });
  look_for("stiff", [&]() -> std::string {
    if (!(simulation_.stiffness_error() > 0.03)) return "";
    return text(
        "the cells make the body about ", std::lround(100 * simulation_.stiffness_error()),
        "% too stiff, and finer ones would be too many. Displacements are so much too small. Mesh "
        "only one side of a plane of symmetry, use hexahedra, or set 'Global refinements'.");
  });
  look_for("large", [&]() -> std::string {
    const std::optional<double> change = simulation_.second_order_change();
    if (!change) return "";
    return text("at t = ", simulation_.system().accepted.load,
                " the strains or the rotations are no longer small, and the load is off by ",
                *change < 0.3 ? text("about ", std::lround(100 * *change)) : "over 30",
                "% from there on. Set 'Strain = finite' in subsection Model, and for rubber "
                "'Elasticity = neo-Hooke' in subsection Material.");
  });
  look_for("interface", [&] { return coarse_interface(simulation_); });
  look_for("slit", [&] { return crossed_slit(simulation_); });
  look_for("support", [&] { return torn_supports(simulation_.system()); });
  look_for("spectral", [&] { return load_across_crack(simulation_); });
}

void Warnings::check_iteration(const Simulation::Step& step) {
  if (!step.held_cracks) return;
  look_for("healing", [&] {
    return text("in the step to t = ", simulation_.system().accepted.load,
                " a crack was pressed shut and healed again and again, or once for good, as the "
                "hybrid form lets it. So what broke was kept broken. The loads before this step "
                "hold, but the crack is too wide, and its energy too high. A variational split "
                "does not heal.");
  });
}

void Warnings::check_peak(const StepTable& table, const std::string& reaction) {
  look_for("bracketed", [&] { return bracketed_peak(table, reaction, simulation_); });
}

void Warnings::check_first_step(const StepTable& table, const std::string& reaction) {
  look_for("bracketed", [&]() -> std::string {
    const Vector& forces = table.column(reaction);
    if (forces.size() < 2 || std::abs(forces[1]) >= 0.95 * std::abs(forces[0])) return "";
    return "the peak load lies within the first step, and may be far above the one reported. "
           "Start with smaller steps.";
  });
}

void Warnings::add(const std::string& kind, const std::string& message) {
  look_for(kind, [&] { return message; });
}

void Warnings::look_for(const std::string& kind, const std::function<std::string()>& check) {
  if (std::any_of(warnings_.begin(), warnings_.end(),
                  [&](const Warning& warning) { return warning.kind == kind; }))
    return;
  const std::string message = check();
  if (message.empty()) return;
  warnings_.push_back({kind, message});
  log::warning(message);
}

}  // namespace fissura
