#include "fissura/app/command_line.h"

#include <CLI/CLI.hpp>

#include "fissura/base/text.h"
#include "fissura/base/version.h"
#include "fissura/input/case.h"
#include "fissura/parameters/reference.h"

namespace fissura {

CommandLine parse_command_line(const std::vector<std::string>& arguments) {
  using Mode = ResultsFolder::Mode;
  CommandLine command;
  CLI::App app(
      "Computes the load at which a part breaks, and how it cracks, by the phase-field method.\n"
      "For several ranks, start it with mpirun -n N.",
      "fissura");
  app.footer(
      "Exit status: 0 finished, 1 internal or I/O failure, 2 bad input, 3 a step did not "
      "converge,\n"
      "4 stopped by a signal or for want of memory, with a checkpoint written.");
  app.option_defaults()->take_last();
  const auto is_value = [](const std::string& value) {
    return value.empty() || starts_with(value, "--") ? "a value is missing" : "";
  };
  app.add_option("CASE.prm", command.case_file, "the case")->required();
  app.add_option("--output", command.output, "results folder (default: output/CASE)")
      ->check(is_value);
  app.add_option("--set", command.overrides,
                 "override one parameter, as 'Section/Key=value'; may be repeated")
      ->check(is_value)
      ->allow_extra_args(false)
      ->take_all();
  app.add_option("--threads", command.threads,
                 "threads per rank (default: the node's cores, shared among its ranks)")
      ->check(CLI::Range(1, 1024));
  CLI::Option* const check = app.add_flag("--check", command.check_only,
                                          "check the case and describe its mesh; solve nothing");
  app.add_option("--draw", command.drawing,
                 "with --check, draw the groups, supports and loads into this .svg file")
      ->check([](const std::string& name) {
        return lower_case(Path(name).extension().string()) == ".svg" ? "" : "name an .svg file";
      })
      ->needs(check);
  CLI::Option* const resume = app.add_flag_callback(
      "--resume", [&] { command.mode = Mode::resume; },
      "continue from the last checkpoint in the results folder");
  app.add_flag_callback(
         "--overwrite", [&] { command.mode = Mode::overwrite; }, "replace earlier results")
      ->excludes(resume);
  app.add_flag("--time-elastic-solve", command.times_elastic_solve,
               "after the run, time one solve of the intact body on its last mesh")
      ->excludes(check);
  const auto add_page = [&](const std::string& flag, const std::string& page, const char* meaning) {
    app.add_flag_callback(
        flag, [page] { throw CLI::CallForVersion(page, 0); }, meaning);
  };
  add_page("--print-parameters", parameter_template(parameter_table()),
           "print a documented template of a case");
  add_page("--print-reference", parameter_reference(parameter_table()),
           "print the same as a Markdown page");
  add_page(
      "--version",
      text("Fissura ", version(), *revision() != '\0' ? text(" (", revision(), ")") : "", "\n"),
      "print the version");
  try {
    app.parse(std::vector<std::string>(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::CallForHelp&) {
    command.to_print = app.help();
  } catch (const CLI::CallForVersion& page) {
    command.to_print = page.what();
  } catch (const CLI::ParseError& error) {
    std::vector<std::string> options;
    for (const CLI::Option* option : app.get_options())
      if (option->nonpositional()) options.push_back(option->get_name());
    for (const std::string& word : app.remaining())
      if (starts_with(word, "-"))
        throw InputError("the command line",
                         text("there is no option '", word, "'. ", suggestion(word, options)));
    throw InputError(
        "the command line",
        text(error.what(), ". Put quotes around values with spaces, and see fissura --help."));
  }
  if (command.output.empty()) command.output = "output" / command.case_file.stem();
  return command;
}

}  // namespace fissura
