#include "fissura/system/stress_intensity.h"

#include "fissura/mechanics/stress.h"
#include "fissura/system/tip_domain.h"

namespace fissura {
namespace {

double trace_of(const Tensor& a) { return a[0][0] + a[1][1] + a[2][2]; }
double contracted(const Tensor& a, const Tensor& b) {
  return dot(a[0], b[0]) + dot(a[1], b[1]) + dot(a[2], b[2]);
}
Tensor outer(const Point& a, const Point& b) { return {a[0] * b, a[1] * b, a[2] * b}; }

struct Deformation {
  Tensor gradient;
  Tensor stress;
};

/// The fields near a straight front, for a unit of K in each mode (Williams, 1957).
class UnitFields {
 public:
  UnitFields(const TipDomain& domain, bool plane_stress)
      : tip_(domain.tip),
        plane_stress_(plane_stress),
        lame_(Material{domain.young_modulus, domain.poisson_ratio}.lame(plane_stress)),
        kolosov_((lame_.lambda + 3 * lame_.mu) / (lame_.lambda + lame_.mu)) {}

  /// G over the square of each K.
  Point compliances() const { return 1 / (8 * lame_.mu) * Point(kolosov_ + 1, kolosov_ + 1, 4); }

  /// At this distance and angle from the tip.
  Point displacement(int mode, double distance, double angle) const {
    return std::sqrt(distance) * shape(mode, std::cos(angle / 2), std::sin(angle / 2));
  }

  std::array<Deformation, 3> at(const Point& position, int n_modes) const {
    const Point arm = position - tip_.position;
    const double distance = norm({dot(arm, tip_.ahead), dot(arm, tip_.normal)}) + 1e-300;
    const double cosine = dot(arm, tip_.ahead) / distance;
    const double sine = dot(arm, tip_.normal) / distance;
    // Of half the angle.
    const double c = std::sqrt(std::max(0.0, 1 + cosine) / 2);
    const double s = std::copysign(std::sqrt(std::max(0.0, 1 - cosine) / 2), sine);
    constexpr double turn = 1e-4;
    const Point outward = 1 / std::sqrt(distance) * (cosine * tip_.ahead + sine * tip_.normal);
    const Point around = 1 / std::sqrt(distance) * (cosine * tip_.normal - sine * tip_.ahead);
    std::array<Deformation, 3> modes;
    for (int mode = 0; mode < n_modes; ++mode) {
      const Point before = shape(mode, c + turn * s, s - turn * c);
      const Point after = shape(mode, c - turn * s, s + turn * c);
      auto& [gradient, stress] = modes[mode];
      gradient =
          outer(0.25 * (before + after), outward) + outer(0.25 / turn * (after - before), around);
      stress = lame_.mu * (gradient + transposed(gradient)) +
               lame_.lambda * trace_of(gradient) * unit_tensor;
      if (plane_stress_) stress[2][2] = 0;
    }
    return modes;
  }

 private:
  Point shape(int mode, double c, double s) const {
    const double cosine = c * c - s * s;
    const Point parts = mode == 0 ? (kolosov_ - cosine) * Point(c, s)
                        : mode == 1
                            ? Point(s * (kolosov_ + 2 + cosine), -c * (kolosov_ - 2 + cosine))
                            : Point(0, 0, 4 * s);
    return 1 / (2 * lame_.mu * std::sqrt(2 * pi)) *
           (parts[0] * tip_.ahead + parts[1] * tip_.normal + parts[2] * tip_.axis());
  }

  const CrackTip& tip_;
  bool plane_stress_;
  Lame lame_;
  double kolosov_;
};

/// This rank's share of the integrals over one domain.
struct Integrals {
  double release = 0;
  Point interactions;  ///< with the unit field of each mode
};

class Integrator {
 public:
  Integrator(const System& system, const CrackSurvey& survey)
      : system_(system),
        survey_(survey),
        mesh_(system.mesh),
        mechanics_(system.mechanics),
        tractions_(mechanics_.loads().mean_tractions(mechanics_.load())),
        first_point_(mesh_.cells.n_local(), -1) {}

  Integrals over(const TipDomain& domain, const UnitFields& unit) {
    Integrals sums;
    for (int cell = 0; cell < mesh_.cells.n_owned(); ++cell)
      if (domain.reaches(mesh_.centroids[cell], 2 * mesh_.sizes[cell]))
        add_cell(domain, unit, cell, sums);
    for (const auto& [side, traction] : tractions_)
      if (side.first < mesh_.cells.n_owned() &&
          domain.reaches(mesh_.centroids[side.first], mesh_.sizes[side.first]))
        add_traction(domain, unit, {side.first, side.second}, traction, sums);
    for (const CrackSurvey::Face& face : survey_.faces())
      if (!face.is_lip && std::abs(dot(face.wall.normal, domain.tip.axis())) > 0.7 &&
          domain.reaches(face.wall.centre, face.wall.radius))
        add_end(domain, unit, face, sums);
    if (!mechanics_.kernels().inputs.free_strains.empty()) add_free_strains(domain, unit, sums);
    return sums;
  }

 private:
  /// The domains of a front overlap, so each cell is worked out once.
  Deformation at(int cell, int q) {
    if (first_point_[cell] < 0) {
      first_point_[cell] = static_cast<int>(points_.size());
      for (int p = 0; p < mesh_.points_per_cell; ++p) {
        const Tensor gradient = strained_gradient(mechanics_, mesh_, cell, p);
        points_.push_back({gradient, stress_at(mechanics_, cell, p, gradient,
                                               system_.phase_field.degradation()[cell])});
      }
    }
    return points_[first_point_[cell] + q];
  }

  void add_cell(const TipDomain& domain, const UnitFields& unit, int cell, Integrals& sums) {
    const int n = mesh_.nodes_per_cell;
    std::array<Point, 8> nodal;
    for (int a = 0; a < n; ++a) nodal[a] = domain.motion(mesh_.positions[mesh_.node(cell, a)]);
    const std::vector<BodyForce>& forces = system_.problem.loading.body_forces;
    if (std::count(nodal.begin(), nodal.begin() + n, nodal[0]) == n &&
        (nodal[0] == Point() || (!mesh_.depth.is_axisymmetric && forces.empty())))
      return;
    const CellResponse& response = mechanics_.response();
    const double g = system_.phase_field.degradation()[cell];
    const double energy =
        (g * response.degraded_energy[cell] + response.kept_energy[cell]) / mesh_.volumes[cell];
    double pressure = 0;
    for (const auto& load : mechanics_.cell_loads()) pressure += load->pressure_in(cell);
    for (int q = 0; q < mesh_.points_per_cell; ++q) {
      const Point position = mesh_.quadrature_point(cell, q);
      Point motion;
      Tensor slope;
      for (int a = 0; a < n; ++a) {
        motion = motion + mesh_.shape_value(cell, q, a) * nodal[a];
        slope = slope + outer(nodal[a], mesh_.gradient(cell, q, a));
      }
      Point force;
      for (const BodyForce& each : forces) force = force + each(position, mechanics_.load());
      const auto [gradient, stress] = at(cell, q);
      // A fluid's pressure that is added everywhere changes no sum, but frees the lips.
      const Tensor freed = stress + g * pressure * unit_tensor;
      const Tensor on_gradient =
          transposed(product(slope, freed)) + -trace_of(slope) * freed + outer(-1 * force, motion);
      const Tensor on_stress = g > broken_below ? product(gradient, slope) : Tensor();
      const std::array<Deformation, 3> others = unit.at(position, mesh_.dim);
      for (int mode = 0; mode < mesh_.dim; ++mode)
        sums.interactions[mode] +=
            mesh_.weight(cell, q) * (contracted(others[mode].gradient, on_gradient) +
                                     contracted(others[mode].stress, on_stress));
      if (mesh_.depth.is_axisymmetric) slope[2][2] = motion[0] / position[0];
      sums.release += mesh_.weight(cell, q) *
                      (contracted(freed + -pressure * unit_tensor, product(gradient, slope)) -
                       energy * trace_of(slope) - dot(force, times(gradient, motion)));
    }
  }

  void add_traction(const TipDomain& domain, const UnitFields& unit, CellFace side,
                    const Point& traction, Integrals& sums) {
    const std::vector<int>& vertices = traits(mesh_.shape).faces[side.face];
    // Each Gauss point lies near a vertex, so those of the face tell how the gradient changes.
    Tensor gradient;
    for (int q = 0; q < mesh_.points_per_cell; ++q) {
      const bool is_near = std::count(vertices.begin(), vertices.end(), q) != 0;
      const double share = mesh_.points_per_cell == 1 ? 1 : 1 + (is_near ? 1 : -1) * std::sqrt(3.0);
      gradient = gradient + share / mesh_.points_per_cell * at(side.cell, q).gradient;
    }
    const CrackTip& tip = domain.tip;
    const Corners corners = mesh_.corners(side.cell).face(mesh_.shape, side.face);
    const double angle = std::copysign(pi, -dot(mesh_.outward_normal(side), tip.normal));
    for (const FacePoint& point : face_quadrature(corners)) {
      const double area = point.weight * mesh_.depth.at(point.position);
      Point motion;
      for (int v = 0; v < corners.count; ++v)
        motion = motion + point.shape_values[v] * domain.motion(corners.points[v]);
      sums.release -= area * dot(traction, times(gradient, motion));
      // By parts, since the unit field's gradient is singular.
      const double behind = dot(tip.position - point.position, tip.ahead);
      const Point step = 0.01 * domain.radius * tip.ahead;
      const double slope =
          (domain.weight(point.position + step) - domain.weight(point.position - step)) /
          (2 * norm(step));
      for (int mode = 0; mode < mesh_.dim && behind > 0; ++mode)
        sums.interactions[mode] +=
            area * slope * dot(traction, unit.displacement(mode, behind, angle));
    }
  }

  /// Where a front meets a surface, the unit fields have a traction on that, and so may a support.
  void add_end(const TipDomain& domain, const UnitFields& unit, const CrackSurvey::Face& face,
               Integrals& sums) {
    const int cell = face.side.cell;
    Deformation mean;
    for (int q = 0; q < mesh_.points_per_cell; ++q) {
      mean.gradient = mean.gradient + 1.0 / mesh_.points_per_cell * at(cell, q).gradient;
      mean.stress = mean.stress + 1.0 / mesh_.points_per_cell * at(cell, q).stress;
    }
    const Point traction = face.is_held ? times(mean.stress, face.wall.normal) : Point();
    const bool is_whole = system_.phase_field.degradation()[cell] > broken_below;
    for (const FacePoint& point :
         face_quadrature(mesh_.corners(cell).face(mesh_.shape, face.side.face))) {
      const Point motion = point.weight * domain.motion(point.position);
      const std::array<Deformation, 3> others = unit.at(point.position, 3);
      for (int mode = 0; mode < 3 && is_whole; ++mode) {
        const Deformation& other = others[mode];
        sums.interactions[mode] -=
            dot(traction, times(other.gradient, motion)) +
            dot(times(other.stress, face.wall.normal), times(mean.gradient, motion));
      }
    }
  }

  /// A free strain is constant in a cell, and so has its gradient on the faces.
  void add_free_strains(const TipDomain& domain, const UnitFields& unit, Integrals& sums) {
    const Vector& strains = mechanics_.kernels().inputs.free_strains;
    for (const InteriorFace& face : mesh_.faces) {
      const int first = face.side.cell;
      if (!domain.reaches(mesh_.centroids[first], mesh_.sizes[first])) continue;
      const FaceGeometry geometry = mesh_.face_geometry(face.side);
      const double flux = geometry.area * mesh_.depth.at(geometry.centre) / face.n_others *
                          dot(mesh_.outward_normal(face.side), domain.motion(geometry.centre));
      for (int i = 0; i < face.n_others; ++i)
        for (const int cell : {first, face.others[i]}) {
          if (cell >= mesh_.cells.n_owned()) continue;
          const double share = flux * (strains[face.others[i]] - strains[first]) / 2;
          for (int q = 0; q < mesh_.points_per_cell; ++q)
            sums.release += share * trace_of(at(cell, q).stress) / mesh_.points_per_cell;
          for (int mode = 0; mode < mesh_.dim; ++mode)
            sums.interactions[mode] +=
                share * trace_of(unit.at(mesh_.centroids[cell], mesh_.dim)[mode].stress);
        }
    }
  }

  const System& system_;
  const CrackSurvey& survey_;
  const Mesh& mesh_;
  const Mechanics& mechanics_;
  std::map<std::pair<int, int>, Point> tractions_;
  std::vector<int> first_point_;
  std::vector<Deformation> points_;
};

StressIntensity intensity_of(const TipDomain& domain, const UnitFields& unit,
                             const Integrals& sums) {
  const double release = std::max(0.0, sums.release / domain.swept_length());
  Point factors;
  double of_factors = 0;
  for (int mode = 0; mode < (domain.is_on_mirror ? 1 : 3); ++mode) {
    factors[mode] =
        sums.interactions[mode] / (2 * unit.compliances()[mode] * domain.swept_length());
    of_factors += unit.compliances()[mode] * factors[mode] * factors[mode];
  }
  return {release, (of_factors == 0 ? 0 : std::sqrt(release / of_factors)) * factors};
}

}  // namespace

std::vector<StressIntensity> stress_intensities(const System& system, const CrackSurvey& survey) {
  std::vector<StressIntensity> list;
  std::optional<Integrator> integrator;
  for (const CrackShape& crack : survey.cracks())
    for (const CrackTip& tip : crack.tips) {
      const TipDomain domain(tip, system, survey);
      list.emplace_back();
      if (!domain.exists()) continue;
      const UnitFields unit(domain, system.problem.elasticity.plane_stress);
      Integrals sums;
      mpi::collectively([&] {
        sums = (integrator ? *integrator : integrator.emplace(system, survey)).over(domain, unit);
      });
      mpi::sum_in_place(&sums.release, 4);
      list.back() = intensity_of(domain, unit, sums);
    }
  return list;
}

}  // namespace fissura
