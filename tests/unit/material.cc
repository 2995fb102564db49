#include <gtest/gtest.h>

#include <random>

#include "fissura/material/pyramid_split.h"
#include "fissura/material/spectral_split.h"
#include "fissura/models/crack_densities/softening_curve.h"
#include "fissura/models/degradations/exponential.h"
#include "fissura/models/law_kinds.h"
#include "fissura/models/splits/principal_stress.h"
#include "fissura/models/splits/volumetric_deviatoric.h"
#include "meshes.h"

namespace fissura {
namespace {

constexpr Lame lame{1.3, 0.8};

/// The energies as the literature writes them, from invariants and not from our stresses.
template <int dim>
double degraded_energy(NoSplit /*split*/, const Symmetric<dim>& e) {
  return lame.lambda / 2 * std::pow(trace<dim>(e), 2) + lame.mu * contract<dim>(e, e);
}

template <int dim>
double degraded_energy(VolumetricDeviatoricSplit /*split*/, const Symmetric<dim>& e) {
  const double t = trace<dim>(e);
  return (lame.lambda + 2 * lame.mu / dim) / 2 * std::pow(std::max(t, 0.0), 2) +
         lame.mu * (contract<dim>(e, e) - t * t / dim);
}

template <int dim>
double degraded_energy(SpectralSplit /*split*/, Symmetric<dim> e) {
  const double mean = trace<dim>(e) / dim;
  for (int i = 0; i < dim; ++i) e[i] -= mean;
  const double radius = std::sqrt(contract<dim>(e, e) * (dim == 2 ? 0.5 : 2.0 / 3));
  double angle = 0;
  if constexpr (dim == 3) {  // Cardano
    const double determinant = e[0] * e[1] * e[2] + 2 * e[3] * e[4] * e[5] - e[0] * e[4] * e[4] -
                               e[1] * e[5] * e[5] - e[2] * e[3] * e[3];
    angle = std::acos(4 * determinant / std::pow(radius, 3)) / 3;
  }
  double energy = lame.lambda / 2 * std::pow(std::max(dim * mean, 0.0), 2);
  for (int k = 0; k < dim; ++k)
    energy +=
        lame.mu * std::pow(std::max(0.0, mean + radius * std::cos(angle + 2 * pi * k / dim)), 2);
  return energy;
}

/// That of a rock whose angle of friction is 30 degrees.
template <typename Friction>
struct Rock {
  static Friction split() {
    Material rock;
    rock.mohr_coulomb = {3, 0.1};
    return Friction(rock);
  }
  template <int dim>
  static SplitStress<dim> stress(const Symmetric<dim>& e, const Lame& moduli) {
    return split().template stress<dim>(e, moduli);
  }
  template <int dim>
  static Modulus<dim> tangent(const Symmetric<dim>& e, const Lame& moduli) {
    return split().template tangent<dim>(e, moduli);
  }
};
using RockCone = Rock<ConeSplit>;
using RockPyramid = Rock<PyramidSplit>;

template <int dim>
double degraded_energy(RockCone /*split*/, const Symmetric<dim>& e) {
  constexpr double sine = 0.5;
  const double t = trace<dim>(e);
  const double slip = std::sqrt(2 * (contract<dim>(e, e) - t * t / dim));
  const double bulk = lame.lambda + 2 * lame.mu / dim;
  if (t > sine * slip) return degraded_energy<dim>(NoSplit(), e);
  return std::pow(std::max(0.0, lame.mu * slip + sine * bulk * t), 2) /
         (2 * (lame.mu + sine * sine * bulk));
}

template <int dim>
Symmetric<dim> moved(Symmetric<dim> strain, int i, double step) {
  strain[i] += i < dim ? step : step / 2;  // a shear entry stands twice in the tensor
  return strain;
}

template <int dim, typename Split>
void expect_consistent_tangent(const Symmetric<dim>& e) {
  constexpr double h = 1e-6;
  const Modulus<dim> tangent = Split::template tangent<dim>(e, lame);
  for (int j = 0; j < n_components<dim>; ++j) {
    const auto above = Split::template stress<dim>(moved<dim>(e, j, h), lame).degraded;
    const auto below = Split::template stress<dim>(moved<dim>(e, j, -h), lame).degraded;
    for (int i = 0; i < n_components<dim>; ++i)
      EXPECT_NEAR(tangent[i][j], (above[i] - below[i]) / (2 * h), 1e-6);
  }
}

template <int dim, typename Split>
void check_split() {
  std::mt19937 random(dim);
  std::uniform_real_distribution<double> uniform(-1, 1);
  constexpr double h = 1e-6;
  for (int trial = 0; trial < 200; ++trial) {
    Symmetric<dim> e;
    for (double& value : e) value = uniform(random);
    const SplitStress<dim> split = Split::template stress<dim>(e, lame);
    const auto slope = [&](auto law, int i) {
      return (degraded_energy<dim>(law, moved<dim>(e, i, h)) -
              degraded_energy<dim>(law, moved<dim>(e, i, -h))) /
             (2 * h);
    };
    EXPECT_NEAR(split.driving_energy, degraded_energy<dim>(Split(), e), 1e-10);
    const SplitStress<dim> hybrid = Hybrid<Split>().template stress<dim>(e, lame);
    EXPECT_NEAR(hybrid.driving_energy, degraded_energy<dim>(Split(), e), 1e-10);
    for (int i = 0; i < n_components<dim>; ++i) {
      EXPECT_NEAR(split.degraded[i], slope(Split(), i), 1e-6);
      EXPECT_NEAR(split.degraded[i] + split.kept[i], slope(NoSplit(), i), 1e-6);
      EXPECT_NEAR(hybrid.degraded[i], slope(NoSplit(), i), 1e-6);
    }
    expect_consistent_tangent<dim, Split>(e);
  }
}

template <typename Split>
class EnergySplits : public testing::Test {};
using Splits = testing::Types<NoSplit, VolumetricDeviatoricSplit, SpectralSplit, RockCone>;
TYPED_TEST_SUITE(EnergySplits, Splits, );

TYPED_TEST(EnergySplits, StressAndTangentDeriveFromTheEnergy) {
  check_split<2, TypeParam>();
  check_split<3, TypeParam>();
}

/// Moreau's conditions: it lies in the pyramid, does no work on the rest of the strain, and no
/// stress of the pyramid does any.
TEST(PyramidSplit, KeepsTheNearestStressThatFrictionHolds) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int trial = 0; trial < 500; ++trial) {
    Symmetric<3> e;
    for (int i = 0; i < 6; ++i) e[i] = uniform(random) - (i < 3 ? trial / 500.0 : 0);
    const SplitStress<3> split = RockPyramid::stress<3>(e, lame);
    const Point kept = PrincipalFrame(split.kept).values;
    EXPECT_LT(3 * kept[0] - kept[2], 1e-7);
    Symmetric<3> slip = split.degraded;  // times 2 mu
    for (int i = 0; i < 3; ++i)
      slip[i] -= lame.lambda / (3 * lame.lambda + 2 * lame.mu) * trace<3>(split.degraded);
    EXPECT_NEAR(contract<3>(slip, split.kept), 0, 1e-7);
    for (const Point& edge : {Point(1, 1, 3), Point(1, 3, 3)})
      EXPECT_GT(dot(edge, PrincipalFrame(slip).values), -1e-7);
    expect_consistent_tangent<3, RockPyramid>(e);
  }
}

TEST(SpectralSplit, TangentIsConsistentAtRepeatedEigenvalues) {
  for (const double s : {1.0, -1.0}) {
    expect_consistent_tangent<2, SpectralSplit>({s, s, 0});
    expect_consistent_tangent<3, SpectralSplit>({s, s, s, 0, 0, 0});
    expect_consistent_tangent<3, SpectralSplit>({s, s, -0.5 * s, 0, 0, 0});
    expect_consistent_tangent<3, SpectralSplit>(
        {0.5 * s, 0.5 * s, 0.5 * s, s, s, s});  // 2.5, -0.5, -0.5
  }
}

TEST(SpectralSplit, ThinnedPlaneIsTheSolidWithoutStressAcrossIt) {
  constexpr double g = 0.3;
  for (const Lame& solid : {Lame{1.5, 1}, Lame{-0.3, 1}})
    for (const Symmetric<2>& e : {Symmetric<2>{1, -0.4, 0.7}, Symmetric<2>{-1, 0.2, 0.5}}) {
      const Symmetric<3> whole = {e[0], e[1], SpectralSplit::strain_across_plane(e, solid, g),
                                  e[2]};
      const SplitStress<3> known = SpectralSplit::stress<3>(whole, solid);
      EXPECT_NEAR(g * known.degraded[2] + known.kept[2], 0, 1e-12);
      const SpectralSplit::Thinned thinned = SpectralSplit::thinned(trace<2>(e), solid, g);
      const SplitStress<2> found = SpectralSplit::stress<2>(e, {thinned.lambda, solid.mu});
      for (const auto& [i, j] : {std::pair{0, 0}, {1, 1}, {2, 3}}) {
        EXPECT_NEAR(found.degraded[i], known.degraded[j], 1e-12);
        EXPECT_NEAR(found.kept[i], known.kept[j], 1e-12);
      }
      EXPECT_NEAR(found.driving_energy + thinned.degraded_energy, known.driving_energy, 1e-12);
      EXPECT_NEAR(contract<2>(found.kept, e) / 2 + thinned.kept_energy,
                  contract<3>(known.kept, whole) / 2, 1e-12);
    }
}

TEST(SpectralSplit, KeepsItsDigitsWhereTwoEigenvaluesNearlyVanish) {
  // An open crack: the part that is kept has to be right beside 1e-10 of the degraded one.
  const Point n(2. / 7, 3. / 7, 6. / 7);
  const Point m(3. / 7, -6. / 7, 2. / 7);
  for (const double squeeze : {0.0, 1e-12, 1e-8, 1e-4}) {
    Symmetric<3> strain;
    Symmetric<3> kept;
    for (int i = 0; i < 3; ++i)
      for (int j = i; j < 3; ++j) {
        kept[component<3>(i, j)] = -squeeze * m[i] * m[j];
        strain[component<3>(i, j)] = n[i] * n[j] + kept[component<3>(i, j)];
      }
    const SplitStress<3> split = SpectralSplit::stress<3>(strain, lame);
    for (int i = 0; i < 6; ++i) EXPECT_NEAR(split.kept[i], 2 * lame.mu * kept[i], 1e-14);
  }
}

TEST(SpectralSplit, TangentAtZeroStrainIsTheLimitFromCompression) {
  EXPECT_EQ(SpectralSplit::tangent<3>({}, lame), Modulus<3>{});
  EXPECT_EQ(SpectralSplit::tangent<2>({}, lame),
            SpectralSplit::tangent<2>({-1e-9, -2e-9, 0}, lame));
  EXPECT_EQ(SpectralSplit::stress<3>({}, lame).driving_energy, 0);
}

TEST(LargestPrincipalValue, PolynomialIsTheCosineOfAThirdOfTheAngle) {
  for (int k = 0; k <= 1000; ++k)
    EXPECT_NEAR(cosine_of_third(k / 1000.0), std::cos(std::acos(k / 1000.0) / 3), 1e-14) << k;
}

TEST(LargestPrincipalValue, IsThatOfATurnedDiagonalTensor) {
  const std::array<std::array<double, 3>, 3> axes = {
      {{2. / 7, 3. / 7, 6. / 7}, {3. / 7, -6. / 7, 2. / 7}, {6. / 7, 2. / 7, -3. / 7}}};
  for (const double middle : {-2.0, -1.9, -0.5, 0.0, 1.7, 2.99, 3.0}) {
    const std::array values = {-2.0, 3.0, middle};
    Symmetric<3> tensor{};
    for (int a = 0; a < 3; ++a)
      for (int i = 0; i < 3; ++i)
        for (int j = i; j < 3; ++j)
          tensor[component<3>(i, j)] += values[a] * axes[a][i] * axes[a][j];
    EXPECT_NEAR(largest_principal_value<3>(tensor), 3, middle == 3 ? 1e-7 : 1e-11);
  }
  EXPECT_EQ(largest_principal_value<3>({2, 2, 2, 0, 0, 0}), 2);
  EXPECT_NEAR(largest_principal_value<2>({4, -2, 4}), 6, 1e-14);
}

TEST(PrincipalStressDrive, GivesTheEnergyOfABarInTensionAndNoneInCompression) {
  const Material material{7, 0.25};
  const double e = 0.1;
  EXPECT_NEAR(PrincipalStressDrive::stress<3>({-e / 4, e, -e / 4, 0, 0, 0}, material.lame(false))
                  .driving_energy,
              7 * e * e / 2, 1e-14);
  EXPECT_NEAR(PrincipalStressDrive::stress<2>({e, -e / 4, 0}, material.lame(true)).driving_energy,
              7 * e * e / 2, 1e-14);
  EXPECT_NEAR(PrincipalStressDrive::stress<2>({-e, e / 4, 0}, material.lame(true)).driving_energy,
              0, 1e-14);
}

template <typename Law>
void check_degradation(const Law& law) {
  EXPECT_NEAR(law(0).value, 1, 1e-14);
  EXPECT_NEAR(law(1).value, 0, 1e-14);
  constexpr double h = 1e-6;
  for (int i = 1; i < 100; ++i) {
    const double phi = i / 100.0;
    const double slope = (law(phi + h).value - law(phi - h).value) / (2 * h);
    const double second = (law(phi + h).slope - law(phi - h).slope) / (2 * h);
    EXPECT_NEAR(law(phi).slope, slope, 1e-6 * (1 + std::abs(slope)));
    EXPECT_NEAR(law(phi).curvature, std::max(second, -slope / (1 - phi)),
                1e-5 * (1 + std::abs(second)));
  }
}

TEST(Degradation, DerivativesMatchFiniteDifferences) {
  check_degradation(QuadraticDegradation());
  for (const double n : {2.0, 2.5, 5.0}) check_degradation(ExponentialDegradation(n));
  const Material concrete{30000, 0.2, 0.1, 10, {{"Tensile strength", 3}}};
  for (const PolynomialShape& shape : {linear_shape, cornelissen_shape})
    check_degradation(CohesiveDegradation(concrete, shape));
  check_degradation(CohesiveDegradation(concrete, exponential_softening()));
}

TEST(Degradation, AStraightTableHasWusLinearSoftening) {
  const SofteningCurve curve({{0, 3}, {0.02, 2.25}, {0.08, 0}});
  EXPECT_NEAR(curve.toughness(), 0.12, 1e-15);
  EXPECT_NEAR(curve.widest_band(), 1, 1e-3);
  for (const double phi : {0.0, 0.013, 0.5, 0.97, 1.0}) {
    EXPECT_NEAR(curve(phi).value, 1 - phi / 2, 1e-7);
    EXPECT_NEAR(curve(phi).slope, -0.5, 1e-4);
  }
}

TEST(Degradation, ExponentialHasThePublishedConstant) {
  const auto expected = [](double k, double n) {
    return (1 - std::exp(-k * std::pow(0.6, n))) / (1 - std::exp(-k));
  };
  EXPECT_NEAR(ExponentialDegradation(2)(0.4).value, expected(27.0 / 8, 2), 1e-14);
  const double p = (std::sqrt(28.0) - 4) / 6;
  EXPECT_NEAR(ExponentialDegradation(3)(0.4).value,
              expected((p + 1) / (3 * p * std::pow(1 - p, 3)), 3), 1e-13);
}

TEST(CrackDensity, ADevelopedCrackHasUnitArea) {
  EXPECT_GE(Registration<CrackDensityKind>::all().size(), 3U);
  for (const CrackDensityKind* kind : Registration<CrackDensityKind>::all()) {
    std::vector<std::string> lines = {"Model/Crack density=" + kind->name};
    for (const Key& key : kind->keys)
      if (key.section == "Material" && !key.is_optional)
        lines.push_back("Material/" + key.name + "=1");
    const CrackDensity density = problem_with(lines).fracture.density;
    double integral = 0;
    for (int i = 0; i < 10000; ++i) integral += std::sqrt(density.value((i + 0.5) / 10000)) / 10000;
    EXPECT_NEAR(4 * integral / density.c, 1, 1e-5);
  }
}

}  // namespace
}  // namespace fissura
