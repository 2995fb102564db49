// Which material each cell has: that of the last region that holds it, at its centroid. A region is
// a group of the mesh, whose cells' children stay in it, or else a condition on the position.
#pragma once

#include "fissura/system/problem.h"

namespace fissura {

/// All functions that take a mesh are collective, and may throw an InputError.
class MaterialMap {
 public:
  /// Keeps the references. Throws an InputError if a region is unknown.
  MaterialMap(const Problem& problem, const CoarseMesh& coarse);

  /// Whether the material may change within a cell.
  bool varies() const { return varies_; }
  /// If the length scale is a formula, only about.
  double shortest_length_scale() const;

  /// Both are for the local cells.
  CellMaterials on(const Mesh& mesh) const;
  Vector length_scales(const Mesh& mesh) const;
  /// By how much a cell's material differs from that at its centroid.
  struct Contrast {
    double largest = 0;      ///< as a logarithm; infinite in a cell that two regions share
    double stiffness = 0;    ///< the share by which the cell may be too stiff or too soft
    bool may_break = false;  ///< somewhere
  };
  /// For each owned cell. It is zero in those that are not wanted.
  std::vector<Contrast> contrasts(const Mesh& mesh,
                                  const std::function<bool(int cell)>& is_wanted) const;
  /// The region, or -1, and the material at a point of a cell. It is not collective.
  std::pair<int, Material> at(const Mesh& mesh, int cell, const Point& position) const;
  struct Site {
    Point position;
    double toughness;
    double length_scale;
  };
  /// For each region, up to `n` points in it at which it can break. All ranks get the same.
  std::vector<std::vector<Site>> sites(const Mesh& mesh, std::size_t n) const;
  /// Tries the formulas at the cells' corners, and that each condition holds somewhere.
  void check(const Mesh& mesh) const;

 private:
  /// Numbers the regions from 0, and the plain material -1.
  int region_at(int membership, const Point& position) const;
  FormulaPoint site(const Mesh& mesh, int cell, const Point& position) const;
  int n_samples(const Mesh& mesh, int cell) const;
  const MaterialField& field(int region, const Point& position) const;

  const Problem& problem_;
  const CoarseMesh& coarse_;
  std::vector<int> region_of_membership_;  ///< among those that are groups
  bool varies_ = false;
};

}  // namespace fissura
