#include "fissura/mechanics/crack_contact.h"

#include <algorithm>
#include <utility>

#include "fissura/material/rubbing.h"
#include "fissura/material/spectral_split.h"
#include "fissura/mechanics/mean_strain.h"

namespace fissura {
namespace {

/// In the matrix alone, for chips that hang on nothing, as the tip of a wedge may. It slows the
/// sliding of a crack that is more cells long than its inverse.
constexpr double least_stiffness = 1e-4;

struct Traction {
  bool touches = false;
  double pressure = 0;
  Rubbing rubbing;
};

struct Carried {
  Symmetric<3> stress;
  double energy;
  double branch;
};

}  // namespace

struct CrackContact::Site : BandCell {
  bool is_core() const { return dot(normal, normal) > 0; }
  bool is_firm() const { return borders_core && !is_open; }

  Symmetric<3> elastic_strain(const Vector& displacement, const CellInputs& inputs) const {
    Symmetric<3> strain = mean_strain(displacement);
    for (int i = 0; i < n_swelling && !inputs.free_strains.empty(); ++i)
      strain[i] -= inputs.free_strains[cell];
    return strain;
  }

  Traction traction(const Vector& displacement, const CellInputs& inputs) const {
    const Symmetric<3> strain = elastic_strain(displacement, inputs);
    const Point across = times(strain, normal);
    const double opening = dot(across, normal) + restraint * strain[2];
    Traction result;
    result.touches = !is_open && !dangles && opening <= 0;
    result.pressure = result.touches ? -normal_modulus * opening : 0;
    if (friction == 0 || inputs.friction_stresses.empty()) return result;

    Symmetric<3> old;
    std::copy_n(&inputs.friction_stresses[6 * static_cast<std::size_t>(cell)], 6, old.begin());
    result.rubbing = {times(old, normal),
                      2 * (across - times(mean_strain(inputs.displacement), normal)), normal,
                      lame.mu, friction * result.pressure};
    return result;
  }

  std::optional<Carried> carried(const Vector& displacement, const CellInputs& inputs) const {
    if (is_open) return {};
    if (!is_core()) {
      const Symmetric<3> strain = elastic_strain(displacement, inputs);
      if (is_firm()) return Carried{elastic_stress<3>(strain, lame), 0, 0};
      const SplitStress<3> split = SpectralSplit::stress<3>(strain, lame);
      return Carried{split.kept, contract<3>(split.kept, strain) / 2, split.branch};
    }
    const Traction now = traction(displacement, inputs);
    if (!now.touches) return {};
    // The least turn of the normal counts, since it tilts the way in which the crack is soft.
    return Carried{symmetric_product(now.rubbing.shear() - now.pressure / 2 * normal, normal),
                   now.pressure * now.pressure / (2 * normal_modulus) + now.rubbing.energy(),
                   -1e3 * (1 + std::pow(dot(normal, oblique), 2)) + now.rubbing.branch()};
  }

  MeanStrain mean_strain;
  Lame lame;
  double normal_modulus;  ///< E'
  double restraint;       ///< Poisson's ratio in plane strain, and else 0
  int n_swelling;         ///< the normal strains that a free strain counts in
  double friction;
  bool borders_core = false;
  /// One of its nodes is held by the core alone, as at the tip of a wedge, and would flap.
  bool dangles = false;
  bool is_anchored = false;  ///< one of its nodes is not of the core
  bool is_open = false;
  double held_limit = 0;
};

CrackContact::CrackContact(const Mesh& mesh, const CellMaterials& materials, bool plane_stress)
    : mesh_(mesh),
      materials_(materials),
      plane_stress_(plane_stress),
      site_of_cell_(static_cast<std::size_t>(mesh.n_batches()) * n_lanes, -1) {}

CrackContact::~CrackContact() = default;

void CrackContact::set_band(const std::vector<BandCell>& band) {
  const bool is_plane_strain = mesh_.dim == 2 && !plane_stress_ && !mesh_.depth.is_axisymmetric;
  sites_.clear();
  std::fill(site_of_cell_.begin(), site_of_cell_.end(), -1);
  for (const BandCell& place : band) {
    site_of_cell_[place.cell] = static_cast<int>(sites_.size());
    const Material& material = materials_[place.cell];
    const double restraint = is_plane_strain ? material.poisson_ratio : 0;
    sites_.push_back({place, MeanStrain(mesh_, place.cell), material.lame(plane_stress_),
                      material.young_modulus / (1 - restraint * restraint), restraint,
                      plane_stress_ ? 2 : 3,
                      norm(place.normal) > 0 ? material.friction_coefficient : 0});
  }

  enum Support : char { outside_core, on_flank, inside_core };
  std::vector<Support> supports(mesh_.nodes.n_local(), outside_core);
  const auto is_core = [&](int place) {
    const int cell = place / mesh_.nodes_per_cell;
    return covers(cell) && sites_[site_of_cell_[cell]].is_core();
  };
  for (int node = 0; node < mesh_.nodes.n_owned(); ++node)
    if (const Incidence::Range places = mesh_.cells_at_node[node];
        std::any_of(places.begin(), places.end(), is_core))
      supports[node] = std::all_of(places.begin(), places.end(), is_core) ? inside_core : on_flank;
  mesh_.nodes.update_ghosts(supports);
  for (Site& site : sites_)
    for (int a = 0; a < mesh_.nodes_per_cell; ++a) {
      const Support support = supports[mesh_.node(site.cell, a)];
      site.borders_core |= support == on_flank && !site.is_core();
      site.dangles |= support == inside_core;
      site.is_anchored |= support == outside_core;
    }
}

void CrackContact::set_open_cells(const std::vector<char>& open_cells) {
  for (Site& site : sites_) site.is_open = open_cells[site.cell] != 0;
}

bool CrackContact::borders_core(int cell) const {
  return covers(cell) && sites_[site_of_cell_[cell]].borders_core;
}

const Vector& CrackContact::stiffened(const Vector& degradation, Indices cells) const {
  stiffened_.resize(degradation.size());
  for (int k = 0; k < cells.size(); ++k) {
    const int cell = cells[k];
    stiffened_[cell] =
        covers(cell) && sites_[site_of_cell_[cell]].is_firm() ? 1 : degradation[cell];
  }
  return stiffened_;
}

Vector CrackContact::holding(Vector degradation) const {
  for (const Site& site : sites_)
    if (!site.is_open && (site.is_firm() || !site.is_anchored))
      degradation[site.cell] = site.is_anchored ? 1 : 0;
  return degradation;
}

void CrackContact::add_to(int cell, const Vector& displacement, const CellInputs& inputs,
                          CellResponse& response) const {
  const Site& site = sites_[site_of_cell_[cell]];
  const int n_unknowns = mesh_.nodes_per_cell * mesh_.dim;
  std::size_t place = static_cast<std::size_t>(cell) * n_unknowns;
  if (site.is_firm()) {
    for (int k = 0; k < n_unknowns; ++k, ++place)
      response.kept_forces[place] = std::exchange(response.degraded_forces[place], 0);
    response.kept_energy[cell] = std::exchange(response.degraded_energy[cell], 0);
    return;
  }
  const std::optional<Carried> carried = site.carried(displacement, inputs);
  if (!carried) return;
  for (int a = 0; a < mesh_.nodes_per_cell; ++a) {
    const Point force = site.mean_strain.force(a, carried->stress);
    for (int i = 0; i < mesh_.dim; ++i, ++place) {
      response.degraded_forces[place] -= force[i];
      response.kept_forces[place] += force[i];
    }
  }
  response.degraded_energy[cell] -= mesh_.volumes[cell] * carried->energy;
  response.kept_energy[cell] += mesh_.volumes[cell] * carried->energy;
  constexpr double unlike_other_laws = -100;
  response.branch[cell] = unlike_other_laws + carried->branch;
}

Symmetric<3> CrackContact::stress(int cell, const Vector& displacement,
                                  const CellInputs& inputs) const {
  if (!covers(cell)) return {};
  Symmetric<3> stress =
      sites_[site_of_cell_[cell]].carried(displacement, inputs).value_or(Carried{}).stress;
  if (plane_stress_) stress[2] = 0;
  return stress;
}

Vector CrackContact::friction_stresses(const Vector& displacement, const CellInputs& inputs) const {
  Vector stresses(6 * static_cast<std::size_t>(mesh_.cells.n_local()));
  for (const Site& site : sites_) {
    const Symmetric<3> stress =
        symmetric_product(site.traction(displacement, inputs).rubbing.shear(), site.normal);
    std::copy(stress.begin(), stress.end(), &stresses[6 * static_cast<std::size_t>(site.cell)]);
  }
  return stresses;
}

template <typename Density>
double CrackContact::integral(const Vector& displacement, const CellInputs& inputs,
                              const Vector& degradation, const Density& density) const {
  double sum = 0;
  for (const Site& site : sites_)
    if (site.cell < mesh_.cells.n_owned() && site.friction > 0)
      sum += (1 - degradation[site.cell]) * mesh_.volumes[site.cell] *
             density(site, site.traction(displacement, inputs));
  return mpi::sum(sum);
}

double CrackContact::friction_work(const Vector& displacement, const CellInputs& inputs,
                                   const Vector& degradation) const {
  return integral(displacement, inputs, degradation,
                  [](const Site& /*site*/, const Traction& now) { return now.rubbing.work(); });
}

void CrackContact::hold_limits(const Vector& displacement, const CellInputs& inputs) {
  for (Site& site : sites_)
    if (site.friction > 0)
      site.held_limit = site.friction * site.traction(displacement, inputs).pressure;
}

double CrackContact::dissipation(const Vector& displacement, const CellInputs& inputs,
                                 const Vector& degradation) const {
  return integral(displacement, inputs, degradation, [](const Site& site, const Traction& now) {
    return now.rubbing.dissipation(site.held_limit);
  });
}

std::optional<Modulus<3>> CrackContact::tangent(int cell, const Vector& displacement,
                                                const CellInputs& inputs) const {
  if (!covers(cell)) return {};
  const Site& site = sites_[site_of_cell_[cell]];
  if (site.is_open || site.is_firm()) return {};
  if (!site.is_core()) {
    Modulus<3> kept = elastic_modulus<3>(site.lame);
    const Modulus<3> lost =
        SpectralSplit::tangent<3>(site.elastic_strain(displacement, inputs), site.lame);
    for (int i = 0; i < 6; ++i)
      for (int j = 0; j < 6; ++j) kept[i][j] -= (1 - least_stiffness) * lost[i][j];
    return kept;
  }
  Modulus<3> modulus = elastic_modulus<3>({0, least_stiffness * site.lame.mu});
  const Traction now = site.traction(displacement, inputs);
  if (!now.touches) return modulus;
  const auto add_spring = [&](const Point& direction, double stiffness) {
    const Symmetric<3> mode = symmetric_product(direction, site.normal);
    for (int i = 0; i < 6; ++i)
      for (int j = 0; j < 6; ++j) modulus[i][j] += stiffness * mode[i] * mode[j];
  };
  add_spring(site.normal, site.normal_modulus / 4);
  now.rubbing.for_each_spring(site.normal, add_spring);
  return modulus;
}

void CrackContact::assemble(int cell, const Modulus<3>& modulus, double factor,
                            const std::vector<char>& is_fixed, SparseMatrix& matrix) const {
  const int dim = mesh_.dim;
  const auto is_due = [&](int a) {
    const int node = mesh_.node(cell, a);
    return node < mesh_.nodes.n_owned() && matrix.changed[node] != 0;
  };
  std::optional<MeanStrain> mean_strain;
  for (int a = 0; a < mesh_.nodes_per_cell; ++a) {
    if (!is_due(a)) continue;
    if (!mean_strain) mean_strain.emplace(mesh_, cell);
    std::array<Symmetric<3>, 3> stresses{};  // for a unit of each of the node's displacements
    for (int i = 0; i < dim; ++i) {
      Point axis;
      axis[i] = factor;
      const Symmetric<3> strain = mean_strain->of_node(a, axis);
      for (int j = 0; j < 6; ++j) stresses[i][j] = contract<3>(modulus[j], strain);
    }
    for (int b = 0; b < mesh_.nodes_per_cell; ++b) {
      Tensor block;
      for (int i = 0; i < dim; ++i) block[i] = mean_strain->force(b, stresses[i]);
      matrix.add_block(mesh_.node(cell, a), mesh_.node(cell, b), is_fixed,
                       [&](int i, int k) { return block[i][k]; });
    }
  }
}

}  // namespace fissura
