// What the formulas of a case's loads do as t runs. A load may rise, hold and fall while t only
// rises, so t itself tells neither an unloading nor the extremes.
#pragma once

#include <optional>

#include "fissura/base/expression.h"
#include "fissura/mesh/mesh.h"

namespace fissura {

/// All functions are collective. A formula in x, y and z is tried at all nodes of the outer
/// boundary, or at all nodes if it acts in the body, and counts with its largest magnitude.
class LoadHistory {
 public:
  struct Formula {
    Expression expression;
    std::string boundary;  ///< its name, or empty if the load acts in the body
  };

  /// Keeps the reference to `mesh`.
  LoadHistory(std::vector<Formula> formulas, const Mesh& mesh);

  /// The first t on the way, at which a load turns back by more than this share of its size.
  std::optional<double> first_turn(double from, double to, double share) const;

  /// Whether a load is smaller at the last of these t than at an earlier one. Only those of the
  /// boundary count, if t moves any of them.
  bool has_fallen(const Vector& loads, const std::string& boundary) const;

  /// For each t, the sum over the loads of their share in the largest size that they reach.
  Vector strengths(const Vector& loads) const;

  /// The factor by which all loads at t differ from those at `reference`, if there is one.
  std::optional<double> multiple(double load, double reference) const;

 private:
  const std::vector<Point>& sites(const Formula& formula) const;
  double magnitude(const Formula& formula, double load) const;
  Vector outline(const Formula& formula, double from, double to, double share) const;

  std::vector<Formula> formulas_;
  const Mesh& mesh_;
  std::vector<Point> origin_ = {Point()};
  std::vector<Point> surface_;
};

}  // namespace fissura
