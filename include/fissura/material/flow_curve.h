// The yield stress Y as a function of the plastic strain p. It is straight between its points and
// level beyond the last, so the return map and the plastic work are exact.
#pragma once

#include <algorithm>
#include <vector>

namespace fissura {

class FlowCurve {
 public:
  /// The first strain is 0. Strains rise, and stresses do not fall.
  void add(double strain, double stress) {
    const double before = points_.empty() ? 0 : points_.back().work;
    const double more =
        points_.empty() ? 0
                        : (points_.back().stress + stress) / 2 * (strain - points_.back().strain);
    if (!points_.empty())
      points_.back().slope = (stress - points_.back().stress) / (strain - points_.back().strain);
    points_.push_back({strain, stress, 0, before + more});
  }

  double stress(double strain) const { return piece_at(strain).at(strain); }
  /// The integral of Y from 0.
  double work(double strain) const {
    const Piece& piece = piece_at(strain);
    return piece.work + (piece.stress + piece.at(strain)) / 2 * (strain - piece.strain);
  }

  struct Flow {
    double increment;  ///< of p
    double hardening;  ///< the slope at its end
  };
  /// Solves trial - stiffness dp = Y(p + dp), for a trial stress above Y(p).
  Flow flow(double strain, double trial, double stiffness) const {
    const Piece& piece = last_if(
        [&](const Piece& one) { return one.stress + stiffness * (one.strain - strain) <= trial; });
    return {(trial - piece.at(strain)) / (stiffness + piece.slope), piece.slope};
  }

 private:
  struct Piece {
    double strain;
    double stress;
    double slope;
    double work;

    double at(double other) const { return stress + slope * (other - strain); }
  };

  template <typename Test>
  const Piece& last_if(const Test& test) const {
    return *std::prev(std::partition_point(points_.begin() + 1, points_.end(), test));
  }
  const Piece& piece_at(double strain) const {
    return last_if([strain](const Piece& one) { return one.strain <= strain; });
  }

  std::vector<Piece> points_;
};

}  // namespace fissura
