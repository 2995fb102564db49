// A line for each step. A terminal also gets a bar at its foot; a batch log gets a line a minute
// within a long step.
#pragma once

#include "fissura/output/step_table.h"

namespace fissura {

class ProgressDisplay {
 public:
  /// `counted` is what the steps count, unless that is t.
  ProgressDisplay(double steps_left, std::string counted);

  void show_iteration(int iteration, const Progress& progress);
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
