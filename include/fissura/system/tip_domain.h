// The region around a crack's tip that the integrals for K cover: a disc, and in 3D a stretch of
// the front. It keeps clear of the body's surface, of other cracks and of other materials.
#pragma once

#include "fissura/system/crack_survey.h"

namespace fissura {

struct TipDomain {
  /// Collective. As large as the tip's process zone asks, and as there is room for.
  TipDomain(const CrackTip& at, const System& system, const CrackSurvey& survey);

  bool exists() const { return radius > 0; }
  bool reaches(const Point& position, double margin) const;
  /// It is 1 at the tip, and 0 at the border.
  double weight(const Point& position) const;
  /// That times the way ahead. It follows a face on which the front ends.
  Point motion(const Point& position) const;
  /// The integral of the weight along the front. In 2D it is the depth.
  double swept_length() const;

  CrackTip tip;
  double radius = 0;
  bool is_on_mirror = false;
  double young_modulus = 0;
  double poisson_ratio = 0;  ///< not a number if the material is orthotropic

 private:
  double half_length() const { return 0.6 * radius; }
  /// From the tip, in the plane across the front.
  double distance(const Point& position) const;
  void avoid(const Point& position, double margin = 0);
  void look_at_surface(const CrackSurvey& survey);
  void avoid_cracks(const CrackSurvey& survey);

  const Mesh& mesh_;
  /// On either side along the front, the nearest face on which that ends.
  struct End {
    double distance = HUGE_VAL;
    Wall wall{};
  };
  std::array<End, 2> ends_;
};

}  // namespace fissura
