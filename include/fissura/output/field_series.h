// The files that ParaView opens. A frame has the stored fields that are shown, and those that the
// measurements derive.
#pragma once

#include <optional>

#include "fissura/output/measurement.h"
#include "fissura/output/vtu.h"

namespace fissura {

struct Frame {
  int step;
  double time;  ///< the distance that the load has travelled, since ParaView needs it to grow
  std::string file;
};

/// solution.pvd and the files in fields/.
class FieldSeries {
 public:
  /// Collective. Keeps the `earlier` frames, and removes the files of steps after `last_step`.
  FieldSeries(Path folder, std::vector<Frame> earlier, int last_step, std::int64_t cells_per_file);

  /// Collective. Writes the accepted state, unless this step has its frame already.
  void write(const System& system, Measurements& measurements, int step, double time);

  /// Collective. Until then, the index may lack the last hundredth of the frames.
  void complete_index();

  const std::vector<Frame>& frames() const { return frames_; }

 private:
  void write_index();

  Path folder_;
  std::vector<Frame> frames_;
  std::size_t n_indexed_ = 0;
  std::int64_t cells_per_file_;
  std::optional<VtuPiece> piece_;
  GlobalIndex n_cells_of_piece_ = 0;
};

/// The field files in a results folder.
std::vector<Path> field_files(const Path& folder);

}  // namespace fissura
