#include "fissura/system/shield.h"

#include <algorithm>

#include "fissura/geometry/thinning.h"
#include "fissura/mechanics/contact.h"

namespace fissura {
namespace {

/// In length scales. A cohesive crack's profile reaches 1.6.
constexpr double uncovered_radius = 4;
/// A smaller phase field is the rim of a profile.
constexpr double core_of_damage = 0.1;

/// The root of sin(lambda angle) + lambda sin(angle), for the material's angle at a notch.
double williams_exponent(double angle) {
  double low = 0.5;
  double high = 1;
  for (int halving = 0; halving < 30; ++halving) {
    const double lambda = (low + high) / 2;
    (std::sin(lambda * angle) + lambda * std::sin(angle) > 0 ? low : high) = lambda;
  }
  return low;
}

}  // namespace

Shield::Shield(const Mesh& mesh, const CoarseMesh& coarse, const CellMaterials& materials,
               const MechanicalLoading& loading)
    : mesh_(mesh), materials_(materials) {
  for (const Material& kind : materials.kinds)
    if (kind.drive_share < 1) length_scale_ = std::max(length_scale_, kind.length_scale);
  length_scale_ = mpi::max(length_scale_);
  if (length_scale_ == 0) return;

  shares_.resize(mesh.cells.n_local() + 1);  // so that it exists on a rank without cells
  is_fixed_.resize(shares_.size());
  for (int cell = 0; cell < mesh.cells.n_local(); ++cell)
    shares_[cell] = materials[cell].drive_share;
  fix_at_notches(coarse.notches);
  fix_at_tools(loading, coarse);
}

/// A line of contact causes no tension, but its pressure may be a hundred times the strength, and
/// the cells at its edges err by more than that. A ball does cause tension around it.
void Shield::fix_at_tools(const MechanicalLoading& loading, const CoarseMesh& coarse) {
  for (const MechanicalBoundary& boundary : loading.boundaries) {
    if (!boundary.tool || mesh_.depth.is_axisymmetric ||
        (mesh_.dim == 3 && boundary.tool->shape != Tool::Shape::roller))
      continue;
    const Contact contact(boundary, coarse, mesh_);
    std::vector<Point> places;
    for (const Contact::Node& node : contact.nodes)
      if (node.gap < contact.least_gap + length_scale_)
        places.push_back(mesh_.positions[node.node]);
    const Vicinity vicinity(mpi::all_gather(places), length_scale_);
    for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
      if (covers(cell) && vicinity.reaches(mesh_.centroids[cell], length_scale_)) {
        shares_[cell] = 0;
        is_fixed_[cell] = 1;
      }
  }
}

void Shield::fix_at_notches(const std::vector<Notch>& notches) {
  const double radius = uncovered_radius * length_scale_;
  const Vicinity vicinity(notch_points(notches, length_scale_), radius);
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell) {
    const Material& material = materials_[cell];
    const Point& centre = mesh_.centroids[cell];
    if (!vicinity.reaches(centre, radius)) continue;
    const auto distance = [&](const Notch& notch) {
      const double along =
          std::clamp(dot(centre - notch.from, notch.axis()), 0.0, norm(notch.to - notch.from));
      return norm(notch.from + along * notch.axis() - centre);
    };
    const Notch& notch = *std::min_element(
        notches.begin(), notches.end(),
        [&](const Notch& a, const Notch& b) { return distance(a) < distance(b); });
    // From further than its width, a saw cut looks like a crack.
    const double ratio = std::min(1.0, notch.width / material.length_scale) / material.drive_share;
    shares_[cell] = std::pow(std::max(1.0, ratio), 1 - 2 * williams_exponent(notch.angle));
    is_fixed_[cell] = 1;
  }
}

void Shield::reset(const Vector& phi) {
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
    if (is_fixed_[cell] == 0) shares_[cell] = materials_[cell].drive_share;
  uncover({}, phi);
  lift(phi);
}

bool Shield::lift(const Vector& phi) {
  // One place at a time: under a uniform stress, the first crack relieves all the others.
  int worst = -1;
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
    if (covers(cell) && phi[cell] > (worst < 0 ? 0 : phi[worst])) worst = cell;
  const double damage = worst < 0 ? 0 : phi[worst];
  const double most = mpi::max(damage);
  if (most == 0) return false;
  const bool is_here = mpi::min(damage == most ? mpi::rank() : mpi::size()) == mpi::rank();
  uncover(is_here ? std::vector{mesh_.centroids[worst]} : std::vector<Point>(), phi);
  return true;
}

void Shield::uncover(std::vector<Point> places, const Vector& phi) {
  std::vector<Point> damage;
  for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
    if (phi[cell] > core_of_damage) damage.push_back(mesh_.centroids[cell]);
  for (const Point& point : thinned(damage, length_scale_)) places.push_back(point);
  const double radius = uncovered_radius * length_scale_;
  const Vicinity vicinity(mpi::all_gather(places), radius);
#pragma omp parallel for
  for (int cell = 0; cell < mesh_.cells.n_local(); ++cell)
    if (covers(cell) && vicinity.reaches(mesh_.centroids[cell], radius)) shares_[cell] = 1;
}

}  // namespace fissura
