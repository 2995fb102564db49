#include "fissura/system/tip_domain.h"

namespace fissura {
namespace {

struct CellAtTip {
  double square_of_distance = HUGE_VAL;
  double size = 0;
  double length_scale = 0;
  double young_modulus = 0;
  double poisson_ratio = 0;
};

/// Collective. The one of all ranks whose `key` is least.
template <typename T, typename Key>
T least_of_ranks(const T& own, Key T::*key) {
  const std::vector<T> all = mpi::all_gather(std::vector{own});
  return *std::min_element(all.begin(), all.end(),
                           [&](const T& a, const T& b) { return a.*key < b.*key; });
}

CellAtTip cell_at(const Point& position, const System& system) {
  const Mesh& mesh = system.mesh;
  CellAtTip nearest;
  for (int cell = 0; cell < mesh.cells.n_owned(); ++cell)
    if (const Point arm = mesh.centroids[cell] - position;
        dot(arm, arm) < nearest.square_of_distance) {
      const Material& material = system.materials[cell];
      nearest = {dot(arm, arm), mesh.sizes[cell], material.length_scale, material.young_modulus,
                 material.orthotropy ? NAN : material.poisson_ratio};
    }
  return least_of_ranks(nearest, &CellAtTip::square_of_distance);
}

}  // namespace

TipDomain::TipDomain(const CrackTip& at, const System& system, const CrackSurvey& survey)
    : tip(at), mesh_(system.mesh) {
  const CellAtTip cell = cell_at(tip.position, system);
  young_modulus = cell.young_modulus;
  poisson_ratio = cell.poisson_ratio;
  const double resolution = std::max(cell.size, survey.spacing());
  radius = std::min(system.coarse.extent,
                    (mesh_.dim == 2 ? 24 : 10) * std::max(cell.length_scale, resolution));
  avoid_cracks(survey);
  look_at_surface(survey);
  for (int other = 0; other < mesh_.cells.n_owned() && system.materials.kinds.size() > 1; ++other)
    if (std::abs(system.materials[other].young_modulus / young_modulus - 1) > 0.03)
      avoid(mesh_.centroids[other], mesh_.sizes[other] / 2);
  radius = mpi::min(radius);
  if (radius < 2.5 * resolution) radius = 0;
}

double TipDomain::distance(const Point& position) const {
  const Point arm = position - tip.position;
  return norm({dot(arm, tip.ahead), dot(arm, tip.normal)});
}

bool TipDomain::reaches(const Point& position, double margin) const {
  const Point arm = position - tip.position;
  return dot(arm, arm) < 2 * (radius + margin) * (radius + margin) &&
         distance(position) < radius + margin &&
         std::abs(dot(arm, tip.axis())) < half_length() + margin;
}

double TipDomain::weight(const Point& position) const {
  const double along = std::abs(dot(position - tip.position, tip.axis())) / half_length();
  const double s = std::clamp(2 - 2 * distance(position) / radius, 0.0, 1.0);
  return s * s * (3 - 2 * s) * std::max(0.0, 1 - along);
}

Point TipDomain::motion(const Point& position) const {
  Point way = tip.ahead;
  for (const auto& [distance, wall] : ends_)
    if (distance < radius + half_length()) {
      const double nearness =
          1 - dot(wall.centre - position, wall.normal) / std::max(distance, 0.1 * radius);
      way = way - std::clamp(nearness, 0.0, 1.0) * dot(way, wall.normal) * wall.normal;
    }
  return weight(position) * way;
}

double TipDomain::swept_length() const {
  constexpr int n = 50;
  double length = mesh_.dim == 2 ? mesh_.depth.at(tip.position) : 0;
  for (int side = 0; side < 2 && mesh_.dim == 3; ++side) {
    const double step = std::min(half_length(), ends_[side].distance) / n;
    for (int k = 0; k < n; ++k)
      length +=
          step * dot(motion(tip.position + (side == 0 ? -1 : 1) * (k + 0.5) * step * tip.axis()),
                     tip.ahead);
  }
  return length / (is_on_mirror ? 2 : 1);
}

void TipDomain::avoid(const Point& position, double margin) {
  const double along = std::abs(dot(position - tip.position, tip.axis())) - margin;
  radius = std::min(radius, 0.95 * std::max(distance(position) - margin, along / 0.6));
}

void TipDomain::look_at_surface(const CrackSurvey& survey) {
  const double spacing = survey.spacing();
  double to_mirror = HUGE_VAL;
  for (const CrackSurvey::Face& face : survey.faces()) {
    const auto& [centre, normal, size] = face.wall;
    const Point arm = centre - tip.position;
    if (face.is_lip || !reaches(centre, size)) continue;
    const Point aside = arm - dot(arm, normal) * normal;
    if (face.is_held && std::abs(dot(normal, tip.normal)) > 0.95 &&
        std::abs(dot(arm, normal)) < 1.5 * spacing) {
      if (norm(arm) < size + 3 * spacing) to_mirror = dot(arm, normal) * dot(normal, tip.normal);
    } else if (const double slant = dot(normal, tip.axis()); std::abs(slant) > 0.7) {
      End& end = ends_[slant < 0 ? 0 : 1];
      if (const double way = std::max(0.0, dot(arm, normal)) / std::abs(slant); way < end.distance)
        end = {way, face.wall};
    } else if (dot(normal, tip.ahead) > -0.1 ||
               distance(centre) > 1.5 * spacing) {  // no notch's root
      avoid(centre - std::min(1.0, size / (norm(aside) + 1e-300)) * aside);
    }
  }
  for (End& end : ends_)
    if (mesh_.dim == 3) end = least_of_ranks(end, &End::distance);
  to_mirror = mpi::min(to_mirror);
  is_on_mirror = std::isfinite(to_mirror);
  if (is_on_mirror) tip.position = tip.position + to_mirror * tip.normal;
}

void TipDomain::avoid_cracks(const CrackSurvey& survey) {
  const double spacing = survey.spacing();
  for (const CrackShape& crack : survey.cracks()) {
    for (const Point& site : crack.sites) {
      const Point arm = site - tip.position;
      const double behind = -dot(arm, tip.ahead);
      if (std::abs(dot(arm, tip.normal)) > 1.5 * spacing + 0.15 * std::max(0.0, behind) ||
          behind < -2 * spacing - 0.5 * std::abs(dot(arm, tip.axis())))
        avoid(site, spacing);
    }
    // A front may curve, but has to stay where the weight is level.
    for (const CrackTip& other : crack.tips)
      if (dot(other.ahead, tip.ahead) < 0.8 || (mesh_.dim == 2 && other.position != tip.position))
        avoid(other.position, mesh_.dim == 2 ? 2 * spacing : 0);
  }
}

}  // namespace fissura
