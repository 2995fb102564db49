#include "fissura/output/progress_display.h"

#include <iomanip>

#include "fissura/base/log.h"
#include "fissura/base/text.h"
#include "fissura/base/timer.h"

namespace fissura {
namespace {

std::string duration(double seconds) {
  if (seconds < 100) return text(std::lround(seconds), " s");
  return seconds < 6000 ? text(std::lround(seconds / 60), " min")
                        : format_number(seconds / 3600, 2) + " h";
}

}  // namespace

ProgressDisplay::ProgressDisplay(double steps_left, std::string counted)
    : counted_(std::move(counted)),
      first_steps_left_(steps_left),
      start_(wall_time()),
      steps_left_(steps_left),
      last_line_(start_) {
  log::line(text("  step", counted_.empty() ? "" : text(std::setw(14), counted_, "         crack"),
                 "          load      reaction  iterations      cells   seconds"));
}

std::string ProgressDisplay::bar() const {
  if (std::isnan(steps_left_)) return duration(wall_time() - start_);
  constexpr int width = 20;
  const double share = steps_done_ / std::max(1.0, steps_done_ + steps_left_);
  const auto filled = static_cast<int>(width * share);
  const std::string left =
      steps_done_ > 0
          ? ", " + duration((wall_time() - start_) * steps_left_ / steps_done_) + " left"
          : "";
  return text("[", std::string(filled, '#'), std::string(width - filled, '.'), "] ",
              static_cast<int>(100 * share), "%", left);
}

void ProgressDisplay::show_iteration(int iteration, const Progress& progress,
                                     std::int64_t n_cells) {
  const double now = wall_time();
  if (now - last_status_ < 0.2) return;
  last_status_ = now;
  const std::string state = std::isnan(progress.change)
                                ? text("time step ", iteration)
                                : text("iteration ", iteration, ", change ",
                                       format_number(progress.change, 2), ", ", n_cells, " cells");
  if (log::terminal_width() > 0) return log::status(bar() + " | " + state);
  if (now - last_line_ < 10) return;
  last_line_ = now;
  log::line("        ... " + state);
}

void ProgressDisplay::show_step(const StepRow& row, const std::string& reaction_column,
                                double count, double steps_left) {
  steps_done_ = first_steps_left_ - steps_left;
  steps_left_ = steps_left;
  last_line_ = wall_time();
  const auto column = [&](const std::string& name, int digits, int width) {
    return format_number(value_of(row, name), digits, width);
  };
  const std::string counts =
      counted_.empty()
          ? ""
          : format_number(count, count < 1e6 ? 6 : 12, 14) +
                column(has_column(row, "crack_length") ? "crack_length" : "crack_area", 6, 14);
  log::line(text(column("step", 9, 6), counts, column("load", 6, 14),
                 reaction_column.empty() ? std::string(14, ' ') : column(reaction_column, 6, 14),
                 column("iterations", 9, 12), column("cells", 12, 11), std::fixed,
                 std::setprecision(2), std::setw(10), value_of(row, "seconds")));
  log::status(bar());
}

}  // namespace fissura
