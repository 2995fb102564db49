// The pressure P that a cell's solid bears: its total stress is the law's less P I.
//
// Along a crack, the gradient of P would drag at the soft cells of the band until they tore. That
// force is taken off again, which leaves the pressure on the faces alone (Mikelic, Wheeler and
// Wick).
#pragma once

#include <functional>

#include "fissura/mechanics/dilatations.h"
#include "fissura/mechanics/loading.h"

namespace fissura {

class PressureLoad : public CellLoad {
 public:
  PressureLoad(const Mesh& mesh, const std::vector<char>& is_fixed)
      : mesh_(mesh), dilatations_(mesh, is_fixed) {}

  /// For each local cell.
  struct Pressures {
    Vector borne;     ///< P
    Vector in_crack;  ///< that a crack's mouth is sealed against; zero in a dry cell
  };
  /// Collective.
  void set(Pressures pressures, const Vector& flooded);
  /// Those of the step before, for the work.
  std::function<Pressures()> earlier;

  const Dilatations& dilatations() const { return dilatations_; }

  void set_load(double /*load*/) override {}
  void add_to(const Vector& displacement, CellResponse& response) override;
  double force_norm(const Vector& degradation) const override;
  double potential_energy(const Vector& degradation) const override;
  double work(const LoadedState& before, const LoadedState& now) const override;
  double pressure_borne(int cell) const override { return present_.borne[cell]; }

 private:
  /// The change of a cell's volume, and the part of it that the seal takes off.
  std::array<double, 2> volumes(int cell, const Vector& displacement) const;

  const Mesh& mesh_;
  Dilatations dilatations_;
  Pressures present_;
  Vector drags_;  ///< on each local node, for a unit of a wet cell's volume
  // For each local cell at the last response.
  std::vector<std::array<double, 2>> volumes_;
  Vector drag_works_;
};

}  // namespace fissura
