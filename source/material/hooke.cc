// Hooke's law as a SolidLaw. Each point keeps a little of the bulk modulus, which locks nothing and
// keeps the pressure from forming a checkerboard.
#include "fissura/material/solid_law.h"

namespace fissura {
namespace {

class Hooke : public SolidLaw {
 public:
  explicit Hooke(const Material& material) {
    if (material.orthotropy) {
      modulus_ = material.orthotropy->modulus;
      return;
    }
    const auto [lambda, mu] = material.lame(false);
    const double whole = lambda + 2 * mu / 3;
    bulk_modulus = std::max(whole / 2, whole - mu);
    modulus_ = elastic_modulus<3>({lambda - bulk_modulus, mu});
  }

  Output respond(const Tensor& gradient, const PlasticState& /*before*/) const override {
    const Symmetric<3> strain = symmetric_part(gradient);
    Symmetric<3> stress;
    for (int i = 0; i < 6; ++i) stress[i] = contract<3>(modulus_[i], strain);
    return {whole_tensor(stress), contract<3>(stress, strain) / 2};
  }

  void add_tangent(const Tensor& /*gradient*/, const PlasticState& /*before*/, double /*caution*/,
                   int n, GradientModulus& modulus) const override {
    const auto place = [](int k) {
      return component<3>(gradient_entries[k][0], gradient_entries[k][1]);
    };
    for (int row = 0; row < n; ++row)
      for (int column = 0; column < n; ++column)
        modulus[row][column] += modulus_[place(row)][place(column)];
  }

 private:
  Modulus<3> modulus_{};
};

}  // namespace

std::unique_ptr<SolidLaw> make_hooke(const Material& material) {
  return std::make_unique<Hooke>(material);
}

}  // namespace fissura
