#include "fissura/mechanics/tool_friction.h"

namespace fissura {
namespace {

/// In stick, a node yields like a layer of the material that is this share of a cell thick.
constexpr double layer_in_stick = 0.02;
/// By so much a grip's stiffness may fall behind, since each change costs a factorization.
constexpr double tolerated_drift = 0.2;

double friction_of(const MechanicalBoundary& boundary) {
  return boundary.tool ? boundary.tool->friction_coefficient : 0;
}

}  // namespace

ToolFriction::ToolFriction(Ties& ties, const Mesh& mesh, const CellMaterials& materials,
                           const CellInputs& inputs)
    : ties_(ties), mesh_(mesh), inputs_(inputs) {
  for (const RigidBody& body : ties.bodies)
    if (friction_of(*body.boundary) > 0) tools_.push_back(&body);
  for (const auto& [node, conditions] : ties.nodes) {
    const Condition* nearest = nullptr;
    for (const Condition& condition : conditions)
      if (condition.kind == Condition::Kind::contact && friction_of(*condition.boundary) > 0 &&
          (nearest == nullptr || condition.gap < nearest->gap))
        nearest = &condition;
    if (nearest == nullptr || node >= mesh.nodes.n_owned()) continue;
    Site& site = sites_.emplace_back(Site{nearest, 0, HUGE_VAL});
    for (const int place : mesh.cells_at_node[node]) {
      const int cell = place / mesh.nodes_per_cell;
      site.area += 2 * mesh.volumes[cell] / (mesh.nodes_per_cell * mesh.sizes[cell]);
      site.stiffness = std::min(
          site.stiffness, materials[cell].young_modulus / (layer_in_stick * mesh.sizes[cell]));
    }
    ties.grips.push_back({node, nearest->body});
  }
}

Rubbing ToolFriction::rubbing(std::size_t index, const Vector& displacement) const {
  const int node = ties_.grips[index].node;
  const Site& site = sites_[index];
  if (inputs_.surface_fields.empty()) return {};
  const auto before = [&](const StoredField& field) {
    return nodal_value(inputs_.surface_fields.at(field.name), node, 3);
  };
  const Point way_of_tool =
      ties_.bodies[site.contact->body].displacement_at(mesh_.positions[node]) -
      before(motion_field);
  const Point way = nodal_value(displacement, node, mesh_.dim) -
                    nodal_value(inputs_.displacement, node, mesh_.dim);
  return {before(shear_field), way_of_tool - way, site.contact->direction, site.stiffness,
          site.limit};
}

void ToolFriction::balance(const Vector& displacement, Vector& reaction) {
  for (std::size_t index = 0; index < sites_.size(); ++index) {
    Site& site = sites_[index];
    Grip& grip = ties_.grips[index];
    const Condition& contact = *site.contact;
    const Point whole = nodal_value(reaction, grip.node, mesh_.dim);
    site.limit = contact.is_used ? friction_of(*contact.boundary) *
                                       std::max(0.0, dot(contact.dual, whole)) / site.area
                                 : 0;
    const Rubbing now = rubbing(index, displacement);
    grip.force = site.area * now.shear();
    set_nodal_value(reaction, grip.node, mesh_.dim, whole - grip.force);
    if (std::abs(now.branch() - site.branch) < tolerated_drift) continue;
    site.branch = now.branch();
    grip.stiffness = {};
    now.for_each_spring(contact.direction, [&](const Point& direction, double stiffness) {
      add_spring(grip.stiffness, direction, site.area * stiffness);
    });
  }
}

double ToolFriction::potential(const Vector& displacement) const {
  double sum = 0;
  for (std::size_t index = 0; index < sites_.size(); ++index) {
    const Rubbing now = rubbing(index, displacement);
    sum += sites_[index].area * (now.energy() + now.dissipation(sites_[index].limit));
  }
  return exists() ? mpi::sum(sum) : 0;
}

double ToolFriction::work(const Vector& displacement) const {
  double sum = 0;
  for (std::size_t index = 0; index < sites_.size(); ++index)
    sum += sites_[index].area * rubbing(index, displacement).work();
  return exists() ? mpi::sum(sum) : 0;
}

void ToolFriction::store(const Vector& displacement, std::map<std::string, Vector>& fields) const {
  if (!exists()) return;
  Vector& shears = fields.at(shear_field.name);
  Vector& motions = fields.at(motion_field.name);
  // A finer mesh may bring nodes near a tool that lie between one that is and one that is not.
  for (int node = 0; node < mesh_.nodes.n_owned(); ++node) {
    const Point& position = mesh_.positions[node];
    const RigidBody* const nearest =
        *std::min_element(tools_.begin(), tools_.end(), [&](const auto* a, const auto* b) {
          return norm(a->centre - position) < norm(b->centre - position);
        });
    set_nodal_value(motions, node, 3, nearest->displacement_at(position));
  }
  for (std::size_t index = 0; index < sites_.size(); ++index) {
    const Grip& grip = ties_.grips[index];
    set_nodal_value(shears, grip.node, 3, rubbing(index, displacement).shear());
    set_nodal_value(motions, grip.node, 3,
                    ties_.bodies[grip.body].displacement_at(mesh_.positions[grip.node]));
  }
  mesh_.nodes.update_ghosts(shears, 3);
  mesh_.nodes.update_ghosts(motions, 3);
}

}  // namespace fissura
