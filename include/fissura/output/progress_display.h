// A line for each step. A terminal also gets a bar at its foot; a batch log gets a line a minute
// within a long step.
#pragma once

#include "fissura/output/step_table.h"

namespace fissura {

class ProgressDisplay {
 public:
  explicit ProgressDisplay(double steps_left);

  void show_iteration(int iteration, const Progress& progress);
  void show_step(const StepRow& row, const std::string& reaction_column, double steps_left);

 private:
  std::string bar() const;

  double start_;
  double steps_done_ = 0;
  double steps_left_;
  double last_status_ = 0;
  double last_line_;
};

}  // namespace fissura
