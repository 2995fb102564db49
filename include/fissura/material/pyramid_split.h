// ConeSplit with Mohr and Coulomb's own pyramid k s1 <= s3 in a solid. A round cone that gives a
// thin band its friction would leave a crushed cylinder 30% too weak.
#pragma once

#include "fissura/material/cone_split.h"
#include "fissura/material/principal_frame.h"

namespace fissura {

struct PyramidSplit : ConeSplit {
  using ConeSplit::ConeSplit;

  template <int dim>
  SplitStress<dim> stress(const Symmetric<dim>& strain, const Lame& lame) const {
    if constexpr (dim == 2) {
      return ConeSplit::stress<2>(strain, lame);
    } else {
      const PrincipalFrame frame(strain);
      const Piece piece = piece_at(frame.values, lame);
      SplitStress<3> result{elastic_stress<3>(strain, lame),
                            frame.tensor(piece.stress(frame.values)), 0, piece.number};
      for (int i = 0; i < 6; ++i) result.degraded[i] -= result.kept[i];
      result.driving_energy = contract<3>(result.degraded, strain) / 2;
      // The tangent turns with the kept stress, and its shears fall with it.
      if (const double size = std::sqrt(contract<3>(strain, strain)); piece.number < 0)
        result.branch +=
            (result.kept[0] + 0.7 * result.kept[3] + 0.4 * result.kept[4] + 0.3 * result.kept[5]) /
            (lame.mu * size);
      return result;
    }
  }

  template <int dim>
  Modulus<dim> tangent(const Symmetric<dim>& strain, const Lame& lame) const {
    if constexpr (dim == 2) {
      return ConeSplit::tangent<2>(strain, lame);
    } else {
      const PrincipalFrame frame(strain);
      const Piece piece = piece_at(frame.values, lame);
      if (piece.number == inside) return {};
      const Point kept = piece.stress(frame.values);
      Modulus<3> lost = elastic_modulus<3>(lame);
      const auto subtract = [&](double factor, const Symmetric<3>& a, const Symmetric<3>& b) {
        for (int i = 0; i < 6; ++i)
          for (int j = 0; j < 6; ++j) lost[i][j] -= factor * a[i] * b[j];
      };
      for (int i = 0; i < 3; ++i) {
        subtract(1, frame.mode(i, i), frame.tensor(piece.modulus[i]));
        const int j = (i + 1) % 3;
        const double shear = (kept[i] - kept[j]) / (frame.values[i] - frame.values[j]);
        if (shear > 0)
          subtract(2 * std::min(shear, 2 * lame.mu), frame.mode(i, j), frame.mode(i, j));
      }
      return lost;
    }
  }

 private:
  enum Number { apex = 1, inside = 0, face = -7, upper_edge = -14, lower_edge = -21 };

  /// On each piece of the pyramid, the kept principal stresses are linear in the strains.
  struct Piece {
    double number;
    std::array<Point, 3> modulus;

    Point stress(const Point& strain) const {
      return {dot(modulus[0], strain), dot(modulus[1], strain), dot(modulus[2], strain)};
    }
  };

  Piece piece_at(const Point& strain, const Lame& lame) const {
    const double k = (1 + slope) / (1 - slope);
    const double normal = lame.lambda + 2 * lame.mu;
    Piece piece{inside,
                {Point(normal, lame.lambda, lame.lambda), Point(lame.lambda, normal, lame.lambda),
                 Point(lame.lambda, lame.lambda, normal)}};
    const Point flow(k, 0, -1);
    const Point relief = piece.stress(flow);
    if (dot(relief, strain) < 0) return piece;

    piece.number = face;
    for (int i = 0; i < 3; ++i)
      piece.modulus[i] = piece.modulus[i] - relief[i] / dot(relief, flow) * relief;
    const Point stress = piece.stress(strain);
    if (stress[0] > stress[1] && stress[1] > stress[2]) return piece;

    // Of the two edges, the one that keeps more energy is nearer.
    piece = {apex, {}};
    double most = 0;
    for (const auto& [number, middle] : {std::pair(upper_edge, 1.0), std::pair(lower_edge, k)}) {
      const Point edge(1, middle, k);
      const double compliance = (dot(edge, edge) - lame.lambda / (3 * lame.lambda + 2 * lame.mu) *
                                                       std::pow(1 + middle + k, 2)) /
                                (2 * lame.mu);
      const double root_of_energy = -dot(edge, strain) / std::sqrt(compliance);
      if (root_of_energy <= most) continue;
      most = root_of_energy;
      piece.number = number;
      for (int i = 0; i < 3; ++i) piece.modulus[i] = edge[i] / compliance * edge;
    }
    return piece;
  }
};

}  // namespace fissura
