// Von Mises's plasticity with isotropic hardening, by the radial return. For the trial stress
// s = 2 mu dev E and q = sqrt(3/2) |s|, it solves q - 3 mu dp = Y(p + dp), and shrinks s to that.
// E is the elastic strain if nothing flowed: the small one, or the logarithmic one.
#include "fissura/material/flow_curve.h"
#include "fissura/material/logarithmic_strain.h"
#include "fissura/material/principal_frame.h"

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
    const Return end = returned(gradient, before);
    const Symmetric<3>& s = end.stress;
    Output output{end.logarithm ? end.logarithm->piola_stress({s[0], s[1], s[2]}) : whole_tensor(s),
                  contract<3>(s, s) / (4 * mu_)};
    if (end.share == 1) return output;
    output.flow = end.flow.increment;
    output.yield_stress = std::sqrt(6 * mu_ * output.elastic_energy);
    output.plastic_work = curve_->work(before.equivalent_strain + output.flow) -
                          curve_->work(before.equivalent_strain);
    return output;
  }

  void add_tangent(const Tensor& gradient, const PlasticState& before, double caution, int n,
                   GradientModulus& modulus) const override {
    const Return end = returned(gradient, before);
    const std::optional<LogarithmicStrain>& logarithm = end.logarithm;
    const Symmetric<3>& stress = end.stress;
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
    if (logarithm)
      logarithm->add_geometric_stiffness({stress[0], stress[1], stress[2]}, caution, n, modulus);
  }

  Symmetric<3> elastic_strain(const Tensor& gradient, const PlasticState& before) const override {
    const Return end = returned(gradient, before);
    Symmetric<3> strain = end.stress;
    for (int i = 0; i < 6; ++i)
      strain[i] = strain[i] / (2 * mu_) + (i < 3 ? end.dilatation / 3 : 0);
    return end.logarithm ? end.logarithm->in_space({strain[0], strain[1], strain[2]}) : strain;
  }

  PlasticState state_with(const Tensor& gradient, const Symmetric<3>& elastic_strain,
                          double equivalent_strain, bool plane_stress) const override {
    if (!curve_ || !(equivalent_strain > 0)) return {};
    Symmetric<3> strain = symmetric_part(gradient);
    for (int i = 0; i < 6; ++i) strain[i] -= elastic_strain[i];
    if (is_finite_) {
      // Cp^-1 = F^-1 exp(2 elastic strain) F^-T
      const Tensor deformation = unit_tensor + gradient;
      const Tensor minors = cofactor(deformation);
      const Tensor inverse = 1 / std::max(std::abs(dot(deformation[0], minors[0])), 1e-8) * minors;
      const Tensor square =
          whole_tensor(mapped(elastic_strain, [](double e) { return std::exp(2 * e); }));
      strain = mapped(symmetric_part(product(transposed(inverse), product(square, inverse))),
                      [](double c) { return -std::log(std::max(c, 1e-12)) / 2; });
    }
    if (plane_stress) strain[2] = -strain[0] - strain[1];
    strain = deviator_of(strain);
    // Where little has flowed, the error of a coarser mesh must not stay as a plastic strain.
    const double most = 2 * std::sqrt(1.5) * equivalent_strain;
    if (const double size = std::sqrt(contract<3>(strain, strain)); size > most)
      for (double& entry : strain) entry *= most / size;
    if (is_finite_) strain = mapped(strain, [](double e) { return std::expm1(-e); });
    return {strain, equivalent_strain};
  }

 private:
  struct Return {
    std::optional<LogarithmicStrain> logarithm;
    Symmetric<3> stress{};  ///< in its principal frame, if there is one
    double dilatation = 0;
    double share = 1;  ///< of the trial stress
    FlowCurve::Flow flow = {};
  };

  /// A function of the principal values.
  static Symmetric<3> mapped(const Symmetric<3>& tensor, double (*function)(double)) {
    const PrincipalFrame frame(tensor);
    return frame.tensor(
        {function(frame.values[0]), function(frame.values[1]), function(frame.values[2])});
  }

  Return returned(const Tensor& gradient, const PlasticState& before) const {
    Return end;
    Symmetric<3> strain = symmetric_part(gradient);
    for (int i = 0; i < 6; ++i) strain[i] -= before.strain[i];
    if (is_finite_) {
      const Point& values = end.logarithm.emplace(gradient, before.strain).values();
      strain = {values[0], values[1], values[2]};
    }
    end.dilatation = trace<3>(strain);
    end.stress = deviator_of(strain);
    for (double& entry : end.stress) entry *= 2 * mu_;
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
