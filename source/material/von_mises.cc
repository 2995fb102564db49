// Von Mises's plasticity with isotropic hardening, by the radial return. For the trial stress
// s = 2 mu dev(E - Ep) and q = sqrt(3/2) |s|, it solves q - 3 mu dp = Y(p + dp), and shrinks s
// to that. E is the small strain, or the logarithmic one.
#include "fissura/material/flow_curve.h"
#include "fissura/material/logarithmic_strain.h"

namespace fissura {
namespace {

/// A point that has just been accepted lies on the yield surface, and should count as elastic.
constexpr double yield_tolerance = 1e-6;
/// Of the shear modulus, and in the matrix alone, which would else be singular at a limit load.
constexpr double least_hardening = 1e-6;

class VonMises : public SolidLaw {
 public:
  VonMises(const Material& material, bool is_finite)
      : mu_(material.lame(false).mu),
        curve_(material.plasticity ? material.plasticity->curve : nullptr),
        is_finite_(is_finite) {
    bulk_modulus = material.lame(false).lambda + 2 * mu_ / 3;
  }

  Output respond(const Tensor& gradient, const PlasticState& before) const override {
    std::optional<LogarithmicStrain> logarithm;
    if (is_finite_) logarithm.emplace(gradient);
    const Return end = returned(logarithm ? logarithm->value() : symmetric_part(gradient), before);
    Output output{logarithm ? logarithm->piola_stress(end.stress) : whole_tensor(end.stress),
                  contract<3>(end.stress, end.stress) / (4 * mu_), 0, 0, before};
    if (end.share == 1) return output;
    for (int i = 0; i < 6; ++i)
      output.state.strain[i] += (1 / end.share - 1) * end.stress[i] / (2 * mu_);
    output.state.equivalent_strain += end.flow.increment;
    output.yield_stress = std::sqrt(6 * mu_ * output.elastic_energy);
    output.plastic_work =
        curve_->work(output.state.equivalent_strain) - curve_->work(before.equivalent_strain);
    return output;
  }

  void add_tangent(const Tensor& gradient, const PlasticState& before, double caution, int n,
                   GradientModulus& modulus) const override {
    std::optional<LogarithmicStrain> logarithm;
    if (is_finite_) logarithm.emplace(gradient);
    const Return end = returned(logarithm ? logarithm->value() : symmetric_part(gradient), before);
    const Symmetric<3> stress = logarithm ? logarithm->in_frame(end.stress) : end.stress;
    // What is lost along the stress, beyond the share.
    double lost = 0;
    if (end.share < 1) {
      const double hardening = std::max(end.flow.hardening, least_hardening * mu_);
      lost =
          2 * mu_ * (end.share - hardening / (3 * mu_ + hardening)) / contract<3>(stress, stress);
    }
    std::array<Symmetric<3>, 9> rates;
    std::array<double, 9> along{};
    for (int row = 0; row < n; ++row) {
      Tensor change;
      change[gradient_entries[row][0]][gradient_entries[row][1]] = 1;
      rates[row] = deviator_of(logarithm ? logarithm->rate(row) : symmetric_part(change));
      along[row] = contract<3>(stress, rates[row]);
    }
    for (int row = 0; row < n; ++row)
      for (int column = 0; column < n; ++column)
        modulus[row][column] += 2 * mu_ * end.share * contract<3>(rates[row], rates[column]) -
                                lost * along[row] * along[column];
    if (logarithm) logarithm->add_geometric_stiffness(end.stress, caution, n, modulus);
  }

 private:
  struct Return {
    Symmetric<3> stress;
    double share = 1;  ///< of the trial stress
    FlowCurve::Flow flow = {};
  };

  Return returned(const Symmetric<3>& strain, const PlasticState& before) const {
    Return end{deviator_of(strain)};
    for (int i = 0; i < 6; ++i) end.stress[i] = 2 * mu_ * (end.stress[i] - before.strain[i]);
    const double trial = std::sqrt(1.5 * contract<3>(end.stress, end.stress));
    if (!curve_ || !(trial > (1 + yield_tolerance) * curve_->stress(before.equivalent_strain)))
      return end;
    end.flow = curve_->flow(before.equivalent_strain, trial, 3 * mu_);
    end.share = curve_->stress(before.equivalent_strain + end.flow.increment) / trial;
    for (double& entry : end.stress) entry *= end.share;
    return end;
  }

  double mu_;
  std::shared_ptr<const FlowCurve> curve_;  ///< null if it is elastic
  bool is_finite_;
};

}  // namespace

std::unique_ptr<SolidLaw> make_von_mises(const Material& material, bool is_finite) {
  return std::make_unique<VonMises>(material, is_finite);
}

}  // namespace fissura
