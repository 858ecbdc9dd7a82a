#include <adelm/app/command_line.h>

#include <adelm/app/parameter_listing.h>
#include <adelm/app/parameters.h>
#include <adelm/app/words.h>
#include <adelm/errors.h>
#include <adelm/input/suggestion.h>

#include <CLI/CLI.hpp>

namespace adelm {

namespace {

constexpr const char *exit_statuses = R"(Exit status:
  0  Finished, and the tolerance (if one applies) was met
  1  The run failed
  2  Bad input
  3  Finished, but a limit kept the run from the tolerance
  4  Stopped with a checkpoint, by SIGUSR1, SIGTERM or the wall time limit)";

std::string listing(const std::string &format) {
  const Parameters defaults;
  if (format == "prm")
    return list_as_prm(defaults.table);
  if (format == "json")
    return list_as_json(defaults.table);
  if (format == "markdown")
    return list_as_markdown(defaults.table);
  throw InputError("--print-parameters takes prm, json or markdown, not " + words::cited(format) +
                   '.');
}

[[noreturn]] void refuse_argument(const CLI::App &app, const std::string &argument) {
  if (!argument.starts_with('-'))
    throw InputError("The argument " + words::cited(argument) +
                     " is one too many. Name one parameter file, and put quotes around "
                     "--set \"Section/Key=value\".");
  std::vector<std::string> names;
  for (const CLI::Option *option : app.get_options())
    names.push_back(option->get_name());
  throw InputError("There is no option " + words::cited(argument) + '.' +
                   did_you_mean(argument.substr(0, argument.find('=')), names) +
                   " See adelm --help.");
}

} // namespace

CommandLine parse_command_line(const int argc, const char *const *argv) {
  CommandLine line;
  std::string format;
  CLI::App app("Solves convection-dominated transport to a given accuracy. "
               "Put mpirun -np N before it to run on N ranks.",
               "adelm");
  app.footer(exit_statuses)->allow_extras();
  app.set_version_flag("--version", "adelm " ADELM_VERSION "\n", "Print the version and exit");
  app.add_option("case.prm", line.parameter_file, "The parameter file")->type_name("");
  app.add_option("--set", line.overrides, "Override the file; may be repeated")
      ->type_name("\"Section/Key=value\"")
      ->allow_extra_args(false);
  CLI::Option *resume =
      app.add_flag("--resume", line.resume,
                   "Continue from the newest good checkpoint; start afresh if none was written");
  app.add_flag("--overwrite", line.overwrite,
               "Start afresh although an unfinished run left a checkpoint")
      ->excludes(resume);
  app.add_flag("--validate", line.validate, "Read and check all input, and write nothing");
  app.add_flag("--print-parameters{prm}", format,
               "Print every parameter with default and help; =prm, =json or =markdown");
  app.add_flag("--quiet", line.quiet, "Print only warnings and errors");

  try {
    app.parse(argc, argv);
  } catch (const CLI::CallForHelp &) {
    line.answer = app.help();
  } catch (const CLI::CallForVersion &version) {
    line.answer = version.what();
  } catch (const CLI::ParseError &error) {
    throw InputError(std::string(error.what()) + ". See adelm --help.");
  }
  if (!line.answer.empty())
    return line;
  for (const std::string &argument : app.remaining())
    if (argument != "--")
      refuse_argument(app, argument);
  if (!format.empty())
    line.answer = listing(words::folded(
        line.parameter_file == "json" || line.parameter_file == "markdown" ? line.parameter_file
                                                                           : format));
  else if (line.parameter_file.empty())
    throw InputError("Name a parameter file, as in: adelm case.prm. See adelm --help.");
  return line;
}

} // namespace adelm
