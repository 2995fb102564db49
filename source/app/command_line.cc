#include "fissura/app/command_line.h"

#include "fissura/base/error.h"
#include "fissura/base/text.h"
#include "fissura/base/version.h"
#include "fissura/input/case.h"
#include "fissura/parameters/reference.h"

namespace fissura {
namespace {

const char* const usage = R"(Usage: [mpirun -n N] fissura CASE.prm [options]

Quasi-static phase-field fracture with finite elements and finite volumes.

  --output DIR               results folder (default: output/CASE)
  --set 'Section/Key=value'  override one parameter; may be repeated
  --threads N                threads per rank (default: the node's cores, shared among its ranks)
  --check                    check the case and describe its mesh; solve nothing
  --resume                   continue from the last checkpoint in the results folder
  --overwrite                replace earlier results
  --print-parameters         print a documented template of a case
  --print-reference          print the same as a Markdown page
  --help, --version

Exit status: 0 finished, 1 internal or I/O failure, 2 bad input, 3 a step did not converge,
4 stopped by a signal with a checkpoint written.
)";

std::string printed_by(const std::string& option) {
  if (option == "--help" || option == "-h") return usage;
  if (option == "--version")
    return text("Fissura ", version(), *revision() != '\0' ? text(" (", revision(), ")") : "",
                "\n");
  if (option == "--print-parameters") return parameter_template(parameter_table());
  return option == "--print-reference" ? parameter_reference(parameter_table()) : "";
}

int parse_threads(const std::string& value) {
  const double n = to_number(value).value_or(0);
  if (n < 1 || n > 1024 || n != std::floor(n))
    throw InputError("--threads",
                     quoted(value) + " is not a number of threads. Give one from 1 to 1024.");
  return static_cast<int>(n);
}

}  // namespace

CommandLine parse_command_line(const std::vector<std::string>& arguments) {
  using Mode = ResultsFolder::Mode;
  CommandLine command;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const std::string& argument = arguments[i];
    const std::string option = argument.substr(0, argument.find('='));
    const auto value = [&] {
      std::string given = option != argument       ? argument.substr(option.size() + 1)
                          : ++i < arguments.size() ? arguments[i]
                                                   : "";
      if (given.empty() || starts_with(given, "--"))
        throw InputError(option, "a value is missing. See fissura --help.");
      return given;
    };
    if (command.to_print = printed_by(argument); !command.to_print.empty()) return command;
    if (option == "--output") {
      command.output = value();
    } else if (option == "--set") {
      command.overrides.push_back(value());
    } else if (option == "--threads") {
      command.threads = parse_threads(value());
    } else if (argument == "--check") {
      command.check_only = true;
    } else if (argument == "--resume" || argument == "--overwrite") {
      const Mode mode = argument == "--resume" ? Mode::resume : Mode::overwrite;
      if (command.mode != Mode::fresh && command.mode != mode)
        throw InputError(argument,
                         "--resume and --overwrite contradict each other. Give one of them.");
      command.mode = mode;
    } else if (starts_with(argument, "-")) {
      throw InputError(
          argument,
          "unknown option. " + suggestion(option, {"--output", "--set", "--threads", "--check",
                                                   "--resume", "--overwrite", "--print-parameters",
                                                   "--print-reference", "--help", "--version"}));
    } else if (!command.case_file.empty()) {
      throw InputError(argument, "a run takes one case, and has " +
                                     quoted(command.case_file.string()) +
                                     " already. Put quotes around values with spaces.");
    } else {
      command.case_file = argument;
    }
  }
  if (command.case_file.empty())
    throw InputError("the command line",
                     "no case is given. Run 'fissura CASE.prm', or see fissura --help.");
  if (command.output.empty()) command.output = "output" / command.case_file.stem();
  return command;
}

}  // namespace fissura
