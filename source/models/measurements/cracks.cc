// Each crack's true length and its tips, with their stress intensity factors. cracks.csv has a row
// for each tip in each step, and steps.csv the sum of the lengths and the tip that is loaded most.
#include <fstream>

#include "fissura/base/text.h"
#include "fissura/models/measurement_kind.h"
#include "fissura/system/stress_intensity.h"

namespace fissura {
namespace {

const Choice<bool> measures_tips = {
    "Output",
    "Crack tips",
    {{"true", true}, {"false", false}},
    "Whether each step finds the cracks' true lengths, their tips and K, for cracks.csv."};

const std::array<const char*, 3> factor_names = {"stress_intensity_I", "stress_intensity_II",
                                                 "stress_intensity_III"};

class Cracks : public Measurement {
 public:
  explicit Cracks(bool has_intensities) : has_intensities_(has_intensities) {}

 private:
  /// The first columns of cracks.csv.
  enum Column { step_column, load_column, crack_column, size_column, x_column };

  void prepare(const System& system) override {
    dim_ = system.mesh.dim;
    survey_.emplace(system);
  }

  /// The cracks of a resumed run keep their numbers.
  void open(const Path& folder, int last_step) override {
    path_ = folder / "cracks.csv";
    mpi::on_root([&] {
      std::string kept = text("step,load,crack,", dim_ == 2 ? "length" : "area");
      for (const char* prefix : {"", "direction_"})
        for (int d = 0; d < dim_; ++d) kept += text(",", prefix, axis_names[d]);
      for (int d = 0; d < dim_; ++d) kept += text(",", factor_names[d]);
      kept += ",energy_release_rate\n";
      std::ifstream file(path_);
      for (std::string line; std::getline(file, line) && !file.eof();) {
        Vector row;
        for (const std::string& field : split(line, ','))
          row.push_back(to_number(field).value_or(NAN));
        if (static_cast<int>(row.size()) != x_column + 3 * dim_ + 1 ||
            !(row[step_column] <= last_step))
          continue;
        kept += line + "\n";
        if (row[crack_column] == static_cast<double>(origins_.size() + 1))
          origins_.emplace_back(row[x_column], row[x_column + 1],
                                dim_ == 3 ? row[x_column + 2] : 0);
      }
      replace_file(path_, kept);
    });
    mpi::broadcast(origins_);
  }

  /// That of the oldest crack which it has grown from.
  std::size_t number_of(const CrackShape& crack, const std::set<std::size_t>& taken) {
    const double reach = 3 * survey_->spacing();
    for (std::size_t i = 0; i < origins_.size(); ++i)
      if (taken.count(i + 1) == 0 &&
          std::any_of(crack.sites.begin(), crack.sites.end(),
                      [&](const Point& site) { return norm(site - origins_[i]) < reach; }))
        return i + 1;
    origins_.push_back(crack.tips.empty() ? crack.sites[0] : crack.tips[0].position);
    return origins_.size();
  }

  void advance(const SolvedStep& step) override {
    CrackSurvey& survey = survey_.value();
    survey.update();
    const std::vector<StressIntensity> intensities =
        has_intensities_ ? stress_intensities(step.system, survey) : std::vector<StressIntensity>();
    const Point nowhere(NAN, NAN, NAN);
    size_ = 0;
    leading_ = {};
    leading_tip_ = nowhere;
    std::map<std::size_t, std::string> rows;
    std::set<std::size_t> taken;
    std::size_t next = 0;
    double longest = 0;
    for (const CrackShape& crack : survey.cracks()) {
      size_ += crack.size;
      const std::size_t number = *taken.insert(number_of(crack, taken)).first;
      const auto add_row = [&](const Point& position, const Point& ahead,
                               const StressIntensity& found) {
        std::string& row = rows[number];
        row += text(step.number, ",", format_number(step.system.accepted.load, 12), ",", number,
                    ",", format_number(crack.size, 6));
        for (const Point& vector : {position, ahead, found.factors})
          for (int d = 0; d < dim_; ++d) row += "," + format_number(vector[d], 8);
        row += "," + format_number(found.energy_release_rate, 8) + "\n";
      };
      if (crack.tips.empty()) add_row(crack.sites[0], nowhere, {});
      for (const CrackTip& tip : crack.tips) {
        const StressIntensity found = has_intensities_ ? intensities[next++] : StressIntensity();
        add_row(tip.position, tip.ahead, found);
        // Of two that are loaded alike, the first stays. Without any K it is of the longest crack.
        const double before = leading_.energy_release_rate;
        if (std::isnan(before) ? !std::isnan(found.energy_release_rate) || crack.size > longest
                               : found.energy_release_rate > 1.001 * before) {
          leading_ = found;
          leading_tip_ = tip.position;
          longest = crack.size;
        }
      }
    }
    if (path_.empty() || rows.empty()) return;
    mpi::on_root([&] {
      OutputFile file(path_, OutputFile::Mode::append);
      for (const auto& entry : rows) file.write(entry.second);
      file.close();
    });
  }

  void add_columns(const SolvedStep& /*step*/, StepRow& row) const override {
    row.emplace_back(dim_ == 2 ? "true_crack_length" : "true_crack_area", size_);
    for (int d = 0; d < dim_; ++d) row.emplace_back(text("tip_", axis_names[d]), leading_tip_[d]);
    for (int d = 0; d < dim_ && has_intensities_; ++d)
      row.emplace_back(factor_names[d], leading_.factors[d]);
  }

  bool has_intensities_;
  int dim_ = 2;
  Path path_;
  std::optional<CrackSurvey> survey_;
  std::vector<Point> origins_;  ///< a point of each crack so far
  double size_ = 0;
  Point leading_tip_;
  StressIntensity leading_;
};

std::unique_ptr<Measurement> read(const ParameterFile& parameters, Problem& problem) {
  if (!measures_tips.in(parameters[measures_tips.section])) return nullptr;
  return std::make_unique<Cracks>(!problem.has(Trait::dynamic) && !problem.has(Trait::inelastic) &&
                                  !problem.has(Trait::large_strain) &&
                                  !problem.has(Trait::seeping) && !problem.elasticity.has_friction);
}

const Registration<MeasurementKind> registration(
    {"cracks", {measures_tips.key().free_on_resume()}, read}, 12);

}  // namespace
}  // namespace fissura
