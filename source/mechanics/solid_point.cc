#include "fissura/mechanics/solid_point.h"

#include "fissura/material/flow_curve.h"
#include "fissura/material/thin_plate.h"

namespace fissura {
namespace {

/// Below this g, a cell's tangent is a cautious one.
constexpr double cautious_below = 1e-3;
/// Of the shear modulus, and in the matrix alone. It makes the nodes inside a crack follow its
/// faces, since the forces on them are too small for the line search to see.
constexpr double stiffness_of_broken = 1e-8;

/// Damage adds this compliance times (1 - g)^power to that against a change of volume.
struct Voids {
  double compliance;
  int power;
};

/// Without them, the weak flanks of a metal's crack would flow into it, and keep it from opening.
/// They start late, so that they hardly drive it.
Voids voids(const SolidLaw& law, bool is_metal) {
  return is_metal ? Voids{50 / law.bulk_modulus, 16} : Voids{law.void_compliance, 2};
}

double raised(double base, int power) { return base == 0 ? 0 : std::pow(base, power); }

/// Triaxiality hastens the onset of damage. From there on no more drives the crack than the work
/// itself, or that would cost a tenth of Gc at a tip.
double ductile_work(const Plasticity& plasticity, double before, double work, double triaxiality,
                    double onset) {
  const double weight = plasticity.work_share * std::exp(plasticity.triaxiality_exponent *
                                                         std::min(triaxiality - 1.0 / 3, 10.0));
  if (!(weight > 0)) return before;
  const double early = std::clamp((onset - before) / weight, 0.0, work);
  return before + weight * early +
         std::min(weight, std::max(1.0, plasticity.work_share)) * (work - early);
}

}  // namespace

PointState::PointState(const double* values) {
  if (values == nullptr) return;
  std::copy_n(values, 6, plastic.strain.begin());
  plastic.equivalent_strain = values[6];
  ductile_work = values[7];
  volume = {values[8], values[9], values[10]};
}

void PointState::write(double* values) const {
  std::copy_n(plastic.strain.begin(), 6, values);
  values[6] = plastic.equivalent_strain;
  values[7] = ductile_work;
  values[8] = volume.permanent;
  values[9] = volume.elastic;
  values[10] = volume.of_cell;
}

SolidPoint::SolidPoint(const Material& material, const ElasticModel& model,
                       const CompiledSplit& split, bool plane_stress)
    : law_(material.is_neo_hookean ? make_neo_hooke(material)
           : material.plasticity || model.has_finite_strain
               ? make_von_mises(material, model.has_finite_strain)
               : make_hooke(material)),
      split_(material.orthotropy ? nullptr : split.make_point_law(material)),
      plasticity_(material.plasticity),
      lame_(material.lame(false)),
      onset_(3 * material.critical_energy_release_rate / (16 * material.length_scale)),
      is_finite_(model.has_finite_strain),
      plane_stress_(plane_stress) {}

Tensor SolidPoint::strained(const Tensor& gradient, double free_strain,
                            const PointState& state) const {
  Tensor result = shrinkage(free_strain) * (gradient + -free_strain * unit_tensor);
  if (plane_stress_) find_thickness(*law_, state.plastic, is_finite_, result);
  return result;
}

double SolidPoint::compliance(double degradation) const {
  if (plane_stress_ || law_->bulk_modulus == 0) return 0;
  const auto [compliance, power] = voids(*law_, plasticity_.has_value());
  return (1 / law_->bulk_modulus + compliance * raised(1 - degradation, power)) / degradation;
}

double SolidPoint::compliance_when_shut(double degradation) const {
  if (!plane_stress_) return compliance(1);
  return degradation < broken_below ? 1 / (2 * lame_.mu * (1 - degradation / broken_below)) : 0;
}

SolidPoint::Response SolidPoint::respond(const Tensor& strained, const PointState& before,
                                         double degradation, double mean_stress,
                                         double volume) const {
  const SolidLaw::Output law = law_->respond(strained, before.plastic);
  Response result{law.stress, law.elastic_energy, law.plastic_work, {}, 0, 0, before};
  double energy = law.elastic_energy;
  if (plane_stress_) {
    const Dilatation dilatation(strained, is_finite_);
    const double stress = law_->bulk_modulus * dilatation.value();
    result.stress = result.stress + stress * dilatation.slope();
    result.energy = energy += stress * dilatation.value() / 2;
    mean_stress = 0;
  } else if (law_->bulk_modulus > 0) {
    // The energy that the patches lose with a unit of g.
    const auto [compliance, power] = voids(*law_, plasticity_.has_value());
    const double of_voids = mean_stress > 0 ? compliance * raised(1 - degradation, power - 1) *
                                                  (1 + (power - 1) * degradation)
                                            : 0;
    energy += mean_stress * mean_stress / 2 * (1 / law_->bulk_modulus + of_voids);
  }
  result.kirchhoff = symmetric_part(
      is_finite_ ? product(result.stress, transposed(unit_tensor + strained)) : result.stress);

  Symmetric<3> stress = result.kirchhoff;
  for (int i = 0; i < 3; ++i) stress[i] += volume * mean_stress;
  result.state.plastic.equivalent_strain += law.flow;
  if (plasticity_ && law.plastic_work > 0)
    result.state.ductile_work = ductile_work(*plasticity_, before.ductile_work, law.plastic_work,
                                             trace<3>(stress) / (3 * law.yield_stress), onset_);
  if (split_) {
    PointLaw::Input hookean{stress};  // the small strain that would have this stress
    const double lateral = lame_.lambda / (3 * lame_.lambda + 2 * lame_.mu) * trace<3>(stress);
    for (int i = 0; i < 6; ++i)
      hookean.strain[i] = (stress[i] - (i < 3 ? lateral : 0)) / (2 * lame_.mu);
    const PointLaw::Output parts = split_->respond(hookean);
    const double whole = contract<3>(stress, hookean.strain) / 2;
    energy = parts.driving_energy * ((is_finite_ || plasticity_) && whole > 0 ? energy / whole : 1);
    result.driving_fall = parts.driving_fall;
  }
  result.driving_energy = energy + result.state.ductile_work;
  return result;
}

GradientModulus SolidPoint::tangent(const Tensor& strained, const PointState& before,
                                    double degradation, double mean_stress, double caution,
                                    int n_entries) const {
  const bool is_broken = degradation < cautious_below && (is_finite_ || plasticity_);
  if (is_broken) caution = 1;
  GradientModulus modulus{};
  law_->add_tangent(strained, before.plastic, caution, n_entries, modulus);
  if (plane_stress_) {
    const Dilatation dilatation(strained, is_finite_);
    dilatation.add_tangent(law_->bulk_modulus,
                           (1 - caution) * law_->bulk_modulus * dilatation.value(), n_entries,
                           modulus);
    release_thickness(modulus);
  }
  for (int row = 0; row < n_entries; ++row) {
    for (int column = 0; column < n_entries; ++column) modulus[row][column] *= degradation;
    if (is_broken) modulus[row][row] += stiffness_of_broken * lame_.mu;
  }
  if (is_finite_)
    Dilatation(in_patch(strained), true)
        .add_tangent(0, (1 - caution) * mean_stress, n_entries, modulus);
  return modulus;
}

double SolidPoint::plastic_energy(const PointState& state) const {
  return plasticity_ ? plasticity_->curve->work(state.plastic.equivalent_strain) : 0;
}

void SolidPoint::pack(const Tensor& strained, const PointState& before, PointState& state) const {
  state.plastic.strain = law_->elastic_strain(strained, before.plastic);
}

void SolidPoint::unpack(const Tensor& strained, PointState& state) const {
  state.plastic = law_->state_with(strained, state.plastic.strain, state.plastic.equivalent_strain,
                                   plane_stress_);
}

}  // namespace fissura
