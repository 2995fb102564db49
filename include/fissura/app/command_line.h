// The flags of the program, as plain settings. `fissura --help` lists them.
#pragma once

#include <string>
#include <vector>

#include "fissura/output/results_folder.h"

namespace fissura {

struct CommandLine {
  std::string to_print;  ///< if not empty, all that was asked for
  Path case_file;
  Path output;
  Path drawing;
  std::vector<std::string> overrides;
  int threads = 0;
  bool check_only = false;
  bool times_elastic_solve = false;
  ResultsFolder::Mode mode = ResultsFolder::Mode::fresh;
};

/// The arguments after the program's name. Throws an InputError.
CommandLine parse_command_line(const std::vector<std::string>& arguments);

}  // namespace fissura
