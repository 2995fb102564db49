#include "fissura/mechanics/sharp_cracks.h"

#include "fissura/linear/lag.h"
#include "fissura/material/rubbing.h"
#include "fissura/mechanics/tied_node.h"
#include "fissura/mesh/node_pairs.h"

namespace fissura {
namespace {

/// The springs yield like a layer of the material that is this share of a cell thick, and at most
/// this share of the body.
constexpr double share_of_cell = 0.05;
constexpr double share_of_body = 1e-3;
/// Open lips keep so much of the body's stiffness, or a loose piece would have no equilibrium.
constexpr double residual_share = 1e-11;
/// A falling traction would make the matrix indefinite. It gets this share of its slope, as a rise.
constexpr double share_of_fall = 0.02;
/// Cells across Irwin's length E G / strength^2, which is two cohesive zones, and at least across
/// the body. With half as many the force on a straight front swings by 1.5% from node to node. In
/// 2D and 3D.
constexpr std::array<double, 2> cells_in_zone = {10, 6};
constexpr std::array<double, 2> cells_in_section = {18, 6};

/// What the cells at a node are made of.
struct NodeMaterial {
  double modulus = HUGE_VAL;
  double length_scale = HUGE_VAL;
  double friction_coefficient = HUGE_VAL;
};

/// Collective. For the nodes of the pairs.
std::vector<NodeMaterial> node_materials(const Mesh& mesh, const CellMaterials& materials) {
  std::vector<NodeMaterial> list(mesh.nodes.n_local());
  for (const NodePair& pair : mesh.pairs)
    for (int k = 0; k < pair.n_nodes; ++k) {
      if (pair.nodes[k] >= mesh.nodes.n_owned()) continue;
      auto& [modulus, length, friction] = list[pair.nodes[k]];
      for (const int place : mesh.cells_at_node[pair.nodes[k]]) {
        const Material& material = materials[place / mesh.nodes_per_cell];
        // An orthotropic material may be far softer than along its first axis.
        modulus = std::min({modulus, material.young_modulus, 3 * material.lame(false).mu});
        length = std::min(length, material.length_scale);
        friction = std::min(friction, material.friction_coefficient);
      }
    }
  mesh.nodes.update_ghosts(list);
  return list;
}

/// Without a strength, it gets an Irwin length that is three times that of AT1, with which it
/// deflects cracks by its toughness alone (Parmigiani and Thouless, 2006), but short against the
/// body.
Bond with_strengths(Bond bond, double modulus, double length_scale, double stoutness) {
  if (bond.strength == 0)
    bond.strength = std::sqrt(modulus * bond.toughness / std::min(8 * length_scale, stoutness / 5));
  if (bond.shear_strength == 0) bond.shear_strength = bond.strength;
  return bond;
}

const Vector* find(const CellInputs& inputs, const StoredField& field) {
  const auto found = inputs.surface_fields.find(field.name);
  return found == inputs.surface_fields.end() ? nullptr : &found->second;
}

}  // namespace

struct SharpCracks::Site {
  const NodePair* pair;
  double stiffness;  ///< against crossing, and in stick
  double residual_stiffness;
  double friction_coefficient;
  /// In the first matrix, so that the lips hold a loose piece. Others would peel open node by node.
  bool starts_shut;
  std::optional<BondLaw> law = {};
  double resolving_size = 0;

  BondMode held_mode = {};
  double held_limit = 0;
  double most_pressure = HUGE_VAL;  ///< that friction takes into account in this iteration
  double first_share = 0.5;  ///< of the mean pressure, which that starts from once the lips meet
  Tensor assembled = {};     ///< per area
};

struct SharpCracks::Response {
  Point traction(const Site& site) const {
    return secant * spring + rubbing.shear() - pressure * site.pair->normal +
           site.residual_stiffness * jump;
  }
  bool softens() const { return debonding > old_debonding && debonding < 1; }
  double loose_energy(const Site& site) const {
    return site.residual_stiffness * dot(jump, jump) / 2;
  }
  /// But for that of the bond.
  double contact_energy(const Site& site) const {
    return pressure * pressure / (2 * site.stiffness) + rubbing.energy() + loose_energy(site);
  }

  Point jump;
  double pressure = 0;
  double limit = 0;  ///< of friction
  Rubbing rubbing;
  Point spring;              ///< the traction of a bond that were whole
  double spring_energy = 0;  ///< Y
  BondMode mode;
  double old_debonding = 1;
  double debonding = 1;
  double secant = 0;
};

SharpCracks::SharpCracks(const Mesh& mesh, const CoarseMesh& coarse, const ElasticModel& model,
                         const CellMaterials& materials, const CellInputs& inputs, bool touches)
    : mesh_(mesh),
      inputs_(inputs),
      is_active_(touches && mpi::any(!mesh.pairs.empty())),
      n_interfaces_(model.bonds.size()) {
  if (!is_active_) return;
  const std::vector<NodeMaterial> at_nodes = node_materials(mesh, materials);
  for (const NodePair& pair : mesh.pairs) {
    const NodeMaterial& own = at_nodes[pair.nodes[0]];
    const NodeMaterial& other = at_nodes[pair.nodes[1]];
    const double modulus = 2 / (1 / own.modulus + 1 / other.modulus);
    Site& site = sites_.emplace_back(
        Site{&pair, modulus / std::min(share_of_cell * pair.size, share_of_body * coarse.extent),
             residual_share * modulus / coarse.extent,
             std::min(own.friction_coefficient, other.friction_coefficient),
             coarse.unjoined.has_value()});
    if (pair.interface == of_slit) continue;
    const Bond& bond = model.bonds[pair.interface];
    site.friction_coefficient = bond.friction_coefficient;
    if (model.is_cracked(mesh.positions[pair.nodes[0]], pair.normal, 0.01 * pair.size)) continue;
    const BondLaw& law = site.law.emplace(
        with_strengths(bond, modulus, std::min(own.length_scale, other.length_scale),
                       coarse.stoutness),
        site.stiffness);
    site.stiffness = law.normal_stiffness;
    site.resolving_size = std::min(modulus / law.steepest_fall / cells_in_zone[mesh.dim - 2],
                                   coarse.stoutness / cells_in_section[mesh.dim - 2]);
  }
}

SharpCracks::~SharpCracks() = default;

bool SharpCracks::rubs(std::size_t pair) const {
  return is_active_ && sites_[pair].friction_coefficient > 0;
}

template <typename Action>
void SharpCracks::for_each(const Vector& displacement, const CellInputs& inputs, bool only_owned,
                           const Action& action) const {
  const Vector* const debonding = find(inputs, debonding_field);
  const Vector* const friction = find(inputs, friction_field);
  for (Site& site : sites_) {
    const NodePair& pair = *site.pair;
    const int node = pair.nodes[0];
    if (only_owned && node >= mesh_.nodes.n_owned()) continue;
    Response now;
    now.jump = jump_of(displacement, pair, mesh_.dim);
    const double opening = pair.gap + dot(now.jump, pair.normal);
    now.pressure = site.stiffness * std::max(0.0, -opening);
    if (const std::optional<BondLaw>& law = site.law) {
      const Point shear = law->shear_stiffness * tangential(now.jump, pair.normal);
      now.spring = shear + law->normal_stiffness * std::max(0.0, opening) * pair.normal;
      now.spring_energy = dot(now.spring, now.jump) / 2;
      now.mode =
          law->mode(now.spring_energy > 0 ? dot(shear, now.jump) / (2 * now.spring_energy) : 0);
      now.old_debonding = debonding != nullptr ? (*debonding)[node] : 0;
      now.debonding = std::max(now.old_debonding, now.mode.debonding(now.spring_energy));
      now.secant = now.mode.secant(now.debonding);
    }
    if (site.friction_coefficient > 0 && friction != nullptr) {
      now.limit =
          site.friction_coefficient * now.debonding * std::min(now.pressure, site.most_pressure);
      now.rubbing = {nodal_value(*friction, node, 3),
                     now.jump - jump_of(inputs.displacement, pair, mesh_.dim), pair.normal,
                     site.stiffness, now.limit};
    }
    action(site, now);
  }
}

void SharpCracks::add_forces(const Vector& displacement, const CellInputs& inputs,
                             Vector& forces) const {
  for_each(displacement, inputs, false, [&](const Site& site, const Response& now) {
    const NodePair& pair = *site.pair;
    const Point force = pair.area * now.traction(site);
    for (int k = 0; k < pair.n_nodes; ++k)
      for (int d = 0; d < mesh_.dim && pair.nodes[k] < mesh_.nodes.n_owned(); ++d)
        forces[mesh_.dim * pair.nodes[k] + d] += pair.weights[k] * force[d];
  });
}

bool SharpCracks::softens(const Vector& displacement) const {
  if (n_interfaces_ == 0) return false;
  bool any = false;
  for_each(displacement, inputs_, true,
           [&](const Site& /*site*/, const Response& now) { any |= now.softens(); });
  return mpi::any(any);
}

void SharpCracks::hold(const Vector& displacement) {
  if (!is_active_) return;
  std::array<double, 2> sums{};  // the force and the area of the contact
  for_each(displacement, inputs_, false, [&](Site& site, const Response& now) {
    site.held_mode = now.mode;
    // Or a node at the edge of the contact might open and close for ever.
    if (site.held_limit > 0 && now.limit == 0) site.first_share /= 2;
    site.held_limit = now.limit;
    site.most_pressure = std::min(site.most_pressure, now.pressure);
    if (now.pressure == 0 || site.pair->nodes[0] >= mesh_.nodes.n_owned()) return;
    sums[0] += site.pair->area * site.most_pressure;
    sums[1] += site.pair->area;
  });
  mpi::sum_in_place(sums.data(), sums.size());
  for (Site& site : sites_)
    site.most_pressure =
        sums[0] > 0 ? 1.5 * site.most_pressure + site.first_share * sums[0] / sums[1] : HUGE_VAL;
}

void SharpCracks::let_go() {
  for (Site& site : sites_) {
    site.most_pressure = HUGE_VAL;
    site.first_share = 0.5;
  }
}

double SharpCracks::withheld_friction(const Vector& displacement) const {
  if (!is_active_ || find(inputs_, friction_field) == nullptr) return 0;
  double sum = 0;
  for_each(displacement, inputs_, true, [&](const Site& site, const Response& now) {
    sum += std::pow(
        site.pair->area * (site.friction_coefficient * now.debonding * now.pressure - now.limit),
        2);
  });
  return std::sqrt(mpi::sum(sum));
}

double SharpCracks::potential(const Vector& displacement) const {
  if (!is_active_) return 0;
  double sum = 0;
  for_each(displacement, inputs_, true, [&](const Site& site, const Response& now) {
    const BondMode& mode = site.held_mode;
    const double debonding = std::max(now.old_debonding, mode.debonding(now.spring_energy));
    sum += site.pair->area * (now.contact_energy(site) + now.rubbing.dissipation(site.held_limit) +
                              mode.secant(debonding) * now.spring_energy +
                              mode.toughness * (debonding - now.old_debonding));
  });
  return mpi::sum(sum);
}

void SharpCracks::store(const Vector& displacement, std::map<std::string, Vector>& fields) const {
  if (!is_active_) return;
  const bool has_bonds = fields.count(debonding_field.name) != 0;
  const bool has_friction = fields.count(friction_field.name) != 0;
  // Refinement also interpolates into the cells, where they mean nothing.
  if (has_bonds)
    for (const StoredField& field : {debonding_field, energy_field}) {
      Vector& values = fields[field.name] = Vector(mesh_.positions.size());
      const Vector& before = *find(inputs_, field);
      for (const NodePair& pair : mesh_.pairs) values[pair.nodes[0]] = before[pair.nodes[0]];
    }
  if (has_friction) fields[friction_field.name].assign(3 * mesh_.positions.size(), 0);
  // At a corner a node has several pairs. It keeps the most damaged, and the sum of their shears.
  for_each(displacement, inputs_, true, [&](const Site& site, const Response& now) {
    const int node = site.pair->nodes[0];
    for (int d = 0; d < 3 && has_friction; ++d)
      fields[friction_field.name][3 * node + d] += now.rubbing.shear()[d];
    if (!site.law) return;
    double& debonding = fields[debonding_field.name][node];
    const double growth = std::max(0.0, now.debonding - debonding);
    debonding += growth;
    fields[energy_field.name][node] += now.mode.toughness * growth;
  });
  for (const StoredField& field : {debonding_field, energy_field, friction_field})
    if (fields.count(field.name) != 0)
      mesh_.nodes.update_ghosts(fields[field.name], field.n_components);
}

SharpCracks::Sums SharpCracks::sums(const Vector& displacement) const {
  if (!is_active_) return {};
  const Vector* const spent = find(inputs_, energy_field);
  Vector sums(5 + n_interfaces_);
  for_each(displacement, inputs_, true, [&](const Site& site, const Response& now) {
    const NodePair& pair = *site.pair;
    sums[0] += pair.area * (now.contact_energy(site) + now.secant * now.spring_energy);
    sums[1] += pair.area * now.loose_energy(site);
    sums[3] += pair.area * now.rubbing.work();
    if (!site.law) return;
    sums[2] += pair.area * ((spent != nullptr ? (*spent)[pair.nodes[0]] : 0) +
                            now.mode.toughness * (now.debonding - now.old_debonding));
    if (const double depth = mesh_.depth.at(mesh_.positions[pair.nodes[0]]); depth > 0)
      sums[4] += pair.area * now.debonding / depth;
    sums[5 + pair.interface] += pair.area * now.debonding;
  });
  mpi::sum_in_place(sums.data(), sums.size());
  return {sums[0], sums[1], sums[2], sums[3], {sums.begin() + 5, sums.end()}, sums[4]};
}

std::vector<SharpCracks::Loaded> SharpCracks::bonds(const Vector& displacement) const {
  std::vector<Loaded> list;
  for_each(displacement, inputs_, true, [&](const Site& site, const Response& now) {
    if (now.old_debonding < 1)
      list.push_back(
          {site.pair, now.spring_energy / now.mode.onset, site.resolving_size, now.softens()});
  });
  return list;
}

std::optional<SharpCracks::Overlap> SharpCracks::overlap(const Vector& displacement) const {
  if (is_active_ || !mpi::any(!mesh_.pairs.empty())) return {};
  Overlap worst{0, {}};
  double largest_jump = 0;
  for (const NodePair& pair : mesh_.pairs) {
    const Point jump = jump_of(displacement, pair, mesh_.dim);
    largest_jump = std::max(largest_jump, norm(jump));
    if (const double depth = -pair.gap - dot(jump, pair.normal); depth > worst.depth)
      worst = {depth, mesh_.positions[pair.nodes[0]]};
  }
  for (const Overlap& other : mpi::all_gather(std::vector{worst}))
    if (other.depth >= worst.depth) worst = other;
  if (worst.depth <= 0.05 * mpi::max(largest_jump)) return {};
  return worst;
}

bool SharpCracks::renew_tangents(const Vector& displacement, double share, SparseMatrix& matrix) {
  bool has_renewed = false;
  for_each(displacement, inputs_, false, [&](Site& site, const Response& now) {
    const NodePair& pair = *site.pair;
    Tensor tangent;
    const auto add = [&](const Point& direction, double stiffness) {
      add_spring(tangent, direction, stiffness);
    };
    const bool is_at_rest = norm(now.jump) == 0 && pair.gap == 0 && site.starts_shut;
    const bool touches = is_at_rest || now.pressure > 0;
    const double shear = site.law ? now.secant * site.law->shear_stiffness : 0;
    for (int d = 0; d < 3; ++d) tangent[d][d] = shear + site.residual_stiffness;
    add(pair.normal, (touches ? 1 : now.secant) * site.stiffness - shear);
    if (now.softens())
      add(now.spring, (share_of_fall * now.mode.rise() - now.secant) / (2 * now.spring_energy));
    (is_at_rest && site.friction_coefficient > 0 ? Rubbing({}, {}, pair.normal, site.stiffness, 1)
                                                 : now.rubbing)
        .for_each_spring(pair.normal, add);

    const Point slide = tangential(now.jump, pair.normal);
    const Point along = norm(slide) > 0 ? slide : perpendicular(pair.normal);
    bool has_drifted = false;
    for (const Point& probe :
         {pair.normal, along, cross(pair.normal, along), now.jump, now.rubbing.shear()})
      has_drifted |= drifted(dot(probe, times(tangent, probe)),
                             dot(probe, times(site.assembled, probe)), share + 1e-9) != 0;
    if (!has_drifted || pair.area == 0) return;
    site.assembled = tangent;
    has_renewed = true;
    for (int k = 0; k < pair.n_nodes; ++k)
      if (pair.nodes[k] < mesh_.nodes.n_owned()) matrix.changed[pair.nodes[k]] = 1;
  });
  return has_renewed;
}

void SharpCracks::assemble(const std::vector<char>& is_fixed, SparseMatrix& matrix) const {
  for (const Site& site : sites_) {
    const NodePair& pair = *site.pair;
    for (int a = 0; a < pair.n_nodes; ++a) {
      const int node = pair.nodes[a];
      if (node >= mesh_.nodes.n_owned() || matrix.changed[node] == 0) continue;
      for (int b = 0; b < pair.n_nodes; ++b)
        matrix.add_block(node, pair.nodes[b], is_fixed, [&](int i, int k) {
          return pair.area * pair.weights[a] * pair.weights[b] * site.assembled[i][k];
        });
    }
  }
}

}  // namespace fissura
