// What a case leaves to the program: the laws, the length scale and the size of the cells. Each
// choice is written into the case as a user could have written it. doc/data_sheet.md has the rules.
#pragma once

#include <map>

#include "fissura/parameters/parameter_file.h"
#include "fissura/system/problem.h"

namespace fissura {

class Choices {
 public:
  /// By `Section/Key`.
  using Values = std::map<std::string, std::string>;

  /// Keeps the reference. It fills in the choices of an `earlier` run that is resumed, and then
  /// the laws.
  explicit Choices(ParameterFile& parameters, const Values& earlier = {});

  /// That of the file's elements, if they have one.
  void choose_plane(const CoarseMesh& coarse);
  /// Collective. Those that depend on the part. `problem` is the case as it stands so far.
  void choose_sizes(const Problem& problem, const CoarseMesh& coarse);
  /// Collective, with those sizes. A weak layer that is too thin for its l gets a shorter one. If
  /// the case gives that l, this throws an InputError.
  void fit_layers(const Problem& problem, const CoarseMesh& coarse);

  const Values& values() const { return values_; }
  /// A sentence for each, with its reason.
  const std::vector<std::string>& explanations() const { return explanations_; }
  /// If the user's own l is too long for the part: why, and a good one.
  const std::string& doubt() const { return doubt_; }

 private:
  bool choose(const std::string& key, const std::string& value, const std::string& reason);
  void take_softening_table(const Entry& table);
  void choose_laws();
  void choose_length_scale(const Problem& problem, const CoarseMesh& coarse);

  ParameterFile& parameters_;
  Values values_;
  std::vector<std::string> explanations_;
  std::string doubt_;
  bool picks_density_ = false;
};

}  // namespace fissura
