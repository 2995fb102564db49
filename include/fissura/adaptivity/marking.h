// Says which cells to split: those near notches, cracks and damage, and those whose stress is too
// poor.
#pragma once

#include "fissura/adaptivity/refinement_zone.h"
#include "fissura/mesh/forest.h"
#include "fissura/system/materials.h"

namespace fissura {

/// The owned cells to split, and which of their parts to split further.
struct Marks {
  std::vector<char> flags;
  Forest::PartTest is_too_large;
  Vector largest_sizes = {};  ///< if cells are to be merged instead; see Forest::merge
  bool merges = false;
};

/// Collective. It is asked again after each refinement, until it flags nothing.
using Flagger = std::function<Marks(const Mesh&)>;

/// Turns the reasons to refine into flaggers, which keep a reference to it.
class Marking {
 public:
  /// Keeps the references.
  Marking(const Problem& problem, const CoarseMesh& coarse, const MaterialMap& materials)
      : problem_(problem), coarse_(coarse), materials_(materials) {}

  /// What is known before solving: notches, initial cracks, and the cells in which a boundary that
  /// is given by position ends or a tool touches. Throws an InputError if
  /// that needs too many levels.
  Flagger at_start() const;
  /// Every rank passes the same points.
  Flagger around(const std::vector<Point>& points) const;
  /// For the owned cells of the present mesh, and once only.
  static Flagger down_to(Vector sizes);

 private:
  Flagger within(const std::vector<std::shared_ptr<const RefinementZone>>& zones) const;

  const Problem& problem_;
  const CoarseMesh& coarse_;
  const MaterialMap& materials_;
};

}  // namespace fissura
