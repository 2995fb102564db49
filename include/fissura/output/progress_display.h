// A line for each step. A terminal also gets a bar at its foot; a batch log gets a line every ten
// seconds within a long step.
#pragma once

#include "fissura/output/step_table.h"

namespace fissura {

class ProgressDisplay {
 public:
  /// `counted` is what the steps count, unless that is t. `steps_left` is not a number if it is
  /// unknown.
  ProgressDisplay(double steps_left, std::string counted);

  void show_iteration(int iteration, const Progress& progress, std::int64_t n_cells);
  void show_step(const StepRow& row, const std::string& reaction_column, double count,
                 double steps_left);

 private:
  std::string bar() const;

  std::string counted_;
  double first_steps_left_;
  double start_;
  double steps_done_ = 0;
  double steps_left_;
  double last_status_ = 0;
  double last_line_;
};

}  // namespace fissura
