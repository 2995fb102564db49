#include "fissura/base/expression.h"

#include <algorithm>

#include "fissura/base/error.h"
#include "fissura/base/formula_program.h"
#include "fissura/base/text.h"

namespace fissura {

Expression::Expression(const std::string& formula, std::string place, const std::string& parameter)
    : formula_(lower_case(formula)),
      place_(std::move(place)),
      program_(std::make_shared<FormulaProgram>(formula_, place_, parameter)) {}

double Expression::unchecked(const FormulaPoint& position, double load) const {
  return program_->run({position[0], position[1], position[2], load}, position.arrays).value;
}

double Expression::operator()(const FormulaPoint& position, double load) const {
  const double value = unchecked(position, load);
  if (!std::isfinite(value))
    throw InputError(place_,
                     text(quoted(formula_), " is not finite at ", position, " for t = ", load,
                          ". Look for a division by zero or the root of a negative number."));
  return value;
}

bool Expression::uses(const std::string& variable) const {
  return program_ != nullptr && program_->uses(variable);
}

std::vector<double> Expression::outline(const Point& position, double from, double to,
                                        double share) const {
  constexpr std::size_t most_loads = 200000;
  struct Sample {
    double load;
    FormulaProgram::Result result;
  };
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  const auto sample = [&](double load) {
    const Sample one{load, program_->run({position[0], position[1], position[2], load})};
    lowest = std::min(lowest, one.result.value);
    highest = std::max(highest, one.result.value);
    return one;
  };
  const double shortest = 1e-9 * std::max(std::abs(from), std::abs(to));
  // Halves each interval that `is_rough`, and so each of its halves.
  const auto refined = [&](const std::vector<Sample>& samples, const auto& is_rough) {
    std::vector<Sample> done = {samples.front()};
    for (std::vector<Sample> ahead(samples.rbegin(), samples.rend() - 1); !ahead.empty();) {
      if (std::abs(ahead.back().load - done.back().load) > shortest &&
          is_rough(done.back(), ahead.back())) {
        ahead.push_back(sample((done.back().load + ahead.back().load) / 2));
        continue;
      }
      done.push_back(ahead.back());
      ahead.pop_back();
      // Of those on the way to a change of branch, only the last two matter.
      if (const std::size_t n = done.size();
          n > 2 && done[n - 3].result.branch == done[n - 2].result.branch &&
          done[n - 2].result.branch == done[n - 1].result.branch &&
          !is_rough(done[n - 3], done[n - 1]))
        done.erase(done.end() - 2);
      if (done.size() > most_loads)
        throw InputError(place_, text("it turns too often between t = ", from, " and ", to,
                                      ": the limit is some thousand times in one step. Use shorter "
                                      "steps, or 'Control = cycles'."));
    }
    return done;
  };
  const auto changes_branch = [](const Sample& a, const Sample& b) {
    return a.result.branch != b.result.branch;
  };
  const auto is_bent = [&](const Sample& a, const Sample& b) {
    const std::array parts = {0.3, 0.5, 0.8};
    return std::any_of(parts.begin(), parts.end(), [&](double part) {
      const double value = sample(a.load + part * (b.load - a.load)).result.value;
      return std::abs(value - a.result.value - part * (b.result.value - a.result.value)) >
             share * (highest - lowest) + 1e-12 * std::abs(value);
    });
  };
  std::vector<double> loads;
  for (const Sample& one : refined(refined({sample(from), sample(to)}, changes_branch), is_bent))
    loads.push_back(one.load);
  return loads;
}

}  // namespace fissura
