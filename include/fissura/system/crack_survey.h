// The cracks that a body has in its present state, as sharp ones: its slits, the free parts of its
// planes of symmetry, the initial cracks of its case, and its broken cells.
#pragma once

#include "fissura/system/crack_shapes.h"
#include "fissura/system/system.h"

namespace fissura {

/// All ranks have all cracks. The functions are collective.
class CrackSurvey {
 public:
  /// Keeps the reference.
  explicit CrackSurvey(const System& system);

  /// Looks at the present state.
  void update();

  const std::vector<CrackShape>& cracks() const { return cracks_; }
  /// How finely they are resolved.
  double spacing() const { return spacing_; }

  /// A face of an owned cell on the surface, or on a side of a periodic cell.
  struct Face {
    CellFace side;
    Wall wall;
    bool is_lip;   ///< of a crack
    bool is_held;  ///< along its normal
    double gap;    ///< to the opposite lip
  };
  const std::vector<Face>& faces() const { return faces_; }

 private:
  void find_lips_on_mirrors();
  std::vector<CrackPoint> given_points() const;

  const System& system_;
  std::vector<Face> faces_;
  bool has_mirror_lips_ = false;
  std::int64_t n_broken_ = -1;
  double spacing_ = 0;
  std::vector<CrackShape> cracks_;
};

}  // namespace fissura
