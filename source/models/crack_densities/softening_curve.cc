#include "fissura/models/crack_densities/softening_curve.h"

#include <boost/math/interpolators/cardinal_cubic_b_spline.hpp>
#include <boost/math/tools/roots.hpp>

#include "fissura/base/text.h"

namespace fissura {

SofteningCurve::SofteningCurve(std::vector<Corner> corners)
    : corners_(std::move(corners)), strength_(corners_[0].traction) {
  for (std::size_t i = 1; i < corners_.size(); ++i)
    toughness_ += (corners_[i].opening - corners_[i - 1].opening) *
                  (corners_[i].traction + corners_[i - 1].traction) / 2;
  for (auto& [opening, traction] : corners_) {
    opening *= strength_ / toughness_;
    traction /= strength_;
  }
  constexpr int n = 256;
  std::vector<double> values = {1};
  for (int k = 1; k < n; ++k) {
    const double phi = 1.0 * k / n;
    values.push_back((1 - phi / 2) * std::pow((1 - phi) / traction_at(phi), 2));
  }
  values.push_back(std::pow(corners_.back().opening, 2) / 8);
  const auto spline = std::make_shared<boost::math::interpolators::cardinal_cubic_b_spline<double>>(
      values.begin(), values.end(), 0, 1.0 / n);
  const auto at = [spline](double phi) {
    return SofteningShape{(*spline)(phi), spline->prime(phi), spline->double_prime(phi)};
  };
  // Most cells are intact.
  shape_ = [at, intact = at(0)](double phi) { return phi > 0 ? at(std::min(phi, 1.0)) : intact; };
}

double SofteningCurve::traction_at(double phi) const {
  const double theta = std::acos(1 - phi);
  const auto excess = [&](double eta) {
    const auto primitive = [eta](double s) {
      return s > eta ? (s * s * std::acos(eta / s) - eta * std::sqrt(s * s - eta * eta)) / 2 : 0;
    };
    double sum = 0;
    for (std::size_t i = 1; i < corners_.size(); ++i) {
      const Corner& from = corners_[i - 1];
      const Corner& to = corners_[i];
      sum += (to.opening - from.opening) * (primitive(from.traction) - primitive(to.traction)) /
             (from.traction - to.traction);
    }
    return sum - theta + std::sin(2 * theta) / 2;
  };
  constexpr int bits = 40;
  return boost::math::tools::bisect(excess, 0.0, 1.0,
                                    boost::math::tools::eps_tolerance<double>(bits))
      .first;
}

double SofteningCurve::steepness() const {
  double slope = 0;
  for (std::size_t i = 1; i < corners_.size(); ++i)
    slope = std::max(slope, (corners_[i - 1].traction - corners_[i].traction) /
                                (corners_[i].opening - corners_[i - 1].opening));
  return 2 * slope;
}

/// The profile has l |grad phi| = sqrt(w(phi) (1 - eta(middle)^2 / eta(phi)^2)).
double SofteningCurve::widest_band() const {
  const auto square = [&](double phi) {
    return (1 - phi / 2) * (1 - phi) * (1 - phi) / shape_(phi).value;
  };
  constexpr int n = 40;
  double widest = 0;
  for (int i = 1; i < n; ++i) {
    const double middle = 1.0 * i / n;
    double width = 0;
    for (int k = 0; k < n; ++k) {
      const double angle = pi / 2 * (k + 0.5) / n;
      const double phi = middle * std::pow(std::sin(angle), 2);
      width += middle * std::sin(2 * angle) / n /
               std::sqrt(phi * (2 - phi) * std::max(0.0, 1 - square(middle) / square(phi)));
    }
    widest = std::max(widest, width);
  }
  return widest;
}

SofteningCurve exponential_softening() {
  // A crack has to end somewhere. This one does where a thousandth of the strength would be left.
  constexpr double last = 6.9;
  constexpr int n = 100;
  std::vector<SofteningCurve::Corner> corners;
  for (int k = 0; k <= n; ++k) {
    const double opening = last * k * k / (n * n);
    corners.push_back({opening, k < n ? std::exp(-opening) - std::exp(-last) : 0});
  }
  return SofteningCurve(corners);
}

SofteningCurve bilinear_softening() { return SofteningCurve({{0, 1}, {0.8, 1.0 / 3}, {3.6, 0}}); }

SofteningCurve read_softening_table(const Entry& entry) {
  const std::vector<std::string> rows = items(entry, ':');
  constexpr std::size_t most_rows = 200;
  require(rows.size() <= most_rows, entry,
          text("it has over ", most_rows, " points. Keep those where the curve bends."));
  std::vector<SofteningCurve::Corner> corners;
  for (const std::string& row : rows) {
    const Point point =
        parse_point(entry, row, 2, "'opening, traction', with ':' between the points");
    require(corners.empty() ||
                (point[0] > corners.back().opening && point[1] < corners.back().traction),
            entry,
            "at " + quoted(row) +
                " the opening does not rise, or the traction does not fall. Give the opening "
                "first, and only the part of the curve from its peak on.");
    require(norm(point) < 1e30 && norm(point) > 1e-30, entry,
            quoted(row) + " is out of range. Start at the strength, and keep to 1e-30 to 1e30.");
    corners.push_back({point[0], point[1]});
  }
  require(corners.size() > 1 && corners[0].opening == 0 && corners.back().traction == 0, entry,
          "it has to run from the opening 0 to the traction 0. Leave out the elastic opening, and "
          "add the opening at which the crack carries nothing.");
  SofteningCurve curve(corners);
  constexpr double steepest = 100;
  require(curve.steepness() <= steepest, entry,
          text("it falls over ", steepest,
               " times as steeply as a straight line of the same area. Spread that fall out."));
  constexpr double widest = 1.1;
  require(curve.widest_band() <= widest, entry,
          "it has a plateau, which a phase field cannot follow: its band would have to shrink. "
          "Tilt the plateau, or give the strength and the area under the curve with 'Softening = "
          "linear'.");
  return curve;
}

}  // namespace fissura
